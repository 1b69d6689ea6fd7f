// Package auth turns settings into one azidentity credential and a Graph endpoint.
package auth

import (
	"context"
	"fmt"
	"net/http"
	"os"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
)

// Options replaces what Connect takes from its surroundings. The zero value is the real thing.
type Options struct {
	// Getenv does not reach azidentity, which finds the Azure CLI and
	// the host's identity endpoint through the environment of the process.
	Getenv    func(string) string
	Transport http.RoundTripper
}

// Connection is what a Graph client needs.
type Connection struct {
	Credential    azcore.TokenCredential // fails with a *TokenError
	GraphEndpoint string                 // no trailing slash, no version
	Scope         string
	Method        string // for logs, such as "client secret"
	// Local is set where the endpoint is on this machine, as a fixture's is.
	Local bool
	// PassedOver names a setting of another method that a ready token has won over, or is "".
	PassedOver string
	// TenantID gives the id of the tenant that the Graph token is for, in lower case, or ""
	// if that cannot be told. It signs in only if no token has been got yet.
	TenantID func(ctx context.Context) string
}

// SettingError blames one provider argument.
type SettingError struct {
	Argument string
	Problem  string // cause and cure, in whole sentences
}

func (e *SettingError) Error() string { return e.Argument + ": " + e.Problem }

func settingError(argument, format string, a ...any) error {
	return &SettingError{Argument: argument, Problem: fmt.Sprintf(format, a...)}
}

// Connect fills what is unset from the environment, and builds the credential of the first
// method that is configured. It makes no network request. Its errors are *SettingError.
func Connect(s Settings, o Options) (Connection, error) {
	getenv := o.Getenv
	if getenv == nil {
		getenv = os.Getenv
	}
	return connect(s, getenv, o.transports())
}

func connect(s Settings, env environment, via transports) (Connection, error) {
	s, err := s.withEnvironment(env)
	if err != nil {
		return Connection{}, err
	}
	hosts, err := chooseCloud(s)
	if err != nil {
		return Connection{}, err
	}

	b := builder{
		Settings: s, env: env, secrets: &redactor{},
		client: clientOptions(hosts.login, via.proxied), directClient: clientOptions(hosts.login, via.direct),
	}
	m, err := b.firstMethod()
	if err != nil {
		return Connection{}, err
	}
	scope := hosts.graph + "/.default"
	watched := watchTenant(&credential{method: m, secrets: b.secrets}, scope, s.configuredTenant())
	return Connection{
		Credential:    watched,
		GraphEndpoint: hosts.graph,
		Scope:         scope,
		Method:        m.name,
		Local:         hosts.local(),
		PassedOver:    b.passedOver(),
		TenantID:      watched.tenantID,
	}, nil
}
