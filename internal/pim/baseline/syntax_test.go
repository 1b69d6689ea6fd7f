package baseline

import (
	"encoding/json"
	"strings"
	"testing"
)

func TestJSONReadsAsJSON(t *testing.T) {
	for _, text := range []string{
		`{"title": "a\/b"}`,
		`{"title":"\ud83d\udd12"}`,
		`{"title": "\\/ \"a\": \\ \b\f\n\r\t\u0000 \ud83d"}`,
		"{\"title\": \"a\u0085b\u2028c\x7f\ufeff\U0001f512\"}",
		"\t{\n\t\"title\"\t:\t\"a\"\n\t}\n\t",
		"{\"title\"\n:\n\"a\"}",
	} {
		var want struct{ Title string }
		if err := json.Unmarshal([]byte(text), &want); err != nil {
			t.Fatal(err)
		}
		for _, mark := range []string{"", "\ufeff"} {
			if top, err := decode(mark + text); err != nil {
				t.Errorf("%q: %v", mark+text, err)
			} else if got := top.Content[1].Value; got != want.Title {
				t.Errorf("%q gives %q, want %q", mark+text, got, want.Title)
			}
		}
	}
}

func TestBadSyntaxGivesItsLineAndWhatToWrite(t *testing.T) {
	const asJSON = "{\n\t\"x-a\": \"\\/\\n\\ud83d\\udd12\u2028\",\n\t\"x-b\": 1,\n\t\"baselines\": [\"cisa-scuba\"]\n}\n"
	with := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(example) }
	for name, c := range map[string]struct{ text, line, want string }{
		"an escape on line 1":       {`reason_pattern: "^CHG-\d+"`, "line 1:", "Use single quotes"},
		"an escape further down":    {with("'^CHG-[0-9]+'", `"\x+"`), "line 3:", "Use single quotes"},
		"a space too few":           {with("    at_least", "   at_least"), "line 9:", "indent"},
		"a space too many":          {with("    severity", "     severity"), "line 7:", "indent"},
		"an indented first key":     {" " + example, "line 2:", "indent"},
		"no space after a colon":    {with("severity: ", "severity:"), "line 7:", "space after its colon"},
		"an open quote on line 1":   {`x-a: "b` + "\n" + example, "line 1:", "Close the quote"},
		"an open quote, then more":  {with("[cisa", "['cisa"), "line 3:", "opens on line 1"},
		"an open bracket":           {with("PT4H }", "PT4H"), "line 11:", "brackets"},
		"an unknown anchor":         {with("high", "*high"), "line 7:", "Define the anchor"},
		"Latin-1":                   {with("Night", "N\xe9ight"), "line 17:", "in UTF-8"},
		"a second document":         {example + "---\n---\nx-a: 1\n", "line 22.", "keep one document"},
		"a fence":                   {"```yaml\n" + example + "```\n", "line 1:", "Markdown"},
		"a fence after prose":       {"Here it is.\n\n```yaml\n" + example + "```\n", "line 3:", "Markdown"},
		"a closing fence":           {example + "```\n", "line 20:", "Markdown"},
		"a tab after a value":       {with("    title", "\ttitle"), "line 6:", "Indent with spaces"},
		"a tab after a key":         {with("      activation", "\tactivation"), "line 10:", "Indent with spaces"},
		"no-break, first key":       {with("baselines: ", "baselines:\u00a0"), "line 1:", "no-break space"},
		"no-break, after a colon":   {with("severity: ", "severity:\u00a0"), "line 7:", "no-break space"},
		"no-break, in braces":       {with("require_mfa: ", "require_mfa:\u00a0"), "line 12:", "no-break space"},
		"no-break, in an indent":    {with("    owner", "\u00a0 \u00a0 owner"), "line 18:", "no-break space"},
		"no-break, but harmless":    {"x-a: |\n  \u00a0b\n" + with("high", "hihg"), "line 9,", "no severity"},
		"JSON with a wrong value":   {strings.Replace(asJSON, "scuba", "skuba", 1), "line 4,", "no baseline"},
		"JSON without a comma":      {strings.Replace(asJSON, "1,", "1", 1), "line 4:", "commas"},
		"JSON with a bad escape":    {strings.Replace(asJSON, "1,", `"\d",`, 1), "line 3:", "backslash twice"},
		"JSON that is cut short":    {strings.TrimSuffix(asJSON, "}\n"), "line 4:", "brackets"},
		"JSON with a bracket extra": {asJSON + "}\n", "line 6:", "brackets"},
	} {
		for _, text := range []string{c.text, "\ufeff" + strings.ReplaceAll(c.text, "\n", "\r\n")} {
			if _, err := Parse(text, today); err == nil || !strings.Contains(err.Error(), c.line) || !strings.Contains(err.Error(), c.want) {
				t.Errorf("%s gives %v, want %q and %q", name, err, c.line, c.want)
			}
		}
	}
}
