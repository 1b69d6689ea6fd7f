package policy

import (
	"fmt"
	"math/big"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// Duration is a whole number of seconds. time.Duration ends at 292 years,
// which is less than Graph can hold.
type Duration int64

const (
	Second Duration = 1
	Minute          = 60 * Second
	Hour            = 60 * Minute
	Day             = 24 * Hour

	week  = 7 * Day
	month = 30 * Day
	year  = 365 * Day

	// MaxDuration is the most that a .NET TimeSpan, and so Graph, holds.
	MaxDuration Duration = 922_337_203_685
)

const (
	number            = `(\d+(?:[.,]\d+)?)`
	maxDurationLength = 200
)

var (
	isoDuration = regexp.MustCompile(`^P(?:` + number + `Y)?(?:` + number + `M)?(?:` + number + `W)?(?:` + number + `D)?` +
		`(?:T(?:` + number + `H)?(?:` + number + `M)?(?:` + number + `S)?)?$`)
	// isoUnits lists the unit of each of isoDuration's groups.
	isoUnits = [...]Duration{year, month, week, Day, Hour, Minute, Second}

	// A space inside a number makes it ambiguous: "PT1 30M".
	splitNumber = regexp.MustCompile(`[\d.,][\s\p{Z}]+[\d.,]`)
)

// ParseDuration reads an ISO 8601 duration as a user may write it: in any
// letter case, with stray spaces, weeks or fractions. Years and months are
// refused, because they have no fixed length.
func ParseDuration(text string) (Duration, error) {
	parts, err := splitDuration(text)
	if err != nil {
		return 0, err
	}
	seconds := sumParts(parts)
	if parts[0] != "" || parts[1] != "" {
		return 0, calendarUnitError(text, parts, seconds)
	}
	d, err := wholeSeconds(text, seconds)
	if err == nil && !seconds.IsInt() {
		return 0, fmt.Errorf("%q is not a whole number of seconds. Round it, for example to %q", text, max(d, Second))
	}
	return d, err
}

// ParseGraphDuration reads a duration that Graph returned. A year counts as
// 365 days and a month as 30, and a fraction of a second is dropped.
func ParseGraphDuration(text string) (Duration, error) {
	parts, err := splitDuration(text)
	if err != nil {
		return 0, err
	}
	return wholeSeconds(text, sumParts(parts))
}

// String is the canonical form, in days, hours, minutes and seconds.
func (d Duration) String() string {
	if d == 0 {
		return "PT0S"
	}
	var b strings.Builder
	write := func(n Duration, unit string) {
		if n != 0 {
			fmt.Fprintf(&b, "%d%s", int64(n), unit)
		}
	}
	b.WriteString("P")
	write(d/Day, "D")
	if d%Day != 0 {
		b.WriteString("T")
	}
	write(d%Day/Hour, "H")
	write(d%Hour/Minute, "M")
	write(d%Minute, "S")
	return b.String()
}

func (d Duration) MarshalText() ([]byte, error) { return []byte(d.String()), nil }

func (d *Duration) UnmarshalText(text []byte) (err error) {
	*d, err = ParseDuration(string(text))
	return err
}

// splitDuration returns the number given for each of isoUnits, or "".
func splitDuration(text string) ([]string, error) {
	if len(text) > maxDurationLength {
		return nil, fmt.Errorf("the text is %d bytes long, which is no duration. %s", len(text), durationExamples)
	}
	if splitNumber.MatchString(text) {
		return nil, fmt.Errorf("%q has a space inside a number. Remove it, or add the missing unit", text)
	}
	compact := strings.Map(func(r rune) rune {
		if unicode.IsSpace(r) {
			return -1
		}
		return unicode.ToUpper(r)
	}, text)
	if strings.Contains(compact, "-") && isoDuration.MatchString(strings.ReplaceAll(compact, "-", "")) {
		return nil, fmt.Errorf("%q is negative. Remove the minus sign", text)
	}
	match := isoDuration.FindStringSubmatch(compact)
	if match == nil || compact == "P" || strings.HasSuffix(compact, "T") {
		return nil, notISOError(text, compact)
	}
	return match[1:], nil
}

func sumParts(parts []string) *big.Rat {
	total := new(big.Rat)
	for i, part := range parts {
		if part != "" {
			total.Add(total, scaled(part, isoUnits[i]))
		}
	}
	return total
}

// scaled multiplies exactly, so that PT0.1H is 360 seconds and not nearly so.
func scaled(decimal string, unit Duration) *big.Rat {
	n, _ := new(big.Rat).SetString(strings.Replace(decimal, ",", ".", 1))
	return n.Mul(n, big.NewRat(int64(unit), 1))
}

func wholeSeconds(text string, seconds *big.Rat) (Duration, error) {
	whole := new(big.Int).Quo(seconds.Num(), seconds.Denom())
	if !whole.IsInt64() || Duration(whole.Int64()) > MaxDuration {
		return 0, fmt.Errorf("%q is longer than Graph can hold. Write a shorter one, such as \"P365D\"; "+
			"for no limit, set required = false", text)
	}
	return Duration(whole.Int64()), nil
}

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
