package report

import (
	"html"
	"regexp"
	"strings"
	"testing"

	"github.com/yuin/goldmark"
	"github.com/yuin/goldmark/extension"
	"pgregory.net/rapid"
)

var oddText = rapid.Map(rapid.SliceOfN(rapid.SampledFrom([]string{
	"=1+1", "<img src=x>", "${a}", `"`, "|", `\`, "`", "``", "*", "_", "~~", "[a](b)", "![a]", "&lt;", "@all", "#1", ":x:",
	"https://a.example", "www.a.example", "a@b.example", "\n", "\r", "\u202e", " ", "c", "é", ".",
}), 1, 8), func(parts []string) string { return "x" + strings.Join(parts, "") + "x" })

func TestMarkdownKeepsAnyTextInItsCell(t *testing.T) {
	markdown, spans := goldmark.New(goldmark.WithExtensions(extension.GFM)), regexp.MustCompile(`<code>.*?</code>`)
	for label, write := range map[string]func(string) string{"code": code, "name": name, "prose": prose} {
		t.Run(label, rapid.MakeCheck(func(t *rapid.T) {
			text := oddText.Draw(t, "text")
			var page strings.Builder
			if err := markdown.Convert([]byte(tableHead("a", "b")+tableRow(write(text), "end")), &page); err != nil {
				t.Fatal(err)
			}
			_, body, _ := strings.Cut(page.String(), "<td>")
			cell, _, isWhole := strings.Cut(body, "</td>\n<td>end</td>")
			shown := html.UnescapeString(strings.NewReplacer("<code>", "", "</code>", "").Replace(cell))
			want := strings.ReplaceAll(visible(text), `\|`, `\x5c|`)
			if !isWhole || shown != want || strings.ContainsAny(spans.ReplaceAllString(cell, ""), "<@#$") {
				t.Fatalf("%s is shown as %s", write(text), page.String())
			}
		}))
	}
}

func TestCSVCellsAreNoFormulas(t *testing.T) {
	for text, want := range map[string]string{
		"=1+1": "'=1+1", "+1": "'+1", "-1": "'-1", "@SUM(A1)": "'@SUM(A1)", "  =1": "'  =1", "＝1": "'＝1", "a;=1": "a;'=1", `a;"=1`: `a;'"=1`,
		"\t=1": `\t=1`, "a\r\n=1": `a\r\n=1`, "\x1b[2J": `\x1b[2J`, "soc@example.com": "soc@example.com", "a-b; c": "a-b; c",
	} {
		if got := inert(text); got != want {
			t.Errorf("%q becomes %q, want %q", text, got, want)
		}
	}
}
