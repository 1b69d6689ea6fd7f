// Package planjson reads what the output of terraform show -json says of the provider's resources.
package planjson

import (
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
)

// Plan is the provider's part of a plan.
type Plan struct {
	Resources []Resource
	// Errored is set where Terraform stopped early, and Partial where it planned only some resources.
	Errored, Partial bool
	// Deferred lists the resources that are left to a later plan, and Foreign those of a type or with an action that is not known here.
	Deferred, Foreign []string
	// NotCovered lists the resources of other providers that change a PIM policy.
	NotCovered []string
	Unplanned  []Unplanned
	Drift      []Drift

	// Log is the name of the log that the plan has taken, or "". Refusals and Warnings, by address, come from it.
	Log      string
	Refusals []Message
	Warnings map[string][]Message

	plansNothing   bool
	skippedRefresh bool
	madeAt         time.Time
	changing       map[string]bool
	secrets        secrets
}

// Resource is one instance, with or without a change.
type Resource struct {
	Address  string
	Imported bool
	// Old is nil for a new resource, and New for one that goes.
	Old *Old
	New *New
	Provider

	typeName string
	block    *block
}

// Provider is a resource's provider configuration.
type Provider struct {
	// Tenant is "" where the plan does not show it. Alias is "" for the default configuration.
	Tenant, Alias string
	// HasInstances is set for OpenTofu's for_each. The plan does not show which instance a resource has.
	HasInstances bool
}

// Side is what both ends of a change have.
type Side struct {
	policy.Subject
	Sensitive Sensitive
}

// Sensitive says what Terraform would not show.
type Sensitive struct {
	Settings []policy.Key
	// Policy is set for the role, group or scope, and Rule for what chooses the rule.
	Policy, Rule, Reason bool
}

// Old is a resource's state.
type Old struct {
	Side
	// Saved is the state as the plan shows it. Held is the same, and nil unless the plan is known to have refreshed it.
	Saved, Held policy.Rules
	// Restores is set where a destroy writes to the policy.
	Restores bool
	// Restore says what it writes, and is nil unless a log has told.
	Restore *Restore

	// tenant is the one that its policy_id names.
	tenant string
}

// Restore is what a destroy puts back. Before has the settings that it finds, and those that bear on them.
type Restore struct{ Before, Want policy.Rules }

// New is what a resource is planned to be.
type New struct {
	Side
	// Intent holds what an update changes, or all that a new object states.
	policy.Intent
	// Created is set for a replacement too, and Idle where the plan has no change.
	Created, Idle bool
	// Unresolved is set while the policy or the rule is not known, and with Unrefreshed.
	Unresolved, Unrefreshed, RuleUnknown bool
	// pending is set where the provider has left something of the change for the apply to judge.
	pending bool
	Reason  review.Reason
}

// Parse reads a plan. label names the file in errors.
func Parse(label string, file io.Reader) (*Plan, error) {
	doc, err := decode(file)
	if err != nil {
		return nil, fmt.Errorf("%s %w", label, err)
	}
	plan := &Plan{Errored: doc.Errored, Partial: doc.isPartial(), plansNothing: doc.plansNothing(), changing: map[string]bool{}}
	plan.madeAt, _ = time.Parse(time.RFC3339, doc.Timestamp) // Without it, no log is taken for the plan's.
	source := newSource(doc.Configuration, doc.Variables)
	heldReasons, unplanned := doc.readState()
	plan.secrets, plan.Unplanned = doc.secrets(source), unplanned
	for i, change := range doc.ResourceChanges {
		doc.ResourceChanges[i] = resourceChange{} // A large plan is not held in both forms at once.
		shape, isKnown := attribute.ShapeOf(change.Type)
		if change.isOurs() && change.writes() {
			plan.changing[change.Address] = true
		}
		switch {
		case change.isNotCovered():
			plan.NotCovered = append(plan.NotCovered, change.Address)
		case !change.isOurs():
		case isKnown && change.hasKnownActions():
			resource, err := readResource(shape, change, source, heldReasons)
			if err != nil {
				return nil, fmt.Errorf("%s does not hold %q as this version of the provider plans it: %w. Use the tfpim of the provider's version, on an unedited plan", label, change.Address, err)
			}
			plan.Resources = append(plan.Resources, resource)
		case !change.does("no-op"):
			plan.Foreign = append(plan.Foreign, change.Address)
		}
	}
	for _, deferred := range doc.DeferredChanges {
		if deferred.ResourceChange.isOurs() {
			plan.Deferred = append(plan.Deferred, deferred.ResourceChange.Address)
		}
	}
	if plan.Drift, err = doc.readDrift(source); err != nil {
		return nil, fmt.Errorf("%s does not hold a state as this version of the provider saves it, in %w. Use the tfpim of the provider's version, on an unedited plan", label, err)
	}
	plan.shareTenants()
	plan.dropUnrefreshed()
	return plan, nil
}

const typePrefix = "pim_"

func (c resourceChange) isOurs() bool {
	return c.Mode != "data" && strings.HasPrefix(c.Type, typePrefix)
}

func (c resourceChange) does(action string) bool { return slices.Contains(c.Change.Actions, action) }

func (c resourceChange) writes() bool {
	return c.does("create") || c.does("update") || c.does("delete")
}

func (c resourceChange) hasKnownActions() bool {
	return len(c.Change.Actions) > 0 && !slices.ContainsFunc(c.Change.Actions, func(action string) bool {
		return !slices.Contains([]string{"no-op", "create", "update", "delete", "forget"}, action)
	})
}
