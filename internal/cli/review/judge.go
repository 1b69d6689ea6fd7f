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

// policyCase is all that a plan does to one policy.
type policyCase struct {
	about      policy.Subject
	provider   planjson.Provider
	unresolved bool

	stating, restoring []planjson.Resource
	// held is what the plan's states show of the policy, and live what the tenant does. unread says why it was needed and is nil.
	held, live policy.Rules
	unread     string
	// directory is nil where the tenant is not asked.
	directory reference.Directory

	// What one resource marks as sensitive is hidden for all. anonymous is for the role, group or scope.
	sensitive []policy.Key
	anonymous bool

	before           policy.Rules
	together         policy.Intent
	contextUnchecked bool
}

func (c *policyCase) judge(ctx context.Context, r *Review) {
	if len(c.stating)+len(c.restoring) == 0 {
		return
	}
	if c.directory == nil {
		c.directory = unasked{}
	}
	if group := c.about.Target.GroupID; group != "" && !c.unresolved {
		c.about.GroupName = c.directory.Names(ctx, policy.Approvers{Groups: policy.TextSet{group}})[group]
	}
	if c.unread != "" {
		r.Note(c.noteOnUnread())
	}
	for _, resource := range c.restoring {
		r.Add(Change{
			Class: NotJudged, Setting: "on_destroy", To: "(values from before Terraform)",
			Why:    "The destroy restores earlier values, which the plan's JSON does not show. Terraform's warnings name those that are weaker.",
			Reason: reasonOf(resource.New),
		}, c.placeOf(resource))
	}

	c.before = c.live.Merge(c.held)
	var changes []review.Change
	for _, resource := range c.stating {
		resource.New.Want = resource.New.Want.WithLiveItems(c.before)
		c.together = c.together.With(resource.New.Intent)
		changes = append(changes, review.Change{Intent: resource.New.Intent})
	}
	findings := make([][]review.Finding, len(changes))
	for i, change := range changes {
		judged := review.Case{
			Target: c.about.Target, Unresolved: c.unresolved, Policy: policy.Snapshot{Live: policy.Live{Rules: c.before}, Found: c.before},
			Change: change, Others: slices.Concat(changes[:i], changes[i+1:]),
		}
		findings[i] = review.Judge(judged, judged.Questions().Ask(ctx, c.directory, c.about.Target))
	}
	c.contextUnchecked = slices.ContainsFunc(slices.Concat(findings...), func(f review.Finding) bool {
		return f.Kind == review.NotChecked && f.Key.Rule == policy.ActivationContext
	})
	for i, resource := range c.stating {
		for _, change := range c.changes(resource.New, findings[i]) {
			r.Add(change, c.placeOf(resource))
		}
	}
}

// changes gives a row to each setting that changes, to each warning, and to what is not known yet.
func (c *policyCase) changes(planned *planjson.New, findings []review.Finding) (rows []Change) {
	want := planned.Want.WithoutVacuous(c.live).Unmet(c.before)
	for k := range want.Keys() {
		class, why := c.classify(planned, k, findings)
		if class == Weakening || !slices.Contains(planned.Unknown, k) {
			rows = append(rows, c.row(planned, k, class, why))
		}
	}
	for _, f := range findings {
		if !slices.Contains([]review.Kind{review.Weakening, review.NotJudged, review.NotChecked}, f.Kind) && !c.isUnseen(f.Key) {
			rows = append(rows, c.row(planned, f.Key, Warning, warningText(f)))
		}
	}
	return append(rows, c.unknownRows(planned)...)
}

// isUnseen holds for a setting whose present value could not be had.
func (c *policyCase) isUnseen(k policy.Key) bool {
	return c.unresolved || (c.unread != "" && !c.before.States(k))
}

const whyUnrefreshed = "The plan was not refreshed: it was made with -refresh=false, or the provider's arguments are not known until apply."

func (c *policyCase) classify(planned *planjson.New, k policy.Key, findings []review.Finding) (Class, string) {
	// The provider's plan may have read what each context demands.
	mayBeNoWeaker := k == policy.ContextClaim && c.contextUnchecked && c.directory == (unasked{})
	if i := slices.IndexFunc(findings, func(f review.Finding) bool { return f.Kind == review.Weakening && f.Key == k }); i >= 0 && !mayBeNoWeaker {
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
		return NotJudged, "Whether this exchange is weaker depends on what Conditional Access demands for the context, which was not read. Give --tenant a recording that has it."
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
