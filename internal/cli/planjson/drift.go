package planjson

import (
	"encoding/json"
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
)

// Drift is what the plan's refresh found changed for one resource.
type Drift struct {
	// Resource has only its address, its provider and the Side of its Old.
	Resource
	// Earlier holds the settings that differ, as the state had them. Now has their values, and the settings that bear on them.
	Earlier, Now policy.Rules
	// Gone is set where the role, group or scope no longer exists.
	Gone bool
}

// driftEntry is a resourceChange without the marks that a refresh has no use for, which would count against the limits.
type driftEntry struct {
	Address string `json:"address"`
	Mode    string `json:"mode"`
	Type    string `json:"type"`
	Change  struct {
		Actions         []string        `json:"actions"`
		Before          json.RawMessage `json:"before"`
		After           json.RawMessage `json:"after"`
		BeforeSensitive json.RawMessage `json:"before_sensitive"`
	} `json:"change"`
}

func (e driftEntry) asChange() resourceChange {
	c := resourceChange{Address: e.Address, Mode: e.Mode, Type: e.Type}
	c.Change.Actions, c.Change.Before, c.Change.After, c.Change.BeforeSensitive = e.Change.Actions, e.Change.Before, e.Change.After, e.Change.BeforeSensitive
	return c
}

func (doc document) readDrift(source *source) (all []Drift, _ error) {
	for i, entry := range doc.ResourceDrift {
		c := entry.asChange()
		doc.ResourceDrift[i] = driftEntry{}
		shape, isKnown := attribute.ShapeOf(c.Type)
		if !c.isOurs() || !isKnown {
			continue
		}
		d, err := readOneDrift(shape, c, source)
		if err != nil {
			return nil, fmt.Errorf("the drift of %q: %w", c.Address, err)
		}
		if d.Gone || len(d.Earlier) > 0 {
			all = append(all, d)
		}
	}
	return all, nil
}

func readOneDrift(shape attribute.Shape, c resourceChange, source *source) (Drift, error) {
	d := Drift{Resource: Resource{Address: c.Address, Provider: source.providerOf(source.blockOf(c.Address))}, Gone: c.does("delete")}
	before, err := attributes(shape, c.Change.Before, nil, nil)
	if err != nil {
		return d, err
	}
	d.Old = &Old{Side: sideOf(shape, before, c.Change.BeforeSensitive)}
	tenant := policy.TenantOfPolicy(before.Text("policy_id"))
	if tenant != "" {
		d.Tenant = tenant
	}
	if d.Gone {
		return d, nil
	}
	after, err := attributes(shape, c.Change.After, nil, nil)
	if err != nil || policy.TenantOfPolicy(after.Text("policy_id")) != tenant { // How one tenant differs from another is no drift.
		return d, err
	}
	was, now := shape.Fields.Held(before, d.Old.Rule), shape.Fields.Held(after, d.Old.Rule)
	d.Earlier = was.Unmet(now).Filter(func(k policy.Key) bool { return now.States(k) && now.Counts(k) })
	d.Now = review.Related(d.Earlier, now)
	return d, nil
}

// addDriftOfLog is for a state that an earlier refresh has saved. Only the provider then knows that an update undoes drift.
func (p *Plan) addDriftOfLog() {
	shown := map[string]policy.Rules{}
	for _, d := range p.Drift {
		shown[d.Address] = d.Earlier
	}
	for _, r := range p.Resources {
		if r.Old == nil || r.New == nil || r.New.Created {
			continue
		}
		want := r.New.Known().WithLiveItems(r.Old.Saved)
		earlier := want.Except(shown[r.Address]).Filter(func(k policy.Key) bool {
			return slices.ContainsFunc(p.Warnings[r.Address], func(m Message) bool { return m.Earlier[k] == want.Show(k) })
		})
		if len(earlier) > 0 {
			at := Resource{Address: r.Address, Provider: r.Provider, Old: &Old{Side: r.Old.Side}}
			p.Drift = append(p.Drift, Drift{Resource: at, Earlier: earlier, Now: review.Related(earlier, r.Old.Saved)})
		}
	}
}

// HasState reports whether the plan has a resource that could have drifted.
func (p *Plan) HasState() bool {
	return len(p.Unplanned)+len(p.Drift) > 0 || slices.ContainsFunc(p.Resources, func(r Resource) bool { return r.Old != nil && !r.Imported })
}

// MayHideDrift holds where there are signs that some resource was not refreshed. Only a log shows that of a plan with no change.
func (p *Plan) MayHideDrift() bool {
	isUnrefreshed := func(r Resource) bool { return r.New != nil && r.New.Unrefreshed }
	return p.Errored || p.skippedRefresh || len(p.Deferred) > 0 || (p.Partial && len(p.Unplanned) > 0) || slices.ContainsFunc(p.Resources, isUnrefreshed)
}
