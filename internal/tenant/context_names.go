package tenant

import (
	"context"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

// ClaimNames gives the display names of the authentication contexts by claim, or none where they cannot be read.
func (t *Tenant) ClaimNames(ctx context.Context) map[string]string {
	names := map[string]string{}
	contexts, _ := t.client.Contexts(transport.Briefly(ctx)) // A claim serves without its name.
	for _, c := range contexts {
		names[policy.Fold(c.ID)] = c.Name
	}
	return names
}
