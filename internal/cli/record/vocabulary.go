package record

import (
	"regexp"
	"strings"
	"time"
)

// A path starts with the kind of item, so that one kind's words are not taken for another's.
const (
	graphItem   = "graph"
	azureItem   = "azure"
	contextItem = "context"
	accessItem  = "access"
)

var (
	durationPattern = regexp.MustCompile(`^P(\d+[YMWD])*(T([\d.]+[HMS])+)?$`)
	// ruleIDPattern allows for a GUID among the words, which is then replaced.
	ruleIDPattern    = regexp.MustCompile(`^[\w-]+$`)
	typePattern      = regexp.MustCompile(`^#?(Collection\()?microsoft\.graph\.[A-Za-z.]+\d?\)?$`)
	namespacePattern = regexp.MustCompile(`(?i)^microsoft\.[a-z0-9]+$`)
	wordPattern      = regexp.MustCompile(`^[A-Za-z]+$`)
	// flagsPattern is how Graph spells one or several values of an enumeration, such as "password,fido2".
	flagsPattern = regexp.MustCompile(`^[a-z][A-Za-z0-9]{0,30}(, ?[a-z][A-Za-z0-9]{0,30})*$`)
	claimPattern = regexp.MustCompile(`^[cC]\d{1,2}$`)
	// audiencePattern is what Conditional Access takes in place of an id.
	audiencePattern = regexp.MustCompile(`(?i)^(All|AllTrusted|None|GuestsOrExternalUsers|Office365|MicrosoftAdminPortals)$`)

	builtInStrengths = []string{"00000000-0000-0000-0000-000000000002", "00000000-0000-0000-0000-000000000003", "00000000-0000-0000-0000-000000000004"}
)

// vocabulary gives the places where text is the service's own and not the
// tenant's, and what it looks like there. Text anywhere else is replaced, so
// that a property that is added later gives nothing away.
var vocabulary = map[string]*regexp.Regexp{
	"rule.claimValue":                 claimPattern,
	"rule.enabledRules":               wordPattern,
	"rule.exceptionMembers.type":      wordPattern,
	"rule.exceptionMembers.userType":  wordPattern,
	"rule.notificationLevel":          wordPattern,
	"rule.notificationType":           wordPattern,
	"rule.recipientType":              wordPattern,
	"rule.ruleType":                   wordPattern,
	"rule.setting.approvalMode":       wordPattern,
	"rule.target.caller":              wordPattern,
	"rule.target.enforcedSettings":    wordPattern,
	"rule.target.inheritableSettings": wordPattern,
	"rule.target.level":               wordPattern,
	"rule.target.operations":          wordPattern,

	"rule.setting.approvalStages.escalationApprovers.userType": wordPattern,
	"rule.setting.approvalStages.primaryApprovers.userType":    wordPattern,

	"azure.type":            regexp.MustCompile(`(?i)^Microsoft\.Authorization/[a-z]+$`),
	"azure.properties.type": wordPattern,
	"azure.properties.policyAssignmentProperties.roleDefinition.type": wordPattern,
	"azure.properties.policyAssignmentProperties.scope.type":          wordPattern,
	"azure.properties.policyProperties.scope.type":                    wordPattern,

	"context.id": claimPattern,

	"access.conditions.applications.includeAuthenticationContextClassReferences": claimPattern,

	"access.conditions.applications.excludeApplications":       audiencePattern,
	"access.conditions.applications.includeApplications":       audiencePattern,
	"access.conditions.clientAppTypes":                         wordPattern,
	"access.conditions.insiderRiskLevels":                      flagsPattern,
	"access.conditions.locations.excludeLocations":             audiencePattern,
	"access.conditions.locations.includeLocations":             audiencePattern,
	"access.conditions.platforms.excludePlatforms":             wordPattern,
	"access.conditions.platforms.includePlatforms":             wordPattern,
	"access.conditions.signInRiskLevels":                       wordPattern,
	"access.conditions.userRiskLevels":                         wordPattern,
	"access.conditions.users.excludeUsers":                     audiencePattern,
	"access.conditions.users.includeUsers":                     audiencePattern,
	"access.grantControls.builtInControls":                     wordPattern,
	"access.grantControls.operator":                            wordPattern,
	"access.sessionControls.signInFrequency.frequencyInterval": wordPattern,
	"access.state": wordPattern,

	"access.conditions.users.excludeGuestsOrExternalUsers.externalTenants.membershipKind": wordPattern,
	"access.conditions.users.excludeGuestsOrExternalUsers.guestOrExternalUserTypes":       flagsPattern,
	"access.conditions.users.includeGuestsOrExternalUsers.externalTenants.membershipKind": wordPattern,
	"access.conditions.users.includeGuestsOrExternalUsers.guestOrExternalUserTypes":       flagsPattern,

	"access.grantControls.authenticationStrength.combinationConfigurations.appliesToCombinations": flagsPattern,

	"access.grantControls.authenticationStrength.allowedCombinations":   flagsPattern,
	"access.grantControls.authenticationStrength.policyType":            wordPattern,
	"access.grantControls.authenticationStrength.requirementsSatisfied": wordPattern,
}

// azureIDPaths are the places where ARM has a scope, or an id that starts with one.
var azureIDPaths = []string{
	"azure.id",
	"azure.properties.assignableScopes",
	"azure.properties.policyAssignmentProperties.policy.id",
	"azure.properties.policyAssignmentProperties.roleDefinition.id",
	"azure.properties.policyAssignmentProperties.scope.id",
	"azure.properties.policyId",
	"azure.properties.policyProperties.scope.id",
	"azure.properties.roleDefinitionId",
	"azure.properties.scope",
}

// inRule gives the three lists of rules one path.
func inRule(path string) string {
	for _, list := range []string{"graph.policy.rules.", "azure.properties.rules.", "azure.properties.effectiveRules."} {
		if rest, ok := strings.CutPrefix(path, list); ok {
			return "rule." + rest
		}
	}
	return path
}

func isVocabulary(path, text string) bool {
	if known := vocabulary[path]; known != nil && known.MatchString(text) {
		return true
	}
	_, notATime := time.Parse(time.RFC3339, text)
	return notATime == nil || len(text) > 1 && durationPattern.MatchString(text) ||
		strings.HasSuffix(path, "@odata.type") && typePattern.MatchString(text)
}
