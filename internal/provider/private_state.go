package provider

import (
	"context"
	"fmt"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/policy"
)

// privateState is the part of a resource's state that only the provider sees.
type privateState interface {
	GetKey(ctx context.Context, key string) ([]byte, diag.Diagnostics)
	SetKey(ctx context.Context, key string, value []byte) diag.Diagnostics
}

// record is a set of settings kept in private state. Every later release must
// be able to read it.
type record string

const (
	// originalRecord holds what each setting was before the resource first changed it.
	originalRecord record = "original"
	// appliedRecord holds what the resource last applied.
	appliedRecord record = "applied"
	// refreshedRecord holds the earlier values of the settings that the latest
	// refresh found changed.
	refreshedRecord record = "refreshed"
)

// claimKey links the two calls in which Terraform plans a replacement. It never
// reaches a state file.
const claimKey = "claim"

func (r record) load(ctx context.Context, private privateState, diags *diag.Diagnostics) (rules policy.Rules, found bool) {
	data, more := private.GetKey(ctx, string(r))
	if diags.Append(more...); len(data) == 0 {
		return nil, false
	}
	rules, err := policy.DecodeRules(data)
	if err != nil {
		diags.AddError("Cannot read the resource's private state", fmt.Sprintf("Its %q record is unreadable: %v. If a newer release of "+
			"the provider wrote it, upgrade. Otherwise remove the resource with terraform state rm and import it again.", r, err))
	}
	return rules, err == nil
}

func (r record) save(ctx context.Context, private privateState, rules policy.Rules) (diags diag.Diagnostics) {
	data, err := policy.EncodeRules(rules)
	if err != nil {
		diags.AddError("Cannot save the resource's private state", policy.Sentence(err))
		return diags
	}
	return private.SetKey(ctx, string(r), data)
}

// saveIfAny removes the record where there is nothing to keep.
func (r record) saveIfAny(ctx context.Context, private privateState, rules policy.Rules) diag.Diagnostics {
	if len(rules) == 0 {
		return private.SetKey(ctx, string(r), nil)
	}
	return r.save(ctx, private, rules)
}
