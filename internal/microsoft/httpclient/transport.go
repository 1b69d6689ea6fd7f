// Package httpclient builds the HTTP transport of every client that talks to a real service.
package httpclient

import (
	"net/http"
	"time"
)

const (
	// A request that times out leaves its HTTP/2 connection in the pool, so only a ping finds one
	// that has gone silent. These are azcore's periods, and together shorter than one attempt.
	pingAfter   = 10 * time.Second
	pingTimeout = 5 * time.Second

	idleConnectionsPerHost = 16 // Terraform works on ten resources at once.
)

// Route says how a transport reaches a host.
type Route int

const (
	// Proxied follows HTTPS_PROXY, HTTP_PROXY and NO_PROXY.
	Proxied Route = iota
	// Direct never uses a proxy.
	Direct
)

// NewTransport returns a transport with a pool of connections of its own.
func NewTransport(route Route) *http.Transport {
	transport := http.DefaultTransport.(*http.Transport).Clone()
	transport.MaxIdleConnsPerHost = idleConnectionsPerHost
	transport.HTTP2 = &http.HTTP2Config{SendPingTimeout: pingAfter, PingTimeout: pingTimeout}
	if route == Direct {
		transport.Proxy = nil
	}
	return transport
}
