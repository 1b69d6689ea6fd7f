// Package auth turns settings into an endpoint and a credential for Microsoft Graph, and for Azure Resource Manager.
package auth

import (
	"cmp"
	"fmt"
	"net/http"
	"os"
	"sync"
)

// Options replaces what Connect takes from its surroundings. The zero value is the real thing.
type Options struct {
	// Getenv does not reach azidentity, which finds the Azure CLI and
	// the host's identity endpoint through the environment of the process.
	Getenv    func(string) string
	Transport http.RoundTripper
}

// Connection holds both services, of which at least one is available.
type Connection struct {
	Graph, ARM Service
	// Method is for logs, such as "client secret". It is Graph's, or ARM's if Graph is unavailable.
	Method string
	// PassedOver names a setting of another method that a ready token has won over
	// for its own service, or is "".
	PassedOver string
}

// SettingError blames one provider argument.
type SettingError struct {
	Argument string
	Problem  string // cause and advice, in whole sentences
}

func (e *SettingError) Error() string { return e.Argument + ": " + e.Problem }

func settingError(argument, format string, a ...any) error {
	return &SettingError{Argument: argument, Problem: fmt.Sprintf(format, a...)}
}

// Connect fills what is unset from the environment, and gives each service its ready token or the
// first method that is configured. It makes no network request. Its errors are *SettingError,
// for a malformed value or where neither service is available.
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

	graph, arm, err := targets(s, hosts)
	if err != nil {
		return Connection{}, err
	}
	b := builder{
		Settings: s, env: env, secrets: &redactor{},
		client: clientOptions(hosts.login, via.proxied), directClient: clientOptions(hosts.login, via.direct),
	}
	return b.connection(graph, arm)
}

func (b builder) connection(graph, arm target) (Connection, error) {
	// One sign-in serves both, so a secret's file is read once. azidentity caches tokens by scope.
	signIn := sync.OnceValues(b.firstMethod)
	graphService, graphMethod := b.service(graph, arm, signIn)
	armService, armMethod := b.service(arm, graph, signIn)

	if graphService.Unavailable != nil && armService.Unavailable != nil {
		if graph.withheldBy(arm) {
			return Connection{}, armService.Unavailable // the service that was meant
		}
		return Connection{}, graphService.Unavailable
	}

	c := Connection{Graph: graphService, ARM: armService, Method: cmp.Or(graphMethod, armMethod)}
	c.PassedOver = b.passedOver(c)
	c.Graph.TenantID = watchTenant(&c.Graph, b.configuredTenant())
	c.ARM.TenantID = watchTenant(&c.ARM, b.configuredTenant())
	return c, nil
}
