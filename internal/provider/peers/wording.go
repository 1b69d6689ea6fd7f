package peers

import (
	"fmt"
	"slices"

	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
)

const oneResourceAdvice = "One pim_role_policy that holds both settings needs no order."

// withOrderingAdvice is for the errors that another resource may have been meant to fix.
func withOrderingAdvice(p Peer, found []review.Finding, partner outside.Likelihood) []review.Finding {
	found = slices.Clone(found)
	for i, f := range found {
		if !f.IsError() || !f.IsFixable() || p.Change.Restores {
			continue
		}
		switch k := f.FixedBy[0]; {
		case f.Kind == review.Refused:
			found[i].Detail += fmt.Sprintf("\n\nNo resource was seen to change the %s. If another does, Terraform did not run the two together. %s "+
				"Or have that one go first, with depends_on = [%s.<name>] on this one.", k, oneResourceAdvice, k.Rule.Kind.ResourceType())
		case partner != outside.No:
			found[i].Detail += fmt.Sprintf("\n\nIf another resource makes up for it with the %s, Terraform did not run the two together. %s", k, oneResourceAdvice)
		}
	}
	return found
}

// partnerFailedFinding takes the finding that the partner would have fixed.
func partnerFailedFinding(f review.Finding) review.Finding {
	return partnerFinding(f, "The resource that changes it has failed or was refused, so this half is not written alone. "+oneResourceAdvice)
}

func partnerMissingFinding(f review.Finding) review.Finding {
	return partnerFinding(f, "The plan has a resource that changes it, and Terraform did not run the two together. "+
		"So this half is not written alone. Fix any other error and apply again. "+oneResourceAdvice)
}

func partnerFinding(f review.Finding, detail string) review.Finding {
	return review.Finding{
		Key: f.Key, Kind: review.Refused, Severity: review.Refusal, Detail: detail,
		Title: fmt.Sprintf("the %s needs the %s to change too", f.Key, f.FixedBy[0]),
	}
}
