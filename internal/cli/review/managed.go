package review

import (
	"slices"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
)

// management is which policies the plans manage once they are applied, and which they let go.
type management struct {
	managers map[policy.Target][]manager
	leaving  []leaver
	// tenants are those that the plans show.
	tenants map[string]bool
}

// manager is a resource. Its rule is the zero value for a whole policy, and its tenant "" where the plan does not show it.
type manager struct {
	tenant string
	rule   policy.RuleID
}

type leaver struct {
	manager
	target    policy.Target
	at        Resource
	hidesRule bool
}

// Abandoned is a policy, or one rule of it, that no resource manages after the apply.
type Abandoned struct {
	Resource
	// Rule is "" where no rule of the policy stays managed.
	Rule string `json:"rule,omitempty"`
}

func (m *management) keep(target policy.Target, by manager) {
	if m.managers == nil {
		m.managers, m.tenants = map[policy.Target][]manager{}, map[string]bool{}
	}
	if by.tenant != "" {
		m.tenants[by.tenant] = true
	}
	m.managers[target] = append(m.managers[target], by)
}

func (m *management) addUnplanned(resources []planjson.Unplanned) {
	for _, r := range resources {
		m.keep(r.Target, manager{r.Tenant, r.Rule})
	}
}

func (m *management) add(c *policyCase) {
	for _, r := range c.staying {
		m.keep(c.about.Target, manager{r.Tenant, r.New.Rule})
	}
	for _, r := range c.leaving {
		m.leaving = append(m.leaving, leaver{manager{r.Tenant, r.Old.Rule}, c.about.Target, c.placeOf(r), r.Old.Sensitive.Rule})
	}
}

// managersOf takes "" for a tenant that is not known.
func (m *management) managersOf(target policy.Target, tenant string) []manager {
	return slices.DeleteFunc(slices.Clone(m.managers[target]), func(by manager) bool {
		return !target.IsOfOneTenant() && by.tenant != "" && tenant != "" && by.tenant != tenant
	})
}

func (m *management) abandoned() (all []Abandoned) {
	for _, l := range m.leaving {
		staying := m.managersOf(l.target, l.tenant)
		switch whole := (policy.RuleID{}); {
		case len(staying) == 0:
			all = append(all, Abandoned{Resource: l.at})
		case slices.ContainsFunc(staying, func(by manager) bool { return by.rule == whole || by.rule == l.rule }):
		case l.rule == whole:
			all = append(all, Abandoned{l.at, "all that have no resource of their own"})
		case l.hidesRule:
			all = append(all, Abandoned{l.at, hidden})
		default:
			all = append(all, Abandoned{l.at, l.rule.Label()})
		}
	}
	return all
}
