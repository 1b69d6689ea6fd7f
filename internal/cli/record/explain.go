package record

import (
	"errors"
	"fmt"
	"net/http"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// failure puts the service's own words, if there are any, below the cause and the advice.
func failure(what, advice string, err error) error {
	if err == nil {
		return fmt.Errorf("cannot read %s: %s", what, advice)
	}
	return fmt.Errorf("cannot read %s: %s\n  %w", what, advice, err)
}

// explain gives a failed request the words that the other commands give it.
func explain(what string, err error) error {
	return fmt.Errorf("cannot read %s. %s", what, command.Explain(err))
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
