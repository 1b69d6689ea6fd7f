package provider_test

import (
	"testing"

	"terraform-provider-pim/internal/fixture"
)

func TestAReasonLetsOneWeakeningThrough(t *testing.T) {
	t.Parallel()
	for name, write := range styles {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			config := func(duration, reason string) string { return write("p", exchange, limit(duration), because(reason)) }
			w.apply(config("PT9H", " ")).fails("Weakening", "weakening_reason").sendsPatches(0)
			w.apply(config("PT9H", "CHG-1")+write("other", global, limit("PT9H"))).fails("Weakening", "Global Administrator").sendsPatches(0)
			w.converge(config("PT9H", "CHG-1")).warns("Weakening", "PT8H to PT9H", `"CHG-1"`)
			w.holds(exchange, expirationRule, lasts("PT9H"))

			w.apply(config("PT10H", "CHG-1")).fails("spent").sendsPatches(0)
			w.apply(config("PT10H", " chg-1")).fails("spent").sendsPatches(0)
			w.apply(config("PT10H", "CHG-1"), "-replace="+addressOf(write)).fails("spent").sendsPatches(0)
			w.apply(curtain(0)+write("p", exchange, rules{expirationRule: "maximum_duration = " + unknown(`"PT10H"`)}, because("CHG-1")), "-replace="+addressOf(write)).
				fails("spent weakening_reason").sendsPatches(0)
			w.run("taint", addressOf(write)).passes()
			w.apply(config("PT10H", "CHG-1")).fails("spent").sendsPatches(0)
			w.converge(config("PT10H", "CHG-2")).warns("Weakening", `"CHG-2"`)
			w.holds(exchange, expirationRule, lasts("PT10H"))
		})
	}
}

func TestAReasonStaysSpentAtAnotherAddress(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("old", exchange, limit("PT9H"), because("CHG-1"))).passes()
	w.apply(wholePolicy("new", exchange, limit("PT10H"), because(" chg-1"))).fails("spent").sendsPatches(0)
	w.apply(w.alias() + wholePolicy("new", exchange, limit("PT10H"), because("CHG-1"), viaAlias)).fails("spent").sendsPatches(0)
	gatedAlias := w.alias()
	w.arguments = ""
	w.apply(gatedAlias + wholePolicy("new", exchange, limit("PT10H"), because("CHG-1"), viaAlias)).fails("spent").sendsPatches(0)
	w.arguments = gate
	w.converge(wholePolicy("new", exchange, limit("PT9H"), because("CHG-1")))
	w.converge(wholePolicy("newer", exchange, limit("PT10H"), because("CHG-2"))).warns("Weakening", `"CHG-2"`)
	w.holds(exchange, expirationRule, lasts("PT10H"))
}

// The apply would destroy the state that has the reason, and a second try would then pass.
func TestASpentReasonAtAnotherAddressIsRefusedByAPlanThatCannotJudge(t *testing.T) {
	t.Parallel()
	renamed := func(role, duration, reason string) string {
		return curtain(0) + block("resource", "pim_role_policy", "new",
			"role = "+role, "activation = { expiration = { maximum_duration = "+duration+" } }", because(reason))
	}
	const role, duration = `"Exchange Administrator"`, `"PT12H"`
	for name, c := range map[string]struct{ arguments, role, duration string }{
		"the value":  {gate, role, unknown(duration)},
		"the role":   {gate, unknown(role), duration},
		"the tenant": {gate + "\ntenant_id = " + unknown(`"`+fixture.TenantID+`"`), role, duration},
		"the gate":   {"weakening = " + unknown(`"error"`), role, duration},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			w.apply(wholePolicy("old", exchange, limit("PT9H"), because("CHG-1"))).passes()
			w.arguments = c.arguments
			w.plan(renamed(c.role, c.duration, "CHG-1")).fails("spent weakening_reason", "Remove weakening_reason")
			w.converge(renamed(c.role, c.duration, "CHG-2")).warns("Weakening", `"CHG-2"`)
			w.holds(exchange, expirationRule, lasts("PT12H"))
		})
	}
}

// A renamed resource is planned in the same way when the old one has been refreshed and not yet planned.
func TestTheSpentReasonOfATaintedResourceIsRefusedByAPlanThatCannotJudge(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct{ arguments, duration string }{
		"the value":  {gate, unknown(`"PT12H"`)},
		"the tenant": {gate + "\ntenant_id = " + unknown(`"`+fixture.TenantID+`"`), `"PT12H"`},
		"the gate":   {"weakening = " + unknown(`"error"`), `"PT12H"`},
	} {
		t.Run(name, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate
			w.apply(wholePolicy("p", exchange, limit("PT9H"), because("CHG-1"))).passes()
			w.run("taint", "pim_role_policy.p").passes()
			w.arguments = c.arguments
			longer := func(reason string) string {
				return curtain(0) + wholePolicy("p", exchange, rules{expirationRule: "maximum_duration = " + c.duration}, because(reason))
			}
			w.plan(longer("CHG-1")).fails("spent weakening_reason", "Remove weakening_reason")
			w.converge(longer("CHG-2")).warns("Weakening", `"CHG-2"`)
			w.holds(exchange, expirationRule, lasts("PT12H"))
		})
	}
}

func TestASpentReasonAtAnotherAddressDoesNotCoverWhatOnlyTheApplyFinds(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("old", exchange, limit("PT9H"), because("CHG-1"))).passes()
	w.plan(wholePolicy("new", exchange, limit("PT9H"), because("CHG-1")), "-out=saved").passes()
	w.edit(exchange, expirationRule, lasts("PT1H"))
	w.applySaved("saved").fails("spent").sendsPatches(0)
}

// counted takes lists of a role, a duration and a reason.
func counted(items string, lines ...string) string {
	return "locals { items = [" + items + "] }\n" + block("resource", "pim_role_policy", "p", append(lines, `
		count            = length(local.items)
		role             = local.items[count.index][0]
		activation       = { expiration = { maximum_duration = local.items[count.index][1] } }
		weakening_reason = local.items[count.index][2]`)...)
}

func TestAReasonStaysSpentWhenACountShifts(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(counted(`["User Administrator", "PT1H", ""], ["Exchange Administrator", "PT9H", "CHG-1"]`)).passes()
	w.apply(counted(`["Exchange Administrator", "PT12H", "CHG-1"]`)).fails("spent").sendsPatches(0)
	w.converge(counted(`["Exchange Administrator", "PT9H", "CHG-1"]`)).sendsPatches(0)
	w.holds(exchange, expirationRule, lasts("PT9H"))
}

func TestAReasonThatShiftsDoesNotExcuseTheRestoreOfAnotherRole(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(counted(`["Global Administrator", "PT1H", ""], ["Exchange Administrator", "PT9H", "CHG-1"]`, restore)).passes()
	w.apply(counted(`["Exchange Administrator", "PT9H", "CHG-1"]`, restore)).fails("spent").sendsPatches(0)
	w.holds(global, expirationRule, lasts("PT1H"))
	w.converge(counted(`["Exchange Administrator", "PT9H", "CHG-2"]`, restore)).warns("Weakening", "Global Administrator", `"CHG-2"`)
	w.holds(global, expirationRule, lasts("PT8H"))
	w.holds(exchange, expirationRule, lasts("PT9H"))
}

func TestAReasonIsSpentOnlyByAnApplyThatSucceeds(t *testing.T) {
	w := newWorld(t)
	w.arguments = gate
	w.apply(wholePolicy("p", exchange, limit("PT1H"))).passes()
	looser := wholePolicy("p", exchange, limit("PT2H"), because("CHG-1"))
	w.server.Inject(fixture.Fault{Kind: fixture.GraphError, Code: "InvalidPolicy", Times: 1, Match: isPatch})
	w.apply(looser).fails("InvalidPolicy")
	w.converge(looser)
	w.holds(exchange, expirationRule, lasts("PT2H"))
}

func TestAReasonCoversTheRestoreOfAReplacementAndNoBaseline(t *testing.T) {
	t.Parallel()
	for _, lifecycle := range []string{"", "lifecycle { create_before_destroy = true }"} {
		t.Run(lifecycle, func(t *testing.T) {
			w := newWorld(t)
			w.arguments = gate + "\nbaselines = [\"cisa-scuba\"]"
			w.apply(wholePolicy("p", members, limit("PT1H"), restore, lifecycle)).passes()
			w.apply(wholePolicy("p", exchange, limit("PT1H"), restore, lifecycle, because("CHG-1"))).passes().warns("Weakening member", "CHG-1")
			w.holds(members, expirationRule, lasts("PT8H"))
			w.plan(wholePolicy("p", global, rules{approvalRule: "required = false"}, because("CHG-2"))).fails("MS.AAD.7.6v1")
		})
	}
}
