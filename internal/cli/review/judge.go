package review

import (
	"context"
	"slices"
	"strings"

	"terraform-provider-pim/internal/cli/planjson"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
	"terraform-provider-pim/internal/pim/review"
)

func (c *policyCase) judge(ctx context.Context, r *Review) {
	if c.directory == nil {
		c.directory = unasked{}
	}
	if group := c.about.Target.GroupID; group != "" && !c.unresolved {
		c.about.GroupName = c.directory.Names(ctx, policy.Approvers{Groups: policy.TextSet{group}})[group]
	}
	switch {
	case !c.needs.tenant():
	case c.unread != "":
		r.Note(c.noteOnUnread())
	default:
		r.rely(c.source)
	}
	c.addFindings(ctx, r)
	c.addChanges(ctx, r)
	c.addDrift(ctx, r)
}

// judgeByContexts spares the requests about approvers, for a caller that has no use for those findings.
func (c *policyCase) judgeByContexts(ctx context.Context, each review.Case) []review.Finding {
	return review.Judge(each, reference.Questions{Claims: each.Questions().Claims}.Ask(ctx, c.directory, c.about.Target))
}

func isContextUnchecked(f review.Finding) bool {
	return f.Kind == review.NotChecked && f.Key.Rule == policy.ActivationContext
}

// weakeningOf returns the index of a setting's weakening, or -1.
func weakeningOf(findings []review.Finding, k policy.Key) int {
	return slices.IndexFunc(findings, func(f review.Finding) bool { return f.Kind == review.Weakening && f.Key == k })
}

func (c *policyCase) addChanges(ctx context.Context, r *Review) {
	for _, resource := range c.untold {
		r.AddRow(Change{
			Class: NotJudged, Setting: "on_destroy", To: "(values from before Terraform)", Reason: reasonOf(resource.New),
			Why: "The destroy restores earlier values, which the plan's JSON does not show. Give --log the whole output of terraform plan -json.",
		}, c.placeOf(resource))
	}
	if len(c.writers) == 0 {
		return
	}
	c.before = c.found()
	cases := c.cases()
	findings := make([][]review.Finding, len(cases))
	for i, each := range cases {
		findings[i] = review.Judge(each, each.Questions().Ask(ctx, c.directory, c.about.Target))
		sent := *c.writers[i].planned
		sent.Intent = each.Change.Over(c.before, each.Others).Intent
		sent.Want = sent.Want.WithoutVacuous(c.live)
		c.writers[i].planned, c.together = &sent, c.together.With(sent.Intent)
	}
	c.contextUnchecked = slices.ContainsFunc(slices.Concat(findings...), isContextUnchecked)
	for i, w := range c.writers {
		for _, change := range c.changes(w, findings[i]) {
			change.Restored = w.restores
			r.AddRow(change, c.placeOf(w.Resource))
		}
	}
}

// changes gives a row to each setting that changes, to each warning, and to what is not known yet.
func (c *policyCase) changes(w writer, findings []review.Finding) (rows []Change) {
	planned := w.planned
	for k := range planned.Want.Keys() {
		class, why := c.classify(planned, k, findings)
		switch said, warned := w.weakeningSaid(k); {
		// The provider has read the live policy and Conditional Access. It knows better where tfpim could not, or found another value.
		case warned && class != Weakening && (class == NotJudged || (!c.held.States(k) && said.Old != c.before.Show(k))):
			rows = append(rows, c.rowOfSaid(planned, said))
		case planned.Want.Agrees(c.before, k):
		case class == Weakening || !slices.Contains(planned.Unknown, k):
			rows = append(rows, c.row(w, k, class, why))
		}
	}
	for _, f := range findings {
		if !slices.Contains([]review.Kind{review.Weakening, review.NotJudged, review.NotChecked}, f.Kind) && !c.isUnseen(f.Key) {
			rows = append(rows, c.row(w, f.Key, Warning, warningText(f)))
		}
	}
	return append(rows, c.unknownRows(w)...)
}

// weakeningSaid finds the provider's own warning that a setting is weakened.
func (w writer) weakeningSaid(k policy.Key) (review.Finding, bool) {
	for _, m := range w.warnings {
		if m.Kind == review.Weakening && m.Key == k && (!m.OnlyIfReplaced || w.planned.Created) {
			return m.Finding, true
		}
	}
	return review.Finding{}, false
}

// isUnseen holds for a setting whose present value could not be had.
func (c *policyCase) isUnseen(k policy.Key) bool {
	return c.unresolved || (c.unread != "" && !c.before.States(k))
}

const whyUnrefreshed = "The plan was not refreshed: it was made with -refresh=false, or the provider's arguments are not known until apply."

func (c *policyCase) classify(planned *planjson.New, k policy.Key, findings []review.Finding) (Class, string) {
	// The provider's plan may have read what each context demands.
	mayBeNoWeaker := k == policy.ContextClaim && c.contextUnchecked && c.directory == (unasked{})
	if i := weakeningOf(findings, k); i >= 0 && !mayBeNoWeaker {
		return Weakening, policy.Capitalised(findings[i].Why) + "."
	}
	switch {
	case planned.Unrefreshed:
		return NotJudged, whyUnrefreshed
	case c.unresolved:
		return NotJudged, "The policy or the rule is not known until apply."
	case c.isUnseen(k):
		return NotJudged, "The resource is new, and its policy could not be read."
	case c.contextUnchecked && guardsSignIn(k) && c.before.Guarded():
		return NotJudged, "Whether this exchange is weaker depends on what Conditional Access demands for the context, which was not read. Sign in, or give --tenant a recording that has it."
	case guardsSignIn(k) && c.before.Guarded() && slices.ContainsFunc(guardKeys, c.isUnknown):
		return NotJudged, "Whether this is weaker depends on MFA or on the authentication context, which may not be known until apply."
	}
	ifUnknownsGo, ifUnknownsStay := c.together.Over(c.before), c.before.Merge(c.together.Want)
	for _, l := range append(policy.Loosenings(c.before, ifUnknownsGo), policy.Loosenings(c.before, ifUnknownsStay)...) {
		if l.Key == k && slices.ContainsFunc(l.HangsOn, c.isUnknown) {
			return NotJudged, "Whether this is weaker depends on " + pathOf(l.HangsOn[0]) + ", which may not be known until apply."
		}
	}
	return NoWeaker, ""
}

func (c *policyCase) isUnknown(k policy.Key) bool { return slices.Contains(c.together.Unknown, k) }

// warningText puts a finding's first paragraph, and a list that it leads to, on one line.
func warningText(f review.Finding) string {
	detail, rest, _ := strings.Cut(f.Detail, "\n\n")
	if strings.HasSuffix(detail, ":") {
		list, _, _ := strings.Cut(rest, "\n\n")
		detail += " " + strings.Join(strings.Fields(list), " ")
	}
	switch f.Kind {
	case review.ApproversRemoved:
		return detail
	case review.TwoOwners:
		return "Two resources manage this setting. " + detail
	}
	return policy.Capitalised(f.Title) + ". " + detail
}
