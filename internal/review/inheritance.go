package review

import "terraform-provider-pim/internal/policy"

// Offer announces the values from before Terraform that a resource holds or hands over.
func (r *Reviewer) Offer(c Change) {
	r.Announce(c)
	if c.meets(r.othersOf(c), nil) {
		r.ledger.publish(c)
	}
}

// Inherit returns those values, for the settings that c has just applied.
func (r *Reviewer) Inherit(c Change) (original policy.Rules) {
	for _, other := range r.othersOf(c).where(Change.offers) {
		original = other.Want.Filter(c.Want.States).Merge(original)
	}
	r.ledger.noteUnoffered(c.Target, c.Want.Except(original))
	return original
}

// NotRestored says what becomes of the earlier values that a restore leaves to another resource.
func (r *Reviewer) NotRestored(c Change, left policy.Rules) (found []Finding) {
	lost := left.Filter(r.ledger.noteUnoffered(c.Target, nil).States)
	if passed := left.Except(lost); len(passed) > 0 {
		found = append(found, Finding{Kind: HandedOver, Title: "earlier values go to the resource that manages them next",
			Detail: "They are not put back now, and that resource restores them in its turn. Should its apply fail, note them:\n\n" + ListValues(passed)})
	}
	if len(lost) > 0 {
		found = append(found, Finding{Kind: HandedOver, Title: "note these earlier values, which no resource holds any more",
			Detail: "Another resource manages the settings now. It was applied first, without the notes that the plan left in .terraform/pim, " +
				"so it can go back only to what it found. A moved block keeps the values with the resource.\n\n" + ListValues(lost)})
	}
	return found
}
