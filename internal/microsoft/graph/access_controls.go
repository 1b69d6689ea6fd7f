package graph

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

var controlWords = map[string]string{
	"compliantdevice": "a compliant device", "domainjoineddevice": "a joined device", "approvedapplication": "an approved app",
	"compliantapplication": "an app protection policy", "passwordchange": "a password change",
}

// control is a demand that only the same control meets.
func control(words, name string, value any) reference.Demand {
	return reference.Needs(words, reference.Trait{Kind: reference.Control, Value: name + jsonText(value)})
}

func unknownControl(name string, value any) reference.Demand {
	return control(fmt.Sprintf("the control %q", name), name, value)
}

func grantDemand(grant properties) reference.Demand {
	operator := policy.Fold(take[string](grant, "operator"))
	builtIn := policy.TextSet(grant.takeList("builtInControls"))
	var controls []reference.Demand
	if strength := take[properties](grant, "authenticationStrength"); strength != nil {
		controls = append(controls, strengthDemand(strength))
	}
	for _, name := range builtIn {
		switch folded := policy.Fold(name); folded {
		case "block":
			controls = append(controls, reference.Block)
		case "mfa":
			controls = slices.Insert(controls, 0, reference.MFA)
		default:
			controls = append(controls, control(cmp.Or(controlWords[folded], "the control "+strconv.Quote(name)), "builtIn", folded))
		}
	}
	for _, id := range grant.takeList("termsOfUse") {
		controls = append(controls, control("terms of use", "termsOfUse", policy.Fold(id)))
	}
	for _, id := range grant.takeList("customAuthenticationFactors") {
		controls = append(controls, control("a custom control", "custom", policy.Fold(id)))
	}
	unknown := grant.remaining()
	for _, name := range unknown {
		controls = append(controls, unknownControl(name, grant[name]))
	}

	switch {
	case operator == "and" || len(controls) < 2:
		return reference.AllOf(controls...)
	case operator == "or" && len(unknown) == 0 && !builtIn.Contains("block"):
		return reference.OneOf(controls...)
	}
	// How these controls combine is not known: one of them is needed at the least, and all at the most.
	one := reference.OneOf(controls...)
	ifAllAreNeeded := reference.Condition{AnyOf: []reference.Trait{{Kind: "operators", Value: operator + jsonText(grant)}}}
	one.Failures = append(one.Failures, reference.AllOf(controls...).When(ifAllAreNeeded).Failures...)
	return one
}

// sessionDemands leaves out sign-in frequency, which is not judged.
func sessionDemands(session properties) (demands []reference.Demand) {
	delete(session, "signInFrequency")
	for _, name := range session.remaining() {
		if settings, _ := session[name].(properties); session[name] != false && settings["isEnabled"] != false {
			demands = append(demands, unknownControl(name, session[name]))
		}
	}
	return demands
}

const mfaStrengthID = "00000000-0000-0000-0000-000000000002"

var (
	phishingResistant = policy.TextSet{"windowsHelloForBusiness", "fido2", "x509CertificateMultiFactor"}
	passwordless      = append(policy.TextSet{"deviceBasedPush"}, phishingResistant...)
	// everyMFA is what the built-in strength "Multifactor authentication" allows.
	everyMFA = append(policy.TextSet{
		"temporaryAccessPassOneTime", "temporaryAccessPassMultiUse", "federatedMultiFactor",
		"password,microsoftAuthenticatorPush", "password,softwareOath", "password,hardwareOath", "password,sms", "password,voice",
		"microsoftAuthenticatorPush,federatedSingleFactor", "softwareOath,federatedSingleFactor", "hardwareOath,federatedSingleFactor",
		"sms,federatedSingleFactor", "voice,federatedSingleFactor",
	}, passwordless...)
	singleFactor = policy.TextSet{"password", "sms", "email", "qrCodePin", "federatedSingleFactor", "x509CertificateSingleFactor"}

	// builtInStrengths serve where Graph gives only the id.
	builtInStrengths = map[string]policy.TextSet{
		mfaStrengthID: everyMFA, "00000000-0000-0000-0000-000000000003": passwordless, "00000000-0000-0000-0000-000000000004": phishingResistant,
	}
)

// strengthDemand goes by the methods that a strength allows, and not by its name or id.
func strengthDemand(strength properties) reference.Demand {
	id, satisfies := policy.Fold(take[string](strength, "id")), policy.Fold(take[string](strength, "requirementsSatisfied"))
	methods := policy.TextSet(take[[]string](strength, "allowedCombinations"))
	if methods == nil {
		methods = builtInStrengths[id]
	}
	words := fmt.Sprintf("the authentication strength %q", take[string](strength, "displayName"))
	isMFA := (satisfies == "mfa" && !slices.ContainsFunc(methods, singleFactor.Contains)) ||
		(satisfies == "" && methods != nil && len(methods.Without(everyMFA)) == 0)

	var parts []reference.Demand
	if isMFA {
		parts = append(parts, reference.MFA)
	}
	switch {
	case methods == nil:
		parts = append(parts, control(words, "strength", id))
	case !isMFA || (id != mfaStrengthID && len(everyMFA.Without(methods)) > 0):
		parts = append(parts, reference.Needs(words, methodTraits(methods)...))
	}
	limits := strengthLimits(strength)
	switch {
	case !isMFA || limits != nil:
	case len(parts) == 1:
		words = "MFA"
	case methods.Equal(phishingResistant):
		words = "phishing-resistant MFA"
	case methods.Equal(passwordless):
		words = "passwordless MFA"
	}
	return reference.AllOf(append(parts, limits...)...).Named(words)
}

// methodTraits gives "password,sms" and "sms, password" one spelling.
func methodTraits(combinations []string) []reference.Trait {
	spelt := make([]string, len(combinations))
	for i, combination := range combinations {
		spelt[i] = strings.Join(policy.NewTextSet(strings.Split(combination, ",")...), ",")
	}
	return reference.Traits(reference.Method, spelt...)
}

// strengthLimits reads what a strength asks beyond the method, such as a security key of certain models.
func strengthLimits(strength properties) (limits []reference.Demand) {
	for _, item := range take[[]any](strength, "combinationConfigurations") {
		configuration := copyOf(item)
		delete(configuration, "id")
		usingIt := reference.Condition{AnyOf: methodTraits(take[[]string](configuration, "appliesToCombinations"))}
		for _, name := range configuration.remaining() {
			limit := unknownControl(name, configuration[name])
			if allowed, isList := configuration[name].([]string); isList && strings.HasPrefix(name, "allowed") {
				limit = reference.Needs(name, reference.Traits(reference.Kind(name), allowed...)...)
			}
			limits = append(limits, limit.When(usingIt))
		}
	}
	descriptive := []string{"description", "policyType", "createdDateTime", "modifiedDateTime"}
	for _, name := range strength.remaining() {
		if !slices.Contains(descriptive, name) {
			limits = append(limits, unknownControl(name, strength[name]))
		}
	}
	return limits
}
