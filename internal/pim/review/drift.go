package review

import (
	"cmp"
	"fmt"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// Drift gives one warning for each rule that has left its earlier values.
// Without byOthers, another Terraform resource may have changed it.
func Drift(earlier policy.Rules, live policy.Live, byOthers bool) []Finding {
	what := " has changed since this resource last saw it"
	if byOthers {
		what = " was changed outside Terraform"
	}
	author := "PIM does not say who last changed the policy."
	if live.ModifiedAt != "" || live.ModifiedBy != "" {
		author = fmt.Sprintf("The policy was last changed by %q at %s. PIM keeps only its latest change; the audit log has the others.",
			cmp.Or(live.ModifiedBy, "someone unnamed"), cmp.Or(live.ModifiedAt, "an unknown time"))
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
