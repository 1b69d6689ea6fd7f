package provider_test

import (
	"fmt"
	"maps"
	"regexp"
	"slices"
	"strings"

	"pgregory.net/rapid"

	"terraform-provider-pim/internal/fixture"
)

// drawnSetting is a setting that the test draws, with a few positions.
type drawnSetting struct {
	ruleID, name string
	// words is how a finding names it.
	words     string
	positions []position
	looser    func(d *drawnSetting, before, after reading) bool
}

type position struct {
	hcl   string
	store func(fixture.Rule)
}

func (d *drawnSetting) String() string { return d.words }

// reading is the position of some settings.
type reading map[*drawnSetting]int

func read(stored map[string]fixture.Rule) reading {
	r := reading{}
	for _, d := range drawnSettings {
		r[d] = slices.IndexFunc(d.positions, func(p position) bool {
			edited := fixture.Rule(decode(encode(stored[d.ruleID])))
			p.store(edited)
			return sameRule(stored[d.ruleID], edited)
		})
	}
	return r
}

// Positions run from the strictest to the loosest, unless the setting says otherwise.
func further(d *drawnSetting, before, after reading) bool { return after[d] > before[d] }

func plainSetting(ruleID, name, words, graph string, values ...string) *drawnSetting {
	d := &drawnSetting{ruleID: ruleID, name: name, words: words + " " + name, looser: further}
	for _, value := range values {
		d.positions = append(d.positions, position{value, storeJSON(fmt.Sprintf(graph, value))})
	}
	return d
}

func enablementSetting(index int) *drawnSetting {
	k := knobsOf(enablementRule)[index]
	return &drawnSetting{ruleID: enablementRule, name: k.name, words: "activation enablement " + k.name, looser: further,
		positions: []position{{"true", k.choices[1].store}, {"false", k.choices[0].store}}}
}

var (
	mfaSetting      = enablementSetting(0)
	contextSetting  = plainSetting(contextRule, "enabled", "authentication context", `{"isEnabled":%s}`, "false", "true")
	approvalSetting = plainSetting(approvalRule, "required", "activation approval", `{"setting":{"isApprovalRequired":%s}}`, "true", "false")

	drawnSettings = func() []*drawnSetting {
		mfaSetting.looser = func(d *drawnSetting, before, after reading) bool {
			return further(d, before, after) && after[contextSetting] == 0
		}
		contextSetting.looser = func(d *drawnSetting, before, after reading) bool {
			return after[d] < before[d] && after[mfaSetting] == 1
		}
		approvers := &drawnSetting{ruleID: approvalRule, name: "approvers", words: "approval approvers",
			looser: func(d *drawnSetting, before, after reading) bool {
				return further(d, before, after) && before[approvalSetting] == 0
			}}
		for i, hcl := range []string{fmt.Sprintf("{ user_ids = [%q] }", userA), fmt.Sprintf("{ user_ids = [%q], group_ids = [%q] }", strings.ToUpper(userA), groupA)} {
			stored := strings.Join([]string{user(userA), group(groupA)}[:i+1], ",")
			approvers.positions = append(approvers.positions, position{hcl, storeJSON(`{"setting":{"approvalStages":[{"primaryApprovers":[` + stored + `]}]}}`)})
		}
		return []*drawnSetting{
			approvers, approvalSetting, contextSetting, mfaSetting, enablementSetting(1), enablementSetting(2),
			plainSetting(expirationRule, "maximum_duration", "activation expiration", `{"maximumDuration":%s}`, `"PT1H"`, `"PT4H"`, `"PT8H"`),
			plainSetting(adminMailRule, "level", "activation admin notification", `{"notificationLevel":%s}`, `"All"`, `"None"`),
			plainSetting(adminMailRule, "recipients", "activation admin notification", `{"notificationRecipients":%s}`, `["A@example.com","b@example.com"]`, `["a@example.com"]`),
		}
	}()
)

// portalEdit puts a setting at a position.
type portalEdit struct {
	*drawnSetting
	to int
}

func drawPortalEdits(t *rapid.T, label string, most int) (edits []portalEdit) {
	for _, d := range rapid.SliceOfN(rapid.SampledFrom(drawnSettings), 0, most).Draw(t, label) {
		edits = append(edits, portalEdit{d, rapid.IntRange(0, len(d.positions)-1).Draw(t, "to")})
	}
	return edits
}

// actor is one resource: a whole policy, or the rule that ruleID names.
type actor struct {
	name, ruleID                   string
	aliased, restores, createFirst bool

	// The rest is drawn for each round.
	states           reading
	ignores          map[*drawnSetting]bool
	body             string
	follows          string
	excused, replace bool
}

func (a actor) typeName() string {
	if a.ruleID == "" {
		return "pim_role_policy"
	}
	return ruleType(a.ruleID)
}

func (a actor) address() string { return a.typeName() + "." + a.name }

func (a actor) pathOf(d *drawnSetting) []string {
	switch name := nameOf(d.ruleID); {
	case a.ruleID != "":
		return []string{d.name}
	case name.recipient != "":
		return []string{name.appliesTo, "notifications", name.recipient, d.name}
	default:
		return []string{name.appliesTo, name.kind, d.name}
	}
}

func oneIn(t *rapid.T, n int, label string) bool {
	return rapid.SampledFrom(append(make([]bool, n-1), true)).Draw(t, label)
}

func drawActors(t *rapid.T) (actors []actor) {
	for i, ruleID := range []string{"", "", enablementRule, contextRule} {
		actors = append(actors, actor{
			name: fmt.Sprint("r", i), ruleID: ruleID,
			aliased: oneIn(t, 4, "aliased"), restores: oneIn(t, 3, "restores"), createFirst: oneIn(t, 6, "create first"),
		})
	}
	return actors
}

// pipeline is the way from a plan to its apply.
type pipeline struct {
	saved bool
	// applyIn is "" for a fresh checkout, or names a folder that lasts.
	applyIn string
	// decoy is set where another plan is saved under the same name in between.
	decoy bool
	edits []portalEdit
}

func drawPipeline(t *rapid.T) pipeline {
	if oneIn(t, 4, "one step") {
		return pipeline{}
	}
	return pipeline{
		saved: true, applyIn: rapid.SampledFrom([]string{"", "deploy", "config"}).Draw(t, "folder"),
		decoy: oneIn(t, 3, "decoy"), edits: drawPortalEdits(t, "edits before the apply", 2),
	}
}

// round is one plan and its apply.
type round struct {
	number, parallelism int
	gated               bool
	pipeline            pipeline
	actors              []actor
	// edits are made between one resource's apply and the next.
	edits []portalEdit
}

func drawRound(t *rapid.T, actors []actor, number int) round {
	r := round{
		number: number, parallelism: rapid.SampledFrom([]int{10, 1}).Draw(t, "parallelism"),
		gated: oneIn(t, 2, "gated"), pipeline: drawPipeline(t), edits: drawPortalEdits(t, "edits between", 2),
	}
	unknowns := oneIn(t, 2, "unknowns")
	owned := map[*drawnSetting]bool{}
	for _, a := range rapid.Permutation(actors).Draw(t, "order") {
		if oneIn(t, 5, "absent") {
			continue
		}
		a.states, a.ignores, a.excused, a.replace = reading{}, map[*drawnSetting]bool{}, oneIn(t, 2, "excused"), oneIn(t, 5, "replace")
		if len(r.actors) > 0 && oneIn(t, 4, "follows") {
			// Only in the order of names, so that no round reverses a dependency that the state holds.
			if last := r.actors[len(r.actors)-1]; last.name < a.name {
				a.follows = last.address()
			}
		}
		values := tree{}
		for _, d := range drawnSettings {
			switch {
			case a.ruleID != "" && a.ruleID != d.ruleID:
			case !owned[d] && oneIn(t, 2, "states"):
				owned[d], a.states[d], a.ignores[d] = true, rapid.IntRange(0, len(d.positions)-1).Draw(t, "position"), oneIn(t, 5, "ignores")
				values.put(a.pathOf(d), d.positions[a.states[d]].hcl)
			case oneIn(t, 5, "null"):
				path := a.pathOf(d)
				values.put(path[:rapid.IntRange(1, len(path)).Draw(t, "depth")], "null")
			}
		}
		a.body = values.render(func() bool { return unknowns && oneIn(t, 5, "unknown") })
		r.actors = append(r.actors, a)
	}
	return r
}

// tree is an object in HCL. A branch with children is an object too.
type tree map[string]*branch

type branch struct {
	hcl      string
	children tree
}

func (tr tree) put(path []string, hcl string) {
	if tr[path[0]] == nil {
		tr[path[0]] = &branch{hcl: hcl, children: tree{}}
	}
	if len(path) > 1 {
		tr[path[0]].children.put(path[1:], hcl)
	}
}

var itemOfASet = regexp.MustCompile(`"[^"]*[@-][^"]*"`)

func (tr tree) render(hide func() bool) (lines string) {
	maybeHidden := func(hcl string) string {
		if hide() {
			return unknown(hcl)
		}
		return hcl
	}
	for _, name := range slices.Sorted(maps.Keys(tr)) {
		hcl := itemOfASet.ReplaceAllStringFunc(tr[name].hcl, maybeHidden)
		if len(tr[name].children) > 0 {
			hcl = "{\n" + tr[name].children.render(hide) + "}"
		}
		lines += name + " = " + maybeHidden(hcl) + "\n"
	}
	return lines
}

func (r round) reason() string { return fmt.Sprint("round ", r.number) }

func (r round) arguments() string {
	if r.gated {
		return gate
	}
	return ""
}

func (r round) flags() []string {
	flags := []string{fmt.Sprint("-parallelism=", r.parallelism)}
	for _, a := range r.actors {
		if a.replace {
			flags = append(flags, "-replace="+a.address())
		}
	}
	return flags
}

func (r round) hasUnknowns() bool {
	return slices.ContainsFunc(r.actors, func(a actor) bool { return strings.Contains(a.body, "curtain") })
}

func (r round) config(ref fixture.Ref, alias string) string {
	config := curtain(r.number) + alias
	for _, a := range r.actors {
		lines := []string{choose(ref), a.body}
		var ignored []string
		for _, d := range drawnSettings {
			if a.ignores[d] {
				ignored = append(ignored, strings.Join(a.pathOf(d), "."))
			}
		}
		for line, wanted := range map[string]bool{viaAlias: a.aliased, restore: a.restores, because(r.reason()): a.excused, after(a.follows): a.follows != ""} {
			if wanted {
				lines = append(lines, line)
			}
		}
		if a.ruleID != "" {
			lines = append(lines, chooseRule(a.ruleID))
		}
		lifecycle := fmt.Sprintf("lifecycle {\ncreate_before_destroy = %t\nignore_changes = [%s]\n}", a.createFirst, strings.Join(ignored, ", "))
		config += block("resource", a.typeName(), a.name, append(lines, lifecycle)...)
	}
	return config
}

// managed is what the round's resources state, less what is ignored by one that stays.
func (r round) managed(actions map[string]string) reading {
	managed := reading{}
	for _, a := range r.actors {
		isNew := actions[a.address()] == "create" || actions[a.address()] == "replace"
		for d, position := range a.states {
			if isNew || !a.ignores[d] {
				managed[d] = position
			}
		}
	}
	return managed
}
