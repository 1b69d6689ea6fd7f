package provider

import (
	"context"
	"encoding/json"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/history"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfmap"
)

// privateState is the part of a resource's state that only the provider sees.
type privateState interface {
	GetKey(ctx context.Context, key string) ([]byte, diag.Diagnostics)
	SetKey(ctx context.Context, key string, value []byte) diag.Diagnostics
}

// loadHistory takes the resource's state too, or nil.
func loadHistory(ctx context.Context, private privateState, state tfmap.Attrs, diags *diag.Diagnostics) (past history.History) {
	for key, record := range past.Records() {
		loadJSON(ctx, private, key, record.Pointer, diags)
	}
	if past.Tenant == "" { // The first release recorded none.
		past.Tenant = policy.TenantOfPolicy(state.Text("policy_id"))
	}
	return past
}

func saveHistory(ctx context.Context, private privateState, past history.History, diags *diag.Diagnostics) {
	for key, record := range past.Records() {
		if record.IsSet {
			saveJSON(ctx, private, key, record.Pointer, diags)
		} else {
			diags.Append(private.SetKey(ctx, key, nil)...)
		}
	}
}

func loadJSON(ctx context.Context, private privateState, key string, into any, diags *diag.Diagnostics) (found bool) {
	data, more := private.GetKey(ctx, key)
	if diags.Append(more...); len(data) == 0 {
		return false
	}
	err := json.Unmarshal(data, into)
	if err != nil {
		diags.AddError("Cannot read the resource's private state", fmt.Sprintf("Its %q record is unreadable: %v. If a newer release of "+
			"the provider wrote it, upgrade. Otherwise remove the resource with terraform state rm and import it again.", key, err))
	}
	return err == nil
}

func saveJSON(ctx context.Context, private privateState, key string, value any, diags *diag.Diagnostics) {
	data, err := json.Marshal(value)
	if err != nil {
		diags.AddError("Cannot save the resource's private state", policy.Sentence(err))
		return
	}
	diags.Append(private.SetKey(ctx, key, data)...)
}
