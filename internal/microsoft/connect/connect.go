// Package connect turns sign-in settings into the clients of both services.
package connect

import (
	"terraform-provider-pim/internal/microsoft/arm"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
)

// Clients holds a client for each service. That of a service which cannot be
// signed in to fails its first request with the reason, so that a run needs only the one that it uses.
type Clients struct {
	Graph      *graph.Client
	ARM        *arm.Client
	Connection auth.Connection
}

// Open makes no request. Each service's endpoint, scope and credential replace those of shared.
// Graph's beta goes with ARM's preview.
func Open(settings auth.Settings, signIn auth.Options, version graph.Version, shared transport.Options) (c Clients, err error) {
	if c.Connection, err = auth.Connect(settings, signIn); err != nil {
		return c, err
	}
	optionsFor := func(service auth.Service) transport.Options {
		o := shared
		o.Endpoint, o.Scope, o.Credential, o.Unavailable = service.Endpoint, service.Scope, service.Credential, service.Unavailable
		o.Transport = signIn.Transport
		return o
	}
	if c.Graph, err = graph.NewClient(version, optionsFor(c.Connection.Graph)); err != nil {
		return c, err
	}
	c.ARM, err = arm.NewClient(version == graph.Beta, optionsFor(c.Connection.ARM))
	return c, err
}
