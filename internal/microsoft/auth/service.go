package auth

import (
	"context"
	"errors"
	"fmt"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
)

// Service is what the client of one service needs.
type Service struct {
	Endpoint   string // no trailing slash, no version
	Scope      string
	Credential azcore.TokenCredential // serves Scope alone, and fails with a *TokenError
	// Local is set where the endpoint is on this machine, as a fixture's is.
	Local bool
	// TenantID gives the id of the tenant that the token is for, in lower case, or ""
	// if that cannot be told. It signs in only if no token has been got yet.
	TenantID func(ctx context.Context) string
	// Unavailable is a *SettingError, to report when the service is first needed.
	// Where it is set, only TenantID is too.
	Unavailable error
}

// service also returns the name of its method. signIn is called only if the service needs it.
func (b builder) service(t, other target, signIn func() (method, error)) (Service, string) {
	if err := t.checkEndpoint(other); err != nil {
		return Service{Unavailable: err}, ""
	}
	m, err := b.methodFor(t, other, signIn)
	if err != nil {
		return Service{Unavailable: err}, ""
	}
	c := &credential{method: m, scope: t.scope(), endpointArgument: t.endpointArgument, secrets: b.secrets}
	return Service{Endpoint: t.endpoint, Scope: t.scope(), Credential: c, Local: t.local}, m.name
}

func (b builder) methodFor(t, other target, signIn func() (method, error)) (method, error) {
	if t.ready != nil {
		return *t.ready, nil
	}
	if other.ready == nil {
		return signIn()
	}

	// Beside a ready token the Azure CLI is no default: it may be signed in as anyone, to any tenant.
	onlyForOther := fmt.Sprintf("%s is only for %s", named(other.tokenArgument), other.name)
	if _, ok := b.chosen(); !ok {
		return method{}, settingError(t.tokenArgument, "%s, and no way to sign in to %s is configured. Set %s; or set %s to true; or set %s.",
			onlyForOther, t.name, named(t.tokenArgument), named("use_cli"), applicationCredentials())
	}
	m, err := signIn()
	if e, ok := errors.AsType[*SettingError](err); ok {
		return method{}, settingError(e.Argument, "%s, so %s needs %s or a sign-in that works. %s", onlyForOther, t.name, named(t.tokenArgument), e.Problem)
	}
	return m, err
}
