package tenant

import (
	"context"
	"errors"
	"fmt"
	"net/http"

	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// Explain gives an error's cause and advice, and then the service's own words.
func Explain(err error) string {
	if text := explainNotRecorded(err); text != "" {
		return text
	}
	text := cause(err)
	var swap *SwapError
	if errors.As(err, &swap) {
		text += "\n\n" + explainSwap(swap)
	}
	var answer *transport.Error
	if errors.As(err, &answer) {
		text += "\n\n" + answer.Error()
	}
	return text
}

// explainNotRecorded returns "" for any other error.
func explainNotRecorded(err error) string {
	const again = "The recording does not hold this. Record again "
	lacking, isPolicy := errors.AsType[*NotRecordedError](err)
	answer, isAnswer := errors.AsType[*transport.Error](err)
	switch {
	case isPolicy && lacking.Target.IsGroup():
		return again + "with --group " + lacking.Target.GroupID + "."
	case isPolicy && lacking.Target.IsDirectory():
		return again + "without --skip-role or --skip-directory-roles."
	case isPolicy, isAnswer && answer.NotRecorded && answer.Service == arm.Service:
		return again + "with this scope as a --scope."
	case isAnswer && answer.NotRecorded:
		return again + "with the permission " + answer.Permission + "."
	}
	return ""
}

func cause(err error) string {
	if missing, ok := errors.AsType[*MissingError](err); ok {
		return explainMissing(missing)
	}
	if unknown, ok := errors.AsType[*UnknownRoleError](err); ok {
		return explainUnknownRole(unknown)
	}
	if lacking, ok := errors.AsType[*MissingRuleError](err); ok {
		return explainMissingRule(lacking.Rule)
	}
	if dropped, ok := errors.AsType[*NotAppliedError](err); ok {
		advice := "Run again, or raise consistency_timeout. If it keeps happening, " + dropped.Service + " does not store this setting: leave it out."
		if dropped.Unmet.States(policy.ActivationExpiry) {
			advice += " An activation ends whatever required says, so that one can safely go."
		}
		return fmt.Sprintf("%s accepted the change and did not apply it. It was sent %d times in %s.\n\n%s\n\n%s", dropped.Service, dropped.Sends, dropped.Waited, dropped, advice)
	}
	if setting, ok := errors.AsType[*auth.SettingError](err); ok {
		return "Cannot sign in: check " + setting.Argument + ". " + setting.Problem
	}
	if signIn, ok := errors.AsType[*transport.SignInError](err); ok {
		return policy.Sentence(signIn)
	}
	if gaveUp, ok := errors.AsType[*transport.GaveUpError](err); ok {
		return explainGaveUp(gaveUp)
	}
	if answer, ok := errors.AsType[*transport.Error](err); ok {
		return explainRefusal(answer)
	}
	if refused, ok := errors.AsType[*transport.RefusedError](err); ok {
		return policy.Sentence(refused) + fmt.Sprintf(" Check %s, and any proxy between this machine and %s.", endpointArgument(refused.Service), refused.Service)
	}
	if unreachable, ok := errors.AsType[*transport.UnreachableError](err); ok {
		return fmt.Sprintf("%s cannot be reached. Check environment, %s, and this machine's proxy and certificates.\n\n%s",
			unreachable.Service, endpointArgument(unreachable.Service), unreachable)
	}
	if errors.Is(err, context.Canceled) {
		return "The run was interrupted. A write may have reached the tenant; the next apply finishes the job."
	}
	return policy.Sentence(err)
}

func explainMissingRule(id policy.RuleID) string {
	text := fmt.Sprintf("The policy has no rule %s, and a rule cannot be added. Leave it out of the configuration.", id)
	if id.Kind == policy.KindExtension {
		text += " Custom extensions need an ID Governance licence, and some policies get their rules only once they have been edited."
	}
	return text
}

func explainRefusal(answer *transport.Error) string {
	switch {
	case transport.HasCode(answer, policy.CodeNoLicence), transport.HasCode(answer, policy.CodeNotOnboarded):
		return "The tenant has no licence for PIM. It needs Microsoft Entra ID P2 or Microsoft Entra ID Governance."
	case transport.HasCode(answer, policy.CodeUnsupportedGroup):
		return "This group cannot use PIM. Dynamic groups and groups synced from on-premises cannot; use a cloud group with assigned members."
	case transport.HasCode(answer, policy.CodeMFAConflict):
		return "PIM does not allow MFA and an authentication context together. Set require_mfa = false or enabled = false, " +
			"in one pim_role_policy or in a resource that this one has in its depends_on."
	case transport.HasCode(answer, policy.CodeNoRoleSetting):
		return damagedPolicy
	case answer.Service == arm.Service:
		return explainAzureRefusal(answer)
	case transport.HasCode(answer, policy.CodeLocked):
		return "Graph refuses to change this policy while its activation approver notification has recipients. Set recipients = [] " +
			"on that notification, in one pim_role_policy or in a resource that this one has in its depends_on."
	case answer.Status == http.StatusForbidden:
		return fmt.Sprintf("Graph refused the request because the token lacks a permission. Grant the application %s, with admin consent, "+
			"and run again. A signed-in user also needs a role that allows it, such as Privileged Role Administrator.", answer.Permission)
	case answer.Status == http.StatusUnauthorized:
		return "Graph did not accept the token. If it is an access_token, get a new one; otherwise check that environment and tenant_id go together."
	case answer.Status == http.StatusBadRequest:
		return "Graph refused the request as invalid, and rarely says why. Compare the values with what the portal allows for this rule. " +
			"A group that is only minutes old can also refuse a valid rule; if so, run again. " +
			"With " + graph.PermissionReadGroups + " the provider can tell a new group from an old one, and waits only for a new one."
	}
	return "Graph refused the request. Check graph_endpoint and api_version, and quote the request id to Microsoft support."
}

const damagedPolicy = "The service cannot read a role's settings, so that policy is probably damaged on Microsoft's side. " +
	"Run again later. If it keeps happening, quote the request id to their support."

func explainGaveUp(gaveUp *transport.GaveUpError) string {
	if gaveUp.Damaged {
		return damagedPolicy
	}
	text := fmt.Sprintf("The request kept failing within retry_timeout (%s). Run again later, or raise retry_timeout.", gaveUp.Timeout)
	if gaveUp.Brief {
		text = "The request kept failing. Run again later."
	}
	switch transport.Status(gaveUp) {
	case http.StatusInternalServerError:
		if gaveUp.ManyDamaged {
			return "The rules of many policies keep failing, so " + gaveUp.Service + " itself is probably failing. Run again later."
		}
		return text + " If only this role fails, its policy is damaged on Microsoft's side: quote the request id to their support."
	case http.StatusTooManyRequests:
		return fmt.Sprintf("%s is throttling for longer than retry_timeout (%s) allows. Run again later, or raise retry_timeout.", gaveUp.Service, gaveUp.Timeout)
	case 0:
		return text + "\n\n" + gaveUp.Last.Error()
	}
	return text
}

const newRoleAdvice = " For a role that this apply creates, leave its template_id for Entra to choose and write " +
	"role = azuread_custom_directory_role.<name>.template_id, which is not known until then. Or create the role first, with -target."

func explainMissing(missing *MissingError) string {
	if missing.Target.IsAzure() {
		return explainMissingInAzure(missing)
	}
	if !missing.Target.IsGroup() {
		switch missing.Existence {
		case Deleted:
			return "No role has this template id, so it is mistyped or the role was deleted. For a custom role, use its template id and not its object id." + newRoleAdvice
		case Hidden:
			return "Graph lists no policy for this template id, so it is mistyped or the role was deleted. With " + graph.PermissionReadRoles + " the provider could confirm that." + newRoleAdvice
		}
		return "Graph lists no PIM policy for this role. A new role can take a while to get one, and some never do. Run again later, or leave the role out."
	}

	text := "PIM does not list this policy"
	if missing.Waited > 0 {
		text += fmt.Sprintf(", after a wait of %s", missing.Waited)
	}
	switch {
	case missing.Existence == Deleted:
		return "The directory has no such group, so it was deleted or group_id is wrong."
	case missing.Existence == Exists || missing.Partial:
		return text + ", although the group exists. A new group can take minutes to settle: run again, or raise consistency_timeout for an apply."
	case missing.Existence == Hidden:
		return text + ", so the group was deleted, is very new, or group_id is wrong. With " + graph.PermissionReadGroups + " the provider could tell which."
	}
	return text + ". Check group_id. A new group can take minutes to settle; a data source waits for it if it has a resource of that group in its depends_on."
}

func explainUnknownRole(unknown *UnknownRoleError) string {
	nearest := "The nearest names are " + policy.JoinOr(unknown.Nearest, func(name string) string { return fmt.Sprintf("%q", name) }) + "."
	if role, _ := (policy.Choice{Role: unknown.Name}).Local(); role.RoleID != "" && unknown.Scope != "" {
		return fmt.Sprintf("%q is an Entra role, and no Azure role. Remove scope.", unknown.Name)
	}
	if role, _ := (policy.Choice{Role: unknown.Name, Scope: policy.NotKnownYet}).Local(); role.RoleID != "" {
		nearest = "An Azure role is: for that, set scope. " + nearest
	}
	if unknown.Scope != "" {
		return fmt.Sprintf("No Azure role is named %q at %s. %s For a role that this apply creates, write its role_definition_resource_id.", unknown.Name, unknown.Scope, nearest)
	}
	if unknown.Cause == nil {
		return fmt.Sprintf("No role is named %q. %s", unknown.Name, nearest) + newRoleAdvice
	}
	return fmt.Sprintf("No built-in role is named %q. %s If it is a custom role, write its template id, or grant the application %s "+
		"so that it can be found by name.%s\n\n%s", unknown.Name, nearest, graph.PermissionReadRoles, newRoleAdvice, unknown.Cause)
}

func explainSwap(swap *SwapError) string {
	name := policy.Capitalised(policy.GuardName(swap.Off))
	if swap.UndoErr == nil {
		return name + " was to be traded for the other safeguard. So that the role is not left with neither, it is on again."
	}
	return fmt.Sprintf("%s was to be traded for the other safeguard, may have been switched off, and could not be switched on again (%v). "+
		"THE ROLE MAY NOW NEED NEITHER MFA NOR A CONTEXT. Apply again, or switch one on in the portal.", name, swap.UndoErr)
}
