package adopt

import (
	"encoding/json"
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	ctyjson "github.com/zclconf/go-cty/cty/json"
	"pgregory.net/rapid"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

func guid(n int) string { return fmt.Sprintf("00000000-0000-4000-8000-%012d", n) }

func state(rules policy.Rules, k policy.Key, on bool, n int, s string) {
	rule := rules[k.Rule]
	switch field := k.Setting.(type) {
	case *policy.Field[bool]:
		field.Set(&rule, on)
	case *policy.Field[int64]:
		field.Set(&rule, int64(n))
	case *policy.Field[policy.Duration]:
		field.Set(&rule, policy.Duration(n)*30*policy.Minute)
	case *policy.Field[string]:
		field.Set(&rule, s)
	case *policy.Field[policy.TextSet]:
		field.Set(&rule, policy.TextSet{s})
	case *policy.Field[policy.Approvers]:
		field.Set(&rule, policy.Approvers{Users: policy.TextSet{guid(n)}, Groups: policy.TextSet{guid(n + 1)}})
	}
	rules[k.Rule] = rule
}

// plainRules has every switch off but those given, and a limit of so many half hours.
func plainRules(halfHours int, on ...policy.Key) policy.Rules {
	rules := policy.Rules{}
	for _, k := range allKeys {
		if k.Rule.Kind != policy.KindExtension {
			state(rules, k, slices.Contains(on, k), halfHours, "x")
		}
	}
	return rules
}

// written is the module's data as HCL reads it, with no variables or functions to call.
type written struct {
	Common           map[string]any
	AdoptedOnly      map[string]any `json:"adopted_only"`
	Adopted          []string
	Tiers, Overrides map[string]map[string]any
	Roles            map[string][]string
	Targets          map[string]map[string]string
}

func readBack(t *rapid.T, module Module) (w written) {
	locals := map[string]ctyjson.SimpleJSONValue{}
	for _, f := range module.Files {
		if !slices.Contains([]string{"roles.tf", "settings.tf", "adopted.tf"}, f.Name) {
			continue
		}
		file, diags := hclsyntax.ParseConfig(f.Content, f.Name, hcl.InitialPos)
		if diags.HasErrors() {
			t.Fatalf("%v\n%s", diags, f.Content)
		}
		for name, attribute := range file.Body.(*hclsyntax.Body).Blocks[0].Body.Attributes {
			value, diags := attribute.Expr.Value(nil)
			if diags.HasErrors() {
				t.Fatalf("%v\n%s", diags, f.Content)
			}
			locals[name] = ctyjson.SimpleJSONValue{Value: value}
		}
	}
	if encoded, _ := json.Marshal(locals); json.Unmarshal(encoded, &w) != nil {
		t.Fatalf("the locals are %s", encoded)
	}
	return w
}

func flatten(prefix string, layer, into map[string]any) {
	for name, value := range layer {
		if inner, ok := value.(map[string]any); ok && name != "approvers" {
			flatten(prefix+name+".", inner, into)
		} else {
			into[prefix+name] = value
		}
	}
}

var awkwardText = rapid.Custom(func(t *rapid.T) string {
	pieces := []string{"a", "$", "%", "{", "}", "${a}", "%{if}", `"`, `\`, "\n", "\r", "#", "*/", "\u2028", "=1+1 <img src=x> |", "global administrator"}
	return strings.Join(rapid.SliceOfN(rapid.SampledFrom(pieces), 0, 4).Draw(t, "pieces"), "")
})

func drawPolicy(t *rapid.T, n int) tenant.Named {
	rules := plainRules(rapid.IntRange(1, 2).Draw(t, "habit"))
	for _, k := range rapid.SliceOfN(rapid.SampledFrom(allKeys), 0, 4).Draw(t, "edits") {
		if rapid.IntRange(0, 5).Draw(t, "lacks") == 5 {
			rules = rules.Without([]policy.Key{k})
		} else {
			state(rules, k, true, rapid.IntRange(0, 3).Draw(t, "n"), strings.TrimSpace(policy.Fold(awkwardText.Draw(t, "text"))))
		}
	}
	target := rapid.SampledFrom([]policy.Target{
		{RoleID: guid(n)}, {RoleID: policy.BuiltInRoles()[n].TemplateID},
		{GroupID: guid(n), RoleID: policy.Owner}, {Scope: "/subscriptions/" + guid(0), RoleID: guid(n)},
	}).Draw(t, "target")
	return tenant.Named{Live: policy.Live{Target: target, Rules: rules}, RoleName: awkwardText.Draw(t, "role")}
}

func TestTheLayersGiveEachPolicyExactlyItsSettings(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		var policies []tenant.Named
		names, want := Names{}, map[policy.Target]map[string]any{}
		for n := range rapid.IntRange(1, 12).Draw(t, "policies") {
			p := drawPolicy(t, n)
			policies, names[guid(n)], want[p.Target] = append(policies, p), awkwardText.Draw(t, "name"), map[string]any{}
			for k := range p.Rules.Filter(p.Rules.Counts).Keys() {
				var value any
				_ = json.Unmarshal(p.Rules.JSON(k), &value)
				want[p.Target][strings.Join(k.Path(), ".")] = value
			}
		}

		module := Build(policies, names, Assessment{})
		w, got := readBack(t, module), map[policy.Target]map[string]any{}
		for tier, keys := range w.Roles {
			for _, key := range keys {
				choice := policy.Choice{Role: key}
				if pinned, ok := w.Targets[key]; ok {
					choice = policy.Choice{Role: pinned["role"], GroupID: pinned["group_id"], Scope: pinned["scope"]}
				}
				target, _ := choice.Local()
				got[target] = map[string]any{}
				for _, layer := range []map[string]any{w.AdoptedOnly, w.Common, w.Tiers[tier], w.Overrides[key]} {
					flatten("", layer, got[target])
				}
			}
		}
		if !maps.EqualFunc(want, got, func(a, b map[string]any) bool { return fmt.Sprintf("%#v", a) == fmt.Sprintf("%#v", b) }) {
			t.Fatal(cmp.Diff(want, got))
		}
		if len(w.Adopted) != len(policies) {
			t.Fatalf("%d policies are adopted as %q", len(policies), w.Adopted)
		}
		if slices.Reverse(policies); fmt.Sprintf("%s", module.Files) != fmt.Sprintf("%s", Build(policies, names, Assessment{}).Files) {
			t.Fatal("the order of the policies changes the module")
		}
	})
}

func TestWhatIsCommonLoosensNoPolicy(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		draw := func() policy.Rules {
			rules := policy.Rules{}
			for _, k := range allKeys {
				state(rules, k, rapid.Bool().Draw(t, "on"), rapid.IntRange(1, 3).Draw(t, "n"), rapid.SampledFrom(policy.NotificationLevels).Draw(t, "text"))
			}
			return rules
		}
		adopted, added := draw(), draw()
		l := findLayers([]*member{{settings: adopted}})
		if looser := policy.Loosenings(added, added.Merge(l.common)); len(looser) > 0 {
			t.Fatalf("common loosens %v", looser)
		}
		if adopted.MFAOn() && !l.common.MFAOn() {
			t.Fatal("common lacks the MFA that every policy has")
		}
		given := l.common.Merge(l.tiers[0].own)
		if !given.States(limitKey) || policy.IsOn(given.Switch(policy.ApprovalSwitch)) != given.States(policy.ApproverList) {
			t.Fatalf("a policy that is added to the tier gets %s", given.HCL())
		}
	})
}

func TestTiersAreFewAndNamedStrictestFirst(t *testing.T) {
	ticket := policy.Key{Rule: policy.ActivationEnablement, Setting: policy.RequireTicket}
	var policies []tenant.Named
	add := func(count int, rules policy.Rules) {
		for range count {
			policies = append(policies, tenant.Named{Live: policy.Live{Target: policy.Target{RoleID: guid(len(policies))}, Rules: rules}})
		}
	}
	add(40, plainRules(16))
	add(1, plainRules(16, ticket)) // One is an override, where ten are a tier.
	add(1, plainRules(16).Without([]policy.Key{ticket}))
	add(10, plainRules(8, policy.ActivationMFA))
	add(10, plainRules(8, policy.ActivationMFA, ticket))
	add(5, plainRules(3, policy.ActivationMFA))
	add(1, plainRules(48, policy.ApprovalSwitch, policy.ActivationContextSwitch))

	module := Build(policies, nil, Assessment{})
	want := []TierSize{
		{"approval_context_24h", 1}, {"mfa_90m", 5}, {"mfa_4h_ticket", 10}, {"mfa_4h", 10}, {"unguarded_8h", 41}, {"unguarded_8h_incomplete", 1},
	}
	if !slices.Equal(module.Tiers, want) || module.Overrides != 1 {
		t.Errorf("got the tiers %v and %d overrides", module.Tiers, module.Overrides)
	}
}
