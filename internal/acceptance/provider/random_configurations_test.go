package provider_test

import (
	"fmt"
	"maps"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/fixture"
)

// choice is one value of one setting.
type choice struct {
	// spellings are lines of HCL that all mean the same.
	spellings []string
	// state is how the rule's object shows it.
	state string
	// store makes a stored rule hold it.
	store func(fixture.Rule)
}

type knob struct {
	ruleID, name string
	choices      []choice
}

func (k knob) String() string { return k.ruleID + "." + k.name }

func storeJSON(change string) func(fixture.Rule) {
	return func(rule fixture.Rule) { overlay(rule, decode(change)) }
}

func knobsOf(ruleID string) (knobs []knob) {
	add := func(name string, choices ...choice) { knobs = append(knobs, knob{ruleID, name, choices}) }
	// value takes the attribute, Graph's JSON with a %s, the canonical value and other spellings.
	value := func(name, graph, canonical string, others ...string) choice {
		c := choice{state: fmt.Sprintf(`{%q:%s}`, name, canonical), store: storeJSON(fmt.Sprintf(graph, canonical))}
		for _, spelling := range append(others, canonical) {
			c.spellings = append(c.spellings, name+" = "+spelling)
		}
		return c
	}
	flag := func(name, graph string) { add(name, value(name, graph, "false"), value(name, graph, "true", `"true"`)) }
	const inStage = `{"setting":{"approvalStages":[{%s}]}}`

	switch nameOf(ruleID).kind {
	case "expiration":
		flag("required", `{"isExpirationRequired":%s}`)
		const name, graph = "maximum_duration", `{"maximumDuration":%s}`
		add(name, value(name, graph, `"PT1H30M"`, `"pt90m"`, `"PT1.5H"`), value(name, graph, `"P1D"`, `"PT24H"`), value(name, graph, `"P14D"`, `"P2W"`))
	case "enablement":
		for _, pair := range [][2]string{{"require_mfa", "MultiFactorAuthentication"}, {"require_justification", "Justification"}, {"require_ticket", "Ticketing"}} {
			toggle := func(on bool) choice {
				return choice{spellings: []string{fmt.Sprint(pair[0], " = ", on)}, state: fmt.Sprintf(`{%q:%t}`, pair[0], on), store: func(rule fixture.Rule) {
					enabled := slices.DeleteFunc(rule["enabledRules"].([]any), func(v any) bool { return v == pair[1] })
					if on {
						enabled = append(enabled, pair[1])
					}
					rule["enabledRules"] = enabled
				}}
			}
			add(pair[0], toggle(false), toggle(true))
		}
	case "authentication_context":
		on := func(claim string) choice {
			return choice{
				[]string{fmt.Sprintf("enabled = true\nclaim_value = %q", claim), fmt.Sprintf("enabled = true\nclaim_value = %q", strings.ToUpper(claim))},
				`{"enabled":true,"claim_value":"` + claim + `"}`, storeJSON(`{"isEnabled":true,"claimValue":"` + claim + `"}`),
			}
		}
		add("enabled", choice{[]string{"enabled = false", "enabled = false\nclaim_value = \"c9\""}, `{"enabled":false}`, storeJSON(`{"isEnabled":false}`)}, on("c1"), on("c2"))
	case "approval":
		flag("required", `{"setting":{"isApprovalRequired":%s}}`)
		flag("require_approver_justification", fmt.Sprintf(inStage, `"isApproverJustificationRequired":%s`))
		add("approvers", choice{
			[]string{fmt.Sprintf("approvers = { user_ids = [%q] }", userA), fmt.Sprintf("approvers = { user_ids = [%q], group_ids = [] }", strings.ToUpper(userA))},
			`{"approvers":{"user_ids":["` + userA + `"],"group_ids":[]}}`, storeJSON(fmt.Sprintf(inStage, `"primaryApprovers":[`+user(userA)+`]`)),
		}, choice{
			[]string{fmt.Sprintf("approvers = { user_ids = [%q], group_ids = [%q] }", userB, groupA)},
			`{"approvers":{"user_ids":["` + userB + `"],"group_ids":["` + groupA + `"]}}`, storeJSON(fmt.Sprintf(inStage, `"primaryApprovers":[`+user(userB)+","+group(groupA)+`]`)),
		})
		after := func(minutes int) choice {
			return choice{
				[]string{fmt.Sprintf("escalation = { after_minutes = %d }", minutes), fmt.Sprintf("escalation = { after_minutes = %d, enabled = null }", minutes)},
				fmt.Sprintf(`{"escalation":{"after_minutes":%d}}`, minutes), storeJSON(fmt.Sprintf(inStage, fmt.Sprint(`"escalationTimeInMinutes":`, minutes))),
			}
		}
		add("escalation", after(0), after(30), choice{[]string{"escalation = {}", "escalation = null"}, "{}", func(fixture.Rule) {}})
	case "notification":
		add("level", value("level", `{"notificationLevel":%s}`, `"All"`, `"all"`), value("level", `{"notificationLevel":%s}`, `"None"`, `" NONE"`))
		flag("default_recipients", `{"isDefaultRecipientsEnabled":%s}`)
		if graph := `{"notificationRecipients":%s}`; ruleID != approverMailRule {
			add("recipients", value("recipients", graph, "[]"), value("recipients", graph, `["a@example.com","b@example.com"]`, `["B@example.com ", "a@EXAMPLE.com"]`))
		}
	}
	return knobs
}

// picks is a value for some settings.
type picks map[string]pick

type pick struct {
	knob
	index int
}

func (p pick) choice() choice { return p.choices[p.index] }

func drawPicks(t *rapid.T, label string, most int) picks {
	var knobs []knob
	for _, ruleID := range allRuleIDs {
		knobs = append(knobs, knobsOf(ruleID)...)
		if nameOf(ruleID).recipient == "" && nameOf(ruleID).appliesTo == "activation" { // The rules with the most going on.
			knobs = append(knobs, knobsOf(ruleID)...)
		}
	}
	drawn := picks{}
	for _, k := range rapid.Permutation(knobs).Draw(t, label)[:rapid.IntRange(0, most).Draw(t, label+" count")] {
		drawn[k.String()] = pick{k, rapid.IntRange(0, len(k.choices)-1).Draw(t, k.String())}
	}
	return drawn
}

func (p picks) sorted() (sorted []pick) {
	for _, name := range slices.Sorted(maps.Keys(p)) {
		sorted = append(sorted, p[name])
	}
	return sorted
}

// config spells the picks at random, beside some empty objects.
func (p picks) config(t *rapid.T, ref fixture.Ref) string {
	settings := rules{}
	for _, ruleID := range rapid.SliceOfN(rapid.SampledFrom(allRuleIDs), 0, 3).Draw(t, "empty rules") {
		settings[ruleID] = ""
	}
	for _, each := range p.sorted() {
		settings[each.ruleID] += rapid.SampledFrom(each.choice().spellings).Draw(t, "spelling") + "\n"
	}
	config := wholePolicy("p", ref, settings)
	if empty := rapid.SampledFrom([]string{"", "{}", "null", "{ notifications = {} }"}).Draw(t, "empty"); empty != "" && !strings.Contains(config, "active_assignment") {
		config = wholePolicy("p", ref, settings, "active_assignment = "+empty)
	}
	return config
}

func (p picks) storedOver(stored map[string]fixture.Rule) map[string]fixture.Rule {
	for _, each := range p.sorted() {
		each.choice().store(stored[each.ruleID])
	}
	return stored
}

// folded makes two values comparable whatever their letter case and spaces.
func folded(value any) any {
	return decode(`{"v":` + strings.ToLower(strings.ReplaceAll(encode(value), " ", "")) + `}`)
}

func sameRule(stored, want fixture.Rule) bool {
	// The fixture adds a description to an approver that the model does not have.
	return contains(folded(stored), folded(want))
}

func TestRandomConfigurationsAndEditsKeepThePromises(t *testing.T) {
	t.Parallel()
	rapid.Check(t, func(t *rapid.T) {
		w := worldOf(t, fixture.Embedded()).withFewRoles()
		w.env["PIM_API_VERSION"] = rapid.SampledFrom([]string{"v1.0", "beta"}).Draw(t, "version")
		ref := rapid.SampledFrom([]fixture.Ref{global, members, azureOwner}).Draw(t, "policy")
		w.edit(ref, approvalRule, approvalBy(false, user(userA)))

		for range 5 {
			edits, stated := drawPicks(t, "edits", 6), drawPicks(t, "configuration", 20)
			for _, each := range edits.sorted() {
				w.server.Edit(ref, each.ruleID, portalUser, each.choice().store)
			}
			if after := stated.storedOver(w.server.Rules(ref)); after[contextRule]["isEnabled"] == true && strings.Contains(encode(after[enablementRule]), "MultiFactor") {
				noMFA := pick{knobsOf(enablementRule)[0], 0}
				stated[noMFA.String()] = noMFA
			}
			before, want := w.server.Rules(ref), stated.storedOver(w.server.Rules(ref))

			applied := w.apply(stated.config(t, ref)).passes()
			var differing, sent []string
			for _, ruleID := range allRuleIDs {
				if got := w.server.Rule(ref, ruleID); !sameRule(got, want[ruleID]) {
					t.Fatalf("%s holds %s, want %s", ruleID, encode(got), encode(want[ruleID]))
				}
				if !sameRule(before[ruleID], want[ruleID]) {
					differing = append(differing, ruleID)
				}
			}
			for _, request := range applied.sendsPatches(min(1, len(differing))).patches() {
				sent = sentRuleIDs(request)
			}
			if !slices.Equal(slices.Sorted(slices.Values(sent)), slices.Sorted(slices.Values(differing))) {
				t.Fatalf("sent %q, and %q differed", sent, differing)
			}

			// Other words, other empty objects and fewer settings all mean no change.
			fewer := maps.Clone(stated)
			for _, each := range stated.sorted() {
				if rapid.IntRange(0, 3).Draw(t, "drop") == 0 {
					delete(fewer, each.String())
				}
			}
			state := w.apply(fewer.config(t, ref) + output("state", "pim_role_policy.p")).isEmpty().neverSays("Drift").outputs["state"].(map[string]any)
			for name, each := range stated {
				if each.choice().state != "{}" {
					edits[name] = each
				}
			}
			for _, each := range edits {
				n := nameOf(each.ruleID)
				objects := state[n.appliesTo].(map[string]any)
				shown := objects[n.kind]
				if n.recipient != "" {
					shown = objects["notifications"].(map[string]any)[n.recipient]
				}
				if !slices.ContainsFunc(append(each.choice().spellings, ""), func(spelling string) bool {
					_, spelled, _ := strings.Cut(spelling, "maximum_duration = ")
					return contains(folded(shown), folded(decode(each.choice().state))) || (spelled != "" && strings.Contains(encode(shown), spelled))
				}) {
					t.Fatalf("the state of %s is %s, want %s", each, encode(shown), each.choice().state)
				}
			}
		}
	})
}
