package auth

import (
	"net/http"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	azcloud "github.com/Azure/azure-sdk-for-go/sdk/azcore/cloud"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"

	"terraform-provider-pim/internal/microsoft/httpclient"
)

// requestTimeout bounds one attempt, so that a connection that hangs is retried.
const requestTimeout = 30 * time.Second

// transports carry the requests of a sign-in.
type transports struct {
	proxied http.RoundTripper
	// direct is for managed identity. Its endpoint speaks plain HTTP and answers for the
	// machine that asks, so a proxy would see the token, or fetch one of its own identity.
	direct http.RoundTripper
}

func (o Options) transports() transports {
	if o.Transport != nil {
		return transports{proxied: o.Transport, direct: o.Transport}
	}
	return transports{proxied: httpclient.NewTransport(httpclient.Proxied), direct: httpclient.NewTransport(httpclient.Direct)}
}

func clientOptions(login string, transport http.RoundTripper) azcore.ClientOptions {
	return azcore.ClientOptions{
		Cloud: azcloud.Configuration{ActiveDirectoryAuthorityHost: login},
		Retry: policy.RetryOptions{TryTimeout: requestTimeout},
		Transport: &http.Client{
			Transport: transport,
			// A redirect would carry a secret, in the body or a header, to an address that nobody configured.
			CheckRedirect: func(*http.Request, []*http.Request) error { return http.ErrUseLastResponse },
		},
	}
}
