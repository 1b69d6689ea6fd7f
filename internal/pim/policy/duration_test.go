package policy

import (
	"flag"
	"fmt"
	"os"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// TestMain seeds the property tests. -rapid.seed=0 explores at random.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

func TestParseDuration(t *testing.T) {
	for canonical, spellings := range map[string][]string{
		"PT1H30M": {"PT1H30M", "PT90M", "pt1h30m", "PT1.5H", "PT1,5H", "PT5400S", " PT1H30M\n", "PT 1H 30M", "\u00a0P0DT1H30M0S", "P0.0625D"},
		"P14D":    {"P2W", "P14D", "PT336H", "P1W7D"},
		"P1D":     {"PT24H", "PT1440M"},
		"PT6M":    {"PT0.1H"},
		"PT0S":    {"PT0S", "P0D"},

		"P10675199DT2H48M5S": {"PT922337203685S"},
	} {
		for _, spelling := range spellings {
			if got, err := ParseDuration(spelling); err != nil || got.String() != canonical {
				t.Errorf("ParseDuration(%q) = %v, %v; want %s", spelling, got, err, canonical)
			}
		}
	}
}

func TestParseDurationRefusesWithACure(t *testing.T) {
	for text, advice := range map[string]string{
		"P1Y":                    `Write "P365D"`,
		"P30M":                   `Write "PT30M" if you mean minutes, or "P900D"`,
		"P6M":                    `"P180D" if you mean months`,
		"8h":                     `Write "PT8H"`,
		"1h30m":                  `Write "PT1H30M"`,
		"90 days":                `Write "P90D"`,
		"P8H":                    `Write "PT8H"`,
		"PT1D":                   `Write "P1D"`,
		"-PT1H":                  "Remove the minus sign",
		"PT-1H":                  "Remove the minus sign",
		"PT922337203686S":        "longer than Graph can hold",
		"P99999999999999999999D": "longer than Graph can hold",
		"PT0.5S":                 `Round it, for example to "PT1S"`,
		"PT1 30M":                "space inside a number",
		"":                       `Write it like "PT8H"`,
		"P":                      `Write it like "PT8H"`,
		"P1DT":                   "not an ISO 8601 duration",
		"08:00:00":               `Write it like "PT8H"`,
		"500ms":                  `Write it like "PT8H"`,
		strings.Repeat("9", 999): "no duration",
	} {
		if got, err := ParseDuration(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("ParseDuration(%q) = %v, %v; want an error with %q", text, got, err, advice)
		}
	}
}

func TestParseGraphDurationReadsWhatConfigurationMayNotSay(t *testing.T) {
	for text, want := range map[string]Duration{
		"P1Y": 365 * Day, "P6M": 180 * Day, "P1Y1M1D": 396 * Day, "PT1.9S": Second, "P10675199DT2H48M5.4775807S": MaxDuration,
	} {
		if got, err := ParseGraphDuration(text); err != nil || got != want {
			t.Errorf("ParseGraphDuration(%q) = %v, %v; want %v", text, got, err, want)
		}
	}
}

func TestDurationSurvivesItsCanonicalForm(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		want := Duration(rapid.Int64Range(0, int64(MaxDuration)).Draw(t, "seconds"))
		if got, err := ParseDuration(want.String()); err != nil || got != want {
			t.Fatalf("%s came back as %v, %v", want, got, err)
		}
	})
}

func TestEverySpellingHasTheSumOfItsParts(t *testing.T) {
	rapid.Check(t, func(t *rapid.T) {
		part := func(name string) int64 { return rapid.Int64Range(0, 5000).Draw(t, name) }
		w, d, h, tenths, m, s := part("w"), part("d"), part("h"), part("tenths")%10, part("m"), part("s")
		space := rapid.SampledFrom([]string{"", " ", "\t"}).Draw(t, "space")
		point := rapid.SampledFrom([]string{".", ","}).Draw(t, "point")
		text := strings.ReplaceAll(fmt.Sprintf("_P%dW_%dD_T%d%s%dH_%dM%dS_", w, d, h, point, tenths, m, s), "_", space)
		if rapid.Bool().Draw(t, "lower") {
			text = strings.ToLower(text)
		}
		want := w*604800 + d*86400 + h*3600 + tenths*360 + m*60 + s
		if got, err := ParseDuration(text); err != nil || int64(got) != want {
			t.Fatalf("ParseDuration(%q) = %d, %v; want %d", text, got, err, want)
		}
	})
}

func FuzzParseDuration(f *testing.F) {
	for _, seed := range []string{"PT1H30M", "pt1,5h", "P1Y", "P30M", "8h", "-P1D", "PT0.5S", "P2W", "PT1 3M", "P99999999999999999999Y"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		fromGraph, graphErr := ParseGraphDuration(text)
		d, err := ParseDuration(text)
		if err != nil {
			return
		}
		if graphErr != nil || fromGraph != d {
			t.Errorf("%q is %v in configuration and %v, %v from Graph", text, d, fromGraph, graphErr)
		}
		if again, err := ParseDuration(d.String()); err != nil || again != d || d < 0 || d > MaxDuration {
			t.Errorf("%q gave %d, whose canonical form %s gave %d, %v", text, d, d, again, err)
		}
	})
}
