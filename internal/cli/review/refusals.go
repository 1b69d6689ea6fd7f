package review

import (
	"cmp"

	"terraform-provider-pim/internal/cli/planjson"
)

// addRefusals lists what the provider refused. Only the log has that: the plan lacks a resource that failed.
func (r *Reviewer) addRefusals(plan *planjson.Plan) {
	for _, m := range plan.Refusals {
		at := Resource{Plan: r.plan, Address: m.Address, Role: m.Role}
		if m.HidesRole {
			at.Role = cmp.Or(m.Address, "A resource that has left the configuration")
		}
		if m.Control != nil {
			r.findings.add(refusedFinding(m), at)
		} else {
			r.AddRow(refusedRow(m), at)
		}
	}
}
