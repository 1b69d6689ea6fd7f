package review

import (
	"fmt"
	"strings"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/policy"
)

// pathOf is where a setting is in pim_role_policy.
func pathOf(k policy.Key) string { return strings.Join(k.Path(), ".") }

// explain gives the cause of an error of the tenant, and what to do, on one line.
func explain(err error) string { return strings.Join(strings.Fields(command.Explain(err)), " ") }

func count(n int, one, many string) string {
	if n == 1 {
		return "1 " + one
	}
	return fmt.Sprint(n, " ", many)
}

func joinAnd(parts []string) string {
	if last := len(parts) - 1; last > 0 {
		return strings.Join(parts[:last], ", ") + " and " + parts[last]
	}
	return strings.Join(parts, "")
}

func oneIf(holds bool) int {
	if holds {
		return 1
	}
	return 0
}
