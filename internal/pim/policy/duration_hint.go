package policy

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
)

const durationExamples = `Write it like "PT8H", "PT1H30M" or "P180D"`

var (
	informalPart  = regexp.MustCompile(number + `(Y|MO|W|D|H|M|S)[A-Z]*`)
	informalWhole = regexp.MustCompile(`^P?T?(?:` + informalPart.String() + `)+$`)
	informalUnits = map[string]Duration{"Y": year, "MO": month, "W": week, "D": Day, "H": Hour, "M": Minute, "S": Second}
)

// notISOError suggests the ISO form of "8h", "90 days", "P8H" or "PT1D".
func notISOError(text, compact string) error {
	if informalWhole.MatchString(compact) {
		total := new(big.Rat)
		for _, part := range informalPart.FindAllStringSubmatch(compact, -1) {
			total.Add(total, scaled(part[1], informalUnits[part[2]]))
		}
		if meant, err := wholeSeconds(text, total); err == nil && meant > 0 && !strings.HasSuffix(compact, "MS") {
			return fmt.Errorf("%q is not an ISO 8601 duration. Write %q", text, meant)
		}
	}
	return fmt.Errorf("%q is not an ISO 8601 duration. %s", text, durationExamples)
}

// calendarUnitError gives the likely meaning of a duration in years or months.
func calendarUnitError(text string, parts []string, seconds *big.Rat) error {
	inDays, err := wholeSeconds(text, seconds)
	if err != nil {
		return err
	}
	if parts[0] != "" {
		return fmt.Errorf("%q counts years, which have no fixed length. Write %q", text, inDays)
	}
	rest := slices.Clone(parts)
	rest[1] = ""
	asMinutes := sumParts(rest)
	inMinutes, _ := wholeSeconds(text, asMinutes.Add(asMinutes, scaled(parts[1], Minute)))
	return fmt.Errorf("%q counts months, which have no fixed length: an M before the T means months. "+
		"Write %q if you mean minutes, or %q if you mean months", text, inMinutes, inDays)
}
