package tenant

import (
	"errors"
	"fmt"
	"net/http"

	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

func endpointArgument(service string) string {
	if service == arm.Service {
		return "arm_endpoint"
	}
	return "graph_endpoint"
}

func explainAzureRefusal(answer *transport.Error) string {
	grant := fmt.Sprintf("Give the caller the role %s at this scope, and run again.", answer.Permission)
	switch {
	case transport.HasCode(answer, policy.CodeScopeLocked):
		return "A resource lock forbids changes at this scope. It is on the scope or on one above it, which Azure's answer names. " +
			"Remove the lock, apply, and put the lock back."
	case transport.HasCode(answer, policy.CodeNoSuchVersion):
		return "Azure does not offer this request's API version for this kind of scope. That does not mean that the scope is gone. " +
			"Check the resource type in the scope's id, and api_version."
	case answer.Status == http.StatusForbidden:
		return "Azure refused the request because the caller lacks a role. " + grant + " Graph permissions and Entra roles play no part."
	case transport.HasCode(answer, policy.CodeRefusedByPIM):
		return "PIM refused the caller. " + grant + " If it has that role, wait for the assignment to take hold; the advice about asTarget() does not apply."
	case transport.HasCode(answer, policy.CodeLocked):
		return "Azure refuses a policy whose activation approver notification has recipients. Set recipients = [] on that notification."
	case answer.Status == http.StatusUnauthorized:
		return "Azure did not accept the token. If it is an arm_access_token, get a new one, for Azure Resource Manager and not for Graph; " +
			"otherwise check that the scope is in the tenant of tenant_id."
	case answer.Status == http.StatusBadRequest:
		return "Azure refused the request as invalid, and rarely says why. Compare the values with what the portal allows for this rule, " +
			"and check that every approver exists. The request needs the role " + answer.Permission + " at this scope."
	}
	return "Azure refused the request. Check arm_endpoint, and that the caller has the role " + answer.Permission +
		" at this scope, and quote the request id to Microsoft support."
}

func explainMissingInAzure(missing *MissingError) (text string) {
	answer, refused := errors.AsType[*transport.Error](missing.Cause)
	switch {
	case missing.Existence == Deleted && missing.Partial:
		return "No role at this scope has this id, so it is mistyped or the role was deleted."
	case missing.Existence == Deleted:
		return "Azure has no such scope, so it was deleted or scope is wrong."
	case !refused:
		text = "Azure lists no policy for this role at this scope. A custom role has one only where it is assignable, and a new one can take a while to get it."
		if policy.KindOfScope(missing.Target.Scope) == policy.ManagementGroup {
			text += " A management group is also reported to list none for a role that has never been assigned there. If that is so here, assign the role once in PIM."
		}
	case answer.Status == http.StatusNotFound:
		text = "Azure does not find the scope. Check it. A new one can take minutes to settle: run again, or raise consistency_timeout for an apply."
	default:
		text = explainAzureRefusal(answer) + " A scope that is very new, mistyped or deleted can answer the same; remove the resource of a deleted one with terraform state rm."
	}
	if missing.Waited > 0 {
		text += fmt.Sprintf(" The apply waited %s for it.", missing.Waited)
	}
	return text
}
