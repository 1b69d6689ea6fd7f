package markdown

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
	for label, write := range map[string]func(string) string{"code": Code, "name": Name, "prose": Prose} {
		t.Run(label, rapid.MakeCheck(func(t *rapid.T) {
			text := oddText.Draw(t, "text")
			var page strings.Builder
			if err := markdown.Convert([]byte(TableHead("a", "b")+TableRow(write(text), "end")), &page); err != nil {
				t.Fatal(err)
			}
			_, body, _ := strings.Cut(page.String(), "<td>")
			cell, _, isWhole := strings.Cut(body, "</td>\n<td>end</td>")
			shown := html.UnescapeString(strings.NewReplacer("<code>", "", "</code>", "").Replace(cell))
			want := strings.ReplaceAll(Visible(text), `\|`, `\x5c|`)
			if !isWhole || shown != want || strings.ContainsAny(spans.ReplaceAllString(cell, ""), "<@#$") {
				t.Fatalf("%s is shown as %s", write(text), page.String())
			}
		}))
	}
}
