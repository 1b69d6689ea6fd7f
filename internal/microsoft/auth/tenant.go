package auth

import (
	"cmp"
	"context"
	"strings"
	"sync/atomic"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/google/uuid"
)

// tenantWatcher is a credential that notes the tenant of each token,
// because asking for another token would run the Azure CLI again.
type tenantWatcher struct {
	azcore.TokenCredential
	scope      string
	configured string // for a token that names no tenant

	last   atomic.Pointer[string]
	asking chan struct{} // lets callers that arrive together share one sign-in
}

// watchTenant puts a watcher around the service's credential, and returns what tells the tenant.
func watchTenant(s *Service, configured string) func(context.Context) string {
	if s.Unavailable != nil {
		return func(context.Context) string { return "" }
	}
	w := &tenantWatcher{TokenCredential: s.Credential, scope: s.Scope, configured: configured, asking: make(chan struct{}, 1)}
	s.Credential = w
	return w.tenantID
}

func (w *tenantWatcher) GetToken(ctx context.Context, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	token, err := w.TokenCredential.GetToken(ctx, options)
	if err == nil {
		w.last.Store(new(cmp.Or(strings.ToLower(readClaims(token.Token).Tenant), w.configured)))
	}
	return token, err
}

func (w *tenantWatcher) tenantID(ctx context.Context) string {
	if w.last.Load() == nil {
		w.signInOnce(ctx)
	}
	if tenant := w.last.Load(); tenant != nil {
		return *tenant
	}
	return ""
}

func (w *tenantWatcher) signInOnce(ctx context.Context) {
	select {
	case w.asking <- struct{}{}:
		defer func() { <-w.asking }()
	case <-ctx.Done():
		return
	}
	if w.last.Load() == nil {
		// A failure is reported by the request that needs the token.
		_, _ = w.GetToken(ctx, policy.TokenRequestOptions{Scopes: []string{w.scope}})
	}
}

// configuredTenant is tenant_id if it is a GUID. It says nothing of a ready token, which may be for any tenant.
func (s Settings) configuredTenant() string {
	id, err := uuid.Parse(s.TenantID)
	if err != nil || s.AccessToken != "" {
		return ""
	}
	return id.String()
}
