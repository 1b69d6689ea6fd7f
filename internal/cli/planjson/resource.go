package planjson

import (
	"cmp"
	"encoding/json"
	"errors"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
)

func readResource(shape attribute.Shape, c resourceChange, source *source, heldReasons policy.TextSet) (Resource, error) {
	block := source.blockOf(c.Address)
	r := Resource{Address: c.Address, Imported: c.Change.Importing != nil, Provider: source.providerOf(block), typeName: shape.TypeName, block: block}
	created, leaves := c.does("create"), c.does("delete") || c.does("forget")

	var before attribute.Attrs
	if !created || leaves {
		var err error
		if before, err = attributes(shape, c.Change.Before, nil, nil); err != nil {
			return r, err
		}
		r.Old = &Old{Side: sideOf(shape, before, c.Change.BeforeSensitive)}
		r.Old.Held = shape.Fields.Held(before, r.Old.Rule)
		r.Old.Saved = r.Old.Held
		r.Old.Restores = c.does("delete") && policy.SameText(before.Text("on_destroy"), "restore")
		r.Old.tenant = policy.TenantOfPolicy(before.Text("policy_id"))
		r.Tenant = cmp.Or(r.Old.tenant, r.Tenant)
	}
	if leaves && !created {
		return r, nil
	}

	// A new object's omitted settings are unknown too.
	pending, said := readPending(c)
	after, err := attributes(shape, c.Change.After, c.Change.AfterUnknown, func(name string) bool {
		return created && ((said && !pending) || !block.mayBeUnknown(name))
	})
	if err != nil {
		return r, err
	}
	r.Tenant = cmp.Or(policy.TenantOfPolicy(after.Text("policy_id")), r.Tenant)
	r.New = &New{Side: sideOf(shape, after, c.Change.AfterSensitive), Created: created, Idle: c.does("no-op"), pending: pending}
	_, ruleKnown := shape.Rule(after)
	r.New.Unresolved, r.New.RuleUnknown = !ruleKnown || after.Unknown("role", "role_id", "group_id", "scope"), !ruleKnown
	if !r.New.Unresolved && r.New.Target.RoleID == "" {
		return r, errors.New("it has no role_id")
	}
	if created {
		r.New.Intent = shape.Fields.Stated(after, r.New.Rule)
	} else {
		r.New.Intent = shape.Fields.Change(after, before, r.New.Rule)
	}
	// Where nothing in the resource accounts for it, it is pending because the plan was not refreshed.
	if pending && !r.New.Unresolved && (!created || len(r.New.Unknown) == 0) {
		r.New.Unresolved, r.New.Unrefreshed = true, true
	}
	r.New.Reason = review.ReasonOf(after.Text("weakening_reason"), created || r.Imported, before.Text("weakening_reason"), heldReasons)
	return r, nil
}

// readPending finds it not said in the plan of an earlier provider.
func readPending(c resourceChange) (pending, said bool) {
	var known, unknown map[string]json.RawMessage
	_ = json.Unmarshal(c.Change.After, &known) // Values that are missing are refused later.
	_ = json.Unmarshal(c.Change.AfterUnknown, &unknown)
	_, isKnown := known[attribute.Pending]
	_, isUnknown := unknown[attribute.Pending]
	return isUnknown && !isKnown, isUnknown || isKnown
}

func sideOf(shape attribute.Shape, values attribute.Attrs, rawMarks json.RawMessage) Side {
	var marks any
	_ = json.Unmarshal(rawMarks, &marks) // It is valid JSON, or absent.
	side := Side{Subject: shape.Subject(values)}
	if !hasMark(marks) {
		return side
	}
	marked := func(name string) bool { return hasMark(marks, name) }
	side.Sensitive = Sensitive{
		Policy: slices.ContainsFunc(policySelectors, marked),
		Rule:   slices.ContainsFunc([]string{"applies_to", "recipient_type", "stage"}, marked),
		Reason: marked("weakening_reason"),
	}
	rules := policy.RuleIDs
	if shape.IsRule() {
		rules = []policy.RuleID{side.Rule}
	}
	for _, id := range rules {
		for _, setting := range id.Kind.Settings() {
			k := policy.Key{Rule: id, Setting: setting}
			if hasMark(marks, shape.StepsTo(k)...) {
				side.Sensitive.Settings = append(side.Sensitive.Settings, k)
			}
		}
	}
	return side
}

// hasMark reports whether a tree of marks is true on the way to path, or anywhere below it.
func hasMark(marks any, path ...string) bool {
	switch marks := marks.(type) {
	case bool:
		return marks
	case []any:
		return slices.ContainsFunc(marks, func(item any) bool { return hasMark(item) })
	case map[string]any:
		if len(path) > 0 {
			return hasMark(marks[path[0]], path[1:]...)
		}
		for _, inner := range marks {
			if hasMark(inner) {
				return true
			}
		}
	}
	return false
}
