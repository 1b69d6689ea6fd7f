package record

import (
	"errors"
	"fmt"
	"net/http"

	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	keptFailing = "the request kept failing. Run again later, or raise --retry-timeout"
	noLicence   = "the tenant has no licence for PIM. It needs Microsoft Entra ID P2 or Microsoft Entra ID Governance"
)

// failure puts the service's own words, if there are any, below the cause and cure.
func failure(what, cure string, err error) error {
	if err == nil {
		return fmt.Errorf("cannot read %s: %s", what, cure)
	}
	return fmt.Errorf("cannot read %s: %s\n  %w", what, cure, err)
}

// explain words its cures in flags and variables, as the recorder has no
// provider block.
func explain(what string, err error) error {
	var (
		signIn *transport.SignInError
		gaveUp *transport.GaveUpError
		answer *transport.Error
	)
	cure := "Graph cannot be reached, or its answer cannot be used. Check ARM_ENVIRONMENT, PIM_GRAPH_ENDPOINT, and this machine's proxy and certificates"
	switch status := transport.Status(err); {
	case errors.As(err, &signIn):
		return signIn
	case status == http.StatusTooManyRequests:
		cure = "Graph is throttling for longer than --retry-timeout allows. Run again later, or raise it"
	case errors.As(err, &gaveUp):
		cure = keptFailing
	case transport.HasCode(err, policy.CodeNoLicence):
		cure = noLicence
	case status == http.StatusUnauthorized:
		cure = "Graph did not accept the token. If it is PIM_ACCESS_TOKEN, get a new one or unset it; otherwise check that ARM_ENVIRONMENT and ARM_TENANT_ID go together"
	case errors.As(err, &answer) && status == http.StatusForbidden:
		cure = fmt.Sprintf("the token lacks a permission. Grant the application %s, with admin consent, and run again", answer.Permission)
	case status != 0:
		cure = "Graph refused the request. Check PIM_GRAPH_ENDPOINT and PIM_API_VERSION, and quote the request id to Microsoft support"
	}
	return failure(what, cure, err)
}

// explainAzure is explain for a request to Azure Resource Manager.
func explainAzure(what string, err error) error {
	if signIn, ok := errors.AsType[*transport.SignInError](err); ok {
		return signIn
	}
	_, gaveUp := errors.AsType[*transport.GaveUpError](err)
	cure := "Azure cannot be reached, or its answer cannot be used. Check ARM_ENVIRONMENT, PIM_ARM_ENDPOINT, and this machine's proxy and certificates"
	switch status := transport.Status(err); {
	case status == http.StatusTooManyRequests:
		cure = "Azure is throttling for longer than --retry-timeout allows. Run again later, or raise it"
	case gaveUp:
		cure = keptFailing
	case transport.HasCode(err, policy.CodeNoLicence), transport.HasCode(err, policy.CodeNotOnboarded):
		cure = noLicence
	case status == http.StatusUnauthorized:
		cure = "Azure did not accept the token. If it is PIM_ARM_ACCESS_TOKEN, get a new one, for Azure Resource Manager and not for Graph; otherwise check that the scope is in the tenant of ARM_TENANT_ID"
	case status == http.StatusForbidden, transport.HasCode(err, policy.CodeRefusedByPIM):
		cure = fmt.Sprintf("the caller lacks a role, or the scope is mistyped. Check --scope, give the caller the role %s there, and run again", arm.RoleToRead)
	case status == http.StatusNotFound:
		cure = "Azure does not find the scope. Check --scope; if the scope is new, run again in a few minutes"
	case status != 0:
		cure = "Azure refused the request. Check --scope and PIM_ARM_ENDPOINT, and quote the request id to Microsoft support"
	}
	return failure(what, cure, err)
}

// tolerate goes on without a list of references that Graph refuses, for which the copy then
// says "not checked". A fault that may pass is an error, so that it does not thin out a good recording.
func (r *reader) tolerate(what string, err error) error {
	answer, answered := errors.AsType[*transport.Error](err)
	_, gaveUp := errors.AsType[*transport.GaveUpError](err)
	_, unusable := errors.AsType[*transport.RefusedError](err)
	switch {
	case err == nil:
	case gaveUp, !answered && !unusable, transport.Status(err) == http.StatusUnauthorized:
		return explain(what, err)
	case transport.Status(err) == http.StatusForbidden && !transport.HasCode(err, policy.CodeNoLicence):
		r.omit("Going on without %s, which need %s.", what, answer.Permission)
	default:
		r.omit("Going on without %s, which Graph does not give: %v", what, err)
	}
	return nil
}
