package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Drift gives one warning for each rule that has left its earlier values.
// byOwnIdentity is set where the last change was made as the identity that last applied the resource.
func Drift(earlier policy.Rules, live policy.Live, byOwnIdentity bool) []Finding {
	author := "PIM does not say who last changed the policy."
	if live.ModifiedAt != "" || live.ModifiedBy != "" {
		author = fmt.Sprintf("The policy was last changed by %q at %s. PIM keeps only its latest change; the audit log has the others.",
			cmp.Or(live.ModifiedBy, "someone unnamed"), cmp.Or(live.ModifiedAt, "an unknown time"))
	}
	what := " was changed outside Terraform"
	if byOwnIdentity {
		what = " has changed since this resource last saw it"
		author += "\n\nThat is the identity which last applied this resource. If no other run of Terraform made the change, its credential may have been stolen."
	}
	var findings []Finding
	for _, id := range earlier.IDs() {
		keys := slices.Collect(earlier.Filter(func(k policy.Key) bool { return k.Rule == id }).Keys())
		var detail strings.Builder
		for _, k := range keys {
			fmt.Fprintf(&detail, "%s went from %s to %s.\n", k.Setting.Name(), earlier.Show(k), live.Rules.Show(k))
		}
		findings = append(findings, Finding{
			Key: keys[0], Kind: Drifted, Title: id.Label() + what, Detail: detail.String() + "\n" + author,
		})
	}
	return findings
}
