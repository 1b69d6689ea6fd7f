package record

import (
	"errors"
	"fmt"
	"net/http"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/transport"
)

// failure puts Graph's own words, if there are any, below the cause and cure.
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
		cure = "the request kept failing. Run again later, or raise --retry-timeout"
	case transport.HasCode(err, policy.CodeNoLicence):
		cure = "the tenant has no licence for PIM. It needs Microsoft Entra ID P2 or Microsoft Entra ID Governance"
	case status == http.StatusUnauthorized:
		cure = "Graph did not accept the token. If it is PIM_ACCESS_TOKEN, get a new one or unset it; otherwise check that ARM_ENVIRONMENT and ARM_TENANT_ID go together"
	case errors.As(err, &answer) && status == http.StatusForbidden:
		cure = fmt.Sprintf("the token lacks a permission. Grant the application %s, with admin consent, and run again", answer.Permission)
	case status != 0:
		cure = "Graph refused the request. Check PIM_GRAPH_ENDPOINT and PIM_API_VERSION, and quote the request id to Microsoft support"
	}
	return failure(what, cure, err)
}
