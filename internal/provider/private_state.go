package provider

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
)

// privateState is the part of a resource's state that only the provider sees.
type privateState interface {
	GetKey(ctx context.Context, key string) ([]byte, diag.Diagnostics)
	SetKey(ctx context.Context, key string, value []byte) diag.Diagnostics
}

func (c *call) loadHistory(ctx context.Context) {
	for key, record := range c.past.Records() {
		c.loadJSON(ctx, key, record.Pointer)
	}
	if c.past.Tenant == "" { // The first release recorded none.
		c.past.Tenant = policy.TenantOfPolicy(c.prior.Text("policy_id"))
	}
}

func (c *call) saveHistory(ctx context.Context) {
	for key, record := range c.past.Records() {
		if record.IsSet {
			c.saveJSON(ctx, key, record.Pointer)
		} else {
			c.diags.Append(c.private.SetKey(ctx, key, nil)...)
		}
	}
}

// plannedDestroyKey is in the private state of plans only.
const plannedDestroyKey = "planned_destroy"

// plannedDestroy is all that a plan passes to its apply. Terraform plans creates and
// updates again during the apply, so only a destroy gets its plan's private state.
type plannedDestroy struct {
	// ID, Subject and Restores tell the second call for a replacement about the first.
	ID       string         `json:"id"`
	Subject  policy.Subject `json:"subject"`
	Restores bool           `json:"restores"`

	// A restore skips Succeeded, which another resource states, and NotShown, which the plan had no need to change.
	Succeeded policy.Rules `json:"succeeded,omitempty"`
	NotShown  policy.Rules `json:"not_shown,omitempty"`
	// Reason is that of the resource which replaces this one.
	Reason  review.Reason `json:"reason,omitzero"`
	Excused policy.Rules  `json:"excused,omitempty"`
	// MayHaveSuccessor is set where Succeeded was lost, and another resource may be about to state the settings.
	MayHaveSuccessor bool `json:"may_have_successor,omitempty"`
	// ToList holds the earlier values of a tainted resource.
	ToList policy.Rules `json:"to_list,omitempty"`
}

func (c *call) savePlannedDestroy(ctx context.Context, destroy plannedDestroy) {
	c.saveJSON(ctx, plannedDestroyKey, destroy)
}

// takePlannedDestroy also removes it, so that no state keeps it.
func (c *call) takePlannedDestroy(ctx context.Context) (destroy plannedDestroy) {
	c.loadJSON(ctx, plannedDestroyKey, &destroy)
	c.diags.Append(c.private.SetKey(ctx, plannedDestroyKey, nil)...)
	return destroy
}

func (c *call) loadJSON(ctx context.Context, key string, into any) {
	data, more := c.private.GetKey(ctx, key)
	if c.diags.Append(more...); len(data) == 0 {
		return
	}
	if err := json.Unmarshal(data, into); err != nil {
		c.diags.AddError("Cannot read the resource's private state", fmt.Sprintf("Its %q record is unreadable: %v. If a newer release of "+
			"the provider wrote it, upgrade. Otherwise remove the resource with terraform state rm and import it again.", key, err))
	}
}

func (c *call) saveJSON(ctx context.Context, key string, value any) {
	data, err := json.Marshal(value)
	if err != nil {
		c.diags.AddError("Cannot save the resource's private state", policy.Sentence(err))
		return
	}
	c.diags.Append(c.private.SetKey(ctx, key, data)...)
}
