package graph

import (
	"encoding/json"
	"fmt"
	"math/rand/v2"
	"slices"
	"testing"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// This file draws Conditional Access policies, and tries them on every sign-in of a small world.
// The comparison sees only their JSON, and shares no code with passes.

type person struct {
	// names are the person's id, then their groups and roles, and "guest" for a guest.
	names []string
}

var people = []person{
	{[]string{"ann", "admins", "reader"}}, {[]string{"bob", "admins", "hidden"}}, {[]string{"cy", "glass"}},
	{[]string{"dee", "guest"}}, {[]string{"eve", "hidden", "reader"}}, {[]string{"flo"}},
}

type attempt struct {
	person
	platform, place, risk, method string
	// has holds what else is true of it: device controls, "workstation", "night" and a control of the future.
	has []string
}

func everyAttempt() (all []attempt) {
	extras := []string{"compliantDevice", "domainJoinedDevice", "workstation", "night", "futureControl"}
	for bits := range 1 << len(extras) {
		var has []string
		for i, extra := range extras {
			if bits>>i&1 == 1 {
				has = append(has, extra)
			}
		}
		for _, who := range people {
			for _, platform := range []string{"windows", "iOS", "linux"} {
				for _, place := range []string{"office", "branch", "abroad"} {
					for _, risk := range []string{"none", "medium", "high"} {
						for _, method := range []string{"password", "password,sms", "password,voice", "temporaryAccessPassOneTime", "fido2"} {
							all = append(all, attempt{who, platform, place, risk, method, has})
						}
					}
				}
			}
		}
	}
	return all
}

// drawnPolicy has an empty list where it includes all.
type drawnPolicy struct {
	state                                   string
	included, excluded                      []string
	platforms, notPlatforms                 []string
	places, notPlaces                       []string
	risks, controls, methods                []string
	filter                                  string
	atNight, needsAll, blocks, bindsSession bool
}

func matches(included, excluded []string, values ...string) bool {
	isIncluded := len(included) == 0
	for _, value := range values {
		if slices.Contains(excluded, value) {
			return false
		}
		isIncluded = isIncluded || slices.Contains(included, value)
	}
	return isIncluded
}

func (p drawnPolicy) passes(a attempt) bool {
	has := func(what string) bool { return slices.Contains(a.has, what) }
	trust := "AllTrusted"
	if a.place == "abroad" {
		trust = "untrusted"
	}
	applies := p.state == "enabled" && matches(p.risks, nil, a.risk) && matches(p.platforms, p.notPlatforms, a.platform) &&
		matches(p.places, p.notPlaces, a.place, trust) && (p.filter == "" || has("workstation") == (p.filter == "include")) &&
		(!p.atNight || has("night")) && matches(p.included, p.excluded, a.names...)
	if !applies || p.blocks {
		return !applies
	}
	met, asked := 0, len(p.controls)
	for _, control := range p.controls {
		if has(control) || (control == "mfa" && a.method != "password") {
			met++
		}
	}
	if len(p.methods) > 0 {
		if asked++; slices.Contains(p.methods, a.method) {
			met++
		}
	}
	return (met == asked || (!p.needsAll && met > 0)) && (!p.bindsSession || a.platform == "windows")
}

// drawnGuard is PIM's own MFA, or a context. PIM asks for MFA too where no policy targets the context.
type drawnGuard struct {
	byPIM    bool
	policies []drawnPolicy
}

func (g drawnGuard) passes(a attempt) bool {
	if len(g.policies) == 0 {
		return a.method != "password"
	}
	return !slices.ContainsFunc(g.policies, func(p drawnPolicy) bool { return !p.passes(a) })
}

// excludesByName reports whether a policy excludes the person's account, or one of their groups.
func (g drawnGuard) excludesByName(who person) bool {
	names := slices.DeleteFunc(slices.Clone(who.names), func(name string) bool { return name == "reader" || name == "guest" })
	return slices.ContainsFunc(g.policies, func(p drawnPolicy) bool { return !matches(nil, p.excluded, names...) })
}

type dice struct {
	*rand.Rand
	// focus is the first of the three parts that most changes are to, so that the policies of a pair overlap.
	focus int
}

func newDice(seed uint64) dice {
	random := rand.New(rand.NewPCG(seed, 0))
	return dice{random, random.IntN(1000)}
}

// some picks each of the choices with a chance of one in n.
func (d dice) some(n int, choices ...string) []string {
	return slices.DeleteFunc(choices, func(string) bool { return d.IntN(n) > 0 })
}

func (d dice) oneOf(choices ...string) string { return choices[d.IntN(len(choices))] }

// changed draws one part of a policy anew.
func (d dice) changed(p drawnPolicy) drawnPolicy {
	audience := []string{"ann", "bob", "cy", "admins", "glass", "hidden", "reader", "guest"}
	changes := []func(){
		func() { p.state = d.oneOf("enabled", "disabled", "enabledForReportingButNotEnforced") },
		func() { p.included = d.some(3, audience...) },
		func() { p.excluded = d.some(4, audience...) },
		func() { p.platforms = d.some(2, "windows", "iOS") },
		func() { p.notPlatforms = d.some(2, "windows", "iOS") },
		func() { p.places = d.some(2, "office", "branch", "AllTrusted") },
		func() { p.notPlaces = d.some(2, "office", "branch", "AllTrusted") },
		func() { p.risks = d.some(2, "medium", "high") },
		func() { p.filter = d.oneOf("", "include", "exclude") },
		func() { p.atNight = !p.atNight },
		func() { p.needsAll = !p.needsAll },
		func() { p.blocks = !p.blocks },
		func() { p.bindsSession = !p.bindsSession },
		func() { p.controls = d.some(2, "mfa", "compliantDevice", "domainJoinedDevice", "futureControl") },
		func() { p.methods = d.some(2, "password", "password,sms", "temporaryAccessPassOneTime", "fido2") },
	}
	part := d.focus + d.IntN(3)
	if d.IntN(4) == 0 {
		part = d.Int()
	}
	changes[part%len(changes)]()
	return p
}

func (d dice) policy() drawnPolicy {
	p := drawnPolicy{state: "enabled", blocks: d.IntN(5) == 0}
	if d.IntN(3) > 0 {
		p.controls = slices.Compact(d.some(2, "mfa", "mfa", "compliantDevice", "domainJoinedDevice"))
	} else {
		p.methods = append(d.some(2, "password,sms", "temporaryAccessPassOneTime"), "fido2")
	}
	for range d.IntN(5) {
		p = d.changed(p)
	}
	return p
}

func (d dice) guard() (g drawnGuard) {
	if g.byPIM = d.IntN(4) == 0; !g.byPIM {
		for range d.IntN(4) {
			g.policies = append(g.policies, d.policy())
		}
	}
	return g
}

// near draws a guard that is most often a small step from g, since two unrelated guards nearly always differ.
func (d dice) near(g drawnGuard) drawnGuard {
	if len(g.policies) == 0 || d.IntN(6) == 0 {
		return d.guard()
	}
	policies, i := slices.Clone(g.policies), d.IntN(len(g.policies))
	switch d.IntN(5) {
	case 0:
		policies = slices.Delete(policies, i, i+1)
	case 1:
		policies = append(policies, d.changed(policies[i]))
		fallthrough
	default:
		policies[i] = d.changed(policies[i])
	}
	return drawnGuard{policies: policies}
}

// graphJSON spells a policy as Graph does, with its lists in any order.
func (d dice) graphJSON(p drawnPolicy) []byte {
	type object = map[string]any
	list := func(items []string, ifEmpty ...string) []string {
		if items = append([]string{}, items...); len(items) == 0 {
			items = append(items, ifEmpty...)
		}
		d.Shuffle(len(items), func(i, j int) { items[i], items[j] = items[j], items[i] })
		return items
	}
	users := object{}
	for side, named := range map[string][]string{"include": p.included, "exclude": p.excluded} {
		among := func(ids ...string) []string {
			return slices.DeleteFunc(ids, func(id string) bool { return !slices.Contains(named, id) })
		}
		users[side+"Users"], users[side+"Groups"], users[side+"Roles"] = among("ann", "bob", "cy"), among("admins", "glass", "hidden"), among("reader")
		if users[side+"GuestsOrExternalUsers"] = nil; slices.Contains(named, "guest") {
			users[side+"GuestsOrExternalUsers"] = object{"guestOrExternalUserTypes": "internalGuest,b2bCollaborationGuest", "externalTenants": object{"membershipKind": "all"}}
		}
	}
	if len(p.included) == 0 {
		users["includeUsers"] = []string{"All"}
	}
	conditions := object{
		"applications": object{"includeAuthenticationContextClassReferences": []string{"c1"}, "includeApplications": list(nil), "applicationFilter": nil},
		"users":        users, "clientAppTypes": []string{"all"}, "signInRiskLevels": list(p.risks), "userRiskLevels": list(nil), "devices": nil, "times": nil,
		"platforms": object{"includePlatforms": list(p.platforms, "all"), "excludePlatforms": list(p.notPlatforms)},
		"locations": object{"includeLocations": list(p.places, "All"), "excludeLocations": list(p.notPlaces)},
	}
	if p.filter != "" {
		conditions["devices"] = object{"deviceFilter": object{"mode": p.filter, "rule": `device.extensionAttribute1 -eq "PAW"`}}
	}
	if p.atNight {
		conditions["times"] = object{"includeDays": object{"startTime": "22:00", "endTime": "06:00"}}
	}
	id := fmt.Sprint(d.Int())
	grant := object{"operator": map[bool]string{true: "AND", false: "OR"}[p.needsAll], "builtInControls": list(p.controls), "termsOfUse": list(nil),
		"authenticationStrength@odata.context": "policies('" + id + "')", "authenticationStrength": nil}
	if len(p.methods) > 0 {
		grant["authenticationStrength"] = object{"id": id, "displayName": id, "allowedCombinations": list(p.methods),
			"requirementsSatisfied": map[bool]string{true: "none", false: "mfa"}[slices.Contains(p.methods, "password")]}
	}
	if p.blocks {
		grant = object{"operator": "OR", "builtInControls": []string{"block"}}
	}
	return []byte(jsonText(object{
		"id": id, "displayName": id, "state": p.state, "conditions": conditions, "grantControls": grant,
		"sessionControls": object{"secureSignInSession": object{"isEnabled": p.bindsSession}},
	}))
}

func (d dice) asRead(t *testing.T, g drawnGuard) reference.Guard {
	if g.byPIM {
		return reference.Guard{MFA: true}
	}
	var texts []string
	for _, i := range d.Perm(len(g.policies)) {
		texts = append(texts, string(d.graphJSON(g.policies[i])))
	}
	return guardOf(t, texts...)
}

// guardOf reads policies of the context c1. The members of the group "hidden" cannot be read.
func guardOf(t *testing.T, policies ...string) reference.Guard {
	t.Helper()
	access := reference.Access{Contexts: []reference.Context{{ID: "c1", Published: true}}, Groups: map[string]reference.Membership{}}
	for _, text := range policies {
		var w wireAccessPolicy
		if err := json.Unmarshal([]byte(text), &w); err != nil {
			t.Fatal(err, text)
		}
		access.Policies = append(access.Policies, w.decode())
	}
	target := policy.Target{RoleID: "62e90394-69f5-4237-9190-012177145e10"}
	for _, id := range access.GroupsToRead("c1", target) {
		var group reference.Membership
		for _, who := range people {
			if id == "hidden" {
				group.NotChecked = &reference.NotCheckedError{}
			} else if slices.Contains(who.names, id) {
				group.Users = append(group.Users, reference.Principal{ID: who.names[0]})
			}
		}
		access.Groups[id] = group
	}
	return reference.Guard{Context: access.Judge("c1", target)}
}

func TestNoSignInGainsFromAChangeThatIsNoWeakening(t *testing.T) {
	attempts := everyAttempt()
	const pairs = 1400
	var silent int
	for seed := range uint64(pairs) {
		d := newDice(seed)
		old := d.guard()
		now := d.near(old)
		was, is := d.asRead(t, old), d.asRead(t, now)
		if reference.Weakening(was, is) != "" {
			continue
		}
		silent++
		for _, a := range attempts {
			if old.passes(a) || !now.passes(a) {
				continue
			}
			// In place of PIM's own MFA, a plan names the emergency accounts, or says that it could not count them.
			isReported := slices.Contains(is.Context.EmergencyAccounts, a.names[0]) || (is.Context.NotChecked != nil && now.excludesByName(a.person))
			if !old.byPIM || !isReported {
				t.Fatalf("seed %d: no weakening is reported, and\n%+v\nfails\n%+v\nand passes\n%+v", seed, a, old, now)
			}
		}
	}
	if silent < pairs/4 || silent > pairs*3/4 {
		t.Errorf("%d of %d pairs are no weakening, so the draw shows little", silent, pairs)
	}
}

func TestACopyOrAStricterContextIsNoWeakening(t *testing.T) {
	for seed := range uint64(300) {
		d := newDice(seed)
		old := drawnGuard{policies: append(d.guard().policies, d.policy())}
		tightened := slices.Clone(old.policies)
		switch p := &tightened[0]; d.IntN(4) {
		case 0:
			p.included, p.excluded, p.risks = nil, p.excluded[len(p.excluded)/2:], nil
		case 1:
			p.places, p.notPlatforms, p.filter, p.atNight = nil, nil, "", false
		case 2:
			p.needsAll, p.methods = true, p.methods[len(p.methods)/2:]
		default:
			p.blocks = true
		}
		inside, outside := old.policies[0], old.policies[0]
		inside.places, outside.notPlaces = []string{"AllTrusted"}, append([]string{"AllTrusted"}, outside.notPlaces...)
		for name, policies := range map[string][]drawnPolicy{
			"a copy": old.policies, "one more policy": append(slices.Clone(old.policies), d.policy()),
			"a stricter policy": tightened, "a policy in two halves": append([]drawnPolicy{inside, outside}, old.policies[1:]...),
		} {
			if reason := reference.Weakening(d.asRead(t, old), d.asRead(t, drawnGuard{policies: policies})); reason != "" {
				t.Fatalf("seed %d, %s: %s\nfrom %+v\nto %+v", seed, name, reason, old.policies, policies)
			}
		}
	}
}
