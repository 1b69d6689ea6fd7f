package command

import (
	"fmt"
	"maps"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/rulejson"
	"terraform-provider-pim/internal/tenant"
)

// maxNamedPolicies keeps a rule that every policy has to one line.
const maxNamedPolicies = 10

// KeptParts gives a sentence for each thing that policies hold and the provider cannot manage.
func KeptParts(policies []tenant.Named) (sentences []string) {
	holders := map[string][]string{}
	for _, p := range policies {
		for _, part := range rulejson.Kept(p.Live) {
			holders[part] = append(holders[part], p.Subject().Label())
		}
	}
	for _, part := range slices.Sorted(maps.Keys(holders)) {
		labels := slices.Sorted(slices.Values(holders[part]))
		where := strings.Join(labels[:min(len(labels), maxNamedPolicies)], ", ")
		if more := len(labels) - maxNamedPolicies; more > 0 {
			where += fmt.Sprintf(" and %d more", more)
		}
		sentences = append(sentences, fmt.Sprintf("Kept, and not managed: %s, in %s.", part, where))
	}
	return sentences
}
