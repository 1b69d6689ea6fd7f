package adopt

import (
	"fmt"

	"github.com/zclconf/go-cty/cty"

	"terraform-provider-pim/internal/pim/policy"
)

// settingsFile holds the layers.
func settingsFile(l layers, members []*member, names Names) []byte {
	tiers := object().spreadOut()
	for _, t := range l.tiers {
		n := names.settingsNode(t.own).spreadOut().named(t.name)
		n.above = t.caveats()
		tiers.add(n)
	}
	overrides := object().spreadOut()
	for _, m := range members {
		if len(m.override) > 0 {
			overrides.add(names.settingsNode(m.override).spreadOut().keyed(m.key))
		}
	}

	aboutCommon := []string{"What every policy has, unless its tier or its override says otherwise. None of these values can loosen a policy."}
	if len(gaps(l.common.Merge(l.adoptedOnly))) > 0 {
		aboutCommon = append(aboutCommon, "A setting that some policy has no value for is in the tiers, because a later layer cannot unset it.")
	}
	return localsFile(nil,
		local{name: "common", value: names.sharedNode(l.common), about: aboutCommon},
		local{name: "adopted_only", value: names.sharedNode(l.adoptedOnly), about: []string{
			"The same for the policies in adopted.tf alone. These values could loosen a policy that you add later,",
			"so it keeps its own. Move a setting to common to give it to every policy.",
		}},
		local{name: "tiers", value: tiers, about: []string{
			"How each tier differs from the above, strictest first. Each is named for what guards an activation",
			"(approval, an authentication context, MFA or none of them) and for how long one may last.",
			"Rename them freely, here and in roles.tf: the state does not hold these names.",
		}},
		local{name: "overrides", value: overrides, about: []string{
			"How single policies differ from their tier. Delete an entry to bring that policy into line.",
		}},
	)
}

func (names Names) sharedNode(rules policy.Rules) *node {
	n := names.settingsNode(rules).spreadOut()
	for _, event := range n.children {
		event.spreadOut()
	}
	return n
}

// settingsNode gives rules the shape of pim_role_policy.
func (names Names) settingsNode(rules policy.Rules) *node {
	root := object()
	for k := range rules.Keys() {
		path := k.Path()
		last := len(path) - 1
		root.at(path[:last]).add(names.valueNode(k.Setting, rules[k.Rule]).named(path[last]))
	}
	return root
}

func (names Names) valueNode(setting policy.Setting, rule policy.Rule) *node {
	switch field := setting.(type) {
	case *policy.Field[bool]:
		return literal(cty.BoolVal(*field.Get(rule)))
	case *policy.Field[int64]:
		return literal(cty.NumberIntVal(*field.Get(rule)))
	case *policy.Field[policy.Duration]:
		return text(field.Get(rule).String())
	case *policy.Field[string]:
		return names.textNode(*field.Get(rule))
	case *policy.Field[policy.TextSet]:
		return names.listNode(*field.Get(rule))
	case *policy.Field[policy.Approvers]:
		return names.approversNode(*field.Get(rule))
	}
	panic(fmt.Sprintf("adopt: the setting %s has the new type %T", setting.Name(), setting))
}

func (names Names) textNode(s string) *node {
	return text(s).remarked(plainText(names[policy.Fold(s)]))
}

func (names Names) listNode(items policy.TextSet) *node {
	n := list()
	for _, item := range items {
		n.add(names.textNode(item))
	}
	return n
}

// approversNode leaves out an empty set beside one that is not, where it means nobody.
func (names Names) approversNode(approvers policy.Approvers) *node {
	n, nobody := object(), approvers.Count() == 0
	if nobody || len(approvers.Users) > 0 {
		n.add(names.listNode(approvers.Users).named("user_ids"))
	}
	if nobody || len(approvers.Groups) > 0 {
		n.add(names.listNode(approvers.Groups).named("group_ids"))
	}
	return n
}
