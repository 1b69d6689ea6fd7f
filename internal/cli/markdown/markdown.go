// Package markdown keeps text from a tenant or a plan as text in a Markdown document.
package markdown

import (
	"regexp"
	"strconv"
	"strings"
	"unicode"
)

// Whoever can name a role or a user writes part of these documents. Only a code
// span keeps GitHub from making a mention, a link or a reference of such text.

var (
	harmless  = regexp.MustCompile(`^[\pL\pN][\pL\pN ,()]*$`)
	backticks = regexp.MustCompile("`+")
	// active matches quoted text, and any other word with a character that means something to Markdown or GitHub.
	active = regexp.MustCompile(`(?:"(?:[^"\\]|\\.)*")+|[^\s"]*(?:[\\` + "`" + `*<>\[\]|&~$@#]|\b_|_\b|:[^\s"]|(?i:www\.))[^\s"]*`)
	// A backslash of the text's own would undo the escape of a pipe after it.
	pipes = strings.NewReplacer(`\|`, `\x5c\|`, `|`, `\|`)
)

// Code is text as a code span that a table's cell can hold.
func Code(text string) string {
	if strings.TrimSpace(text) == "" {
		return ""
	}
	text, fence := pipes.Replace(Visible(text)), "`"
	for _, run := range backticks.FindAllString(text, -1) {
		if len(run) >= len(fence) {
			fence = run + "`"
		}
	}
	if fence != "`" {
		text = " " + text + " "
	}
	return fence + text + fence
}

// Name spares plain words the code span.
func Name(text string) string {
	if harmless.MatchString(text) {
		return text
	}
	return Code(text)
}

// Prose is for sentences that have names in them.
func Prose(text string) string {
	text = Visible(text)
	var b strings.Builder
	done, spans := 0, active.FindAllStringIndex(text, -1)
	for i := 0; i < len(spans); i++ {
		start, end := spans[i][0], spans[i][1]
		for ; i+1 < len(spans) && spans[i+1][0] == end; i++ { // Two spans that touch would run their fences together.
			end = spans[i+1][1]
		}
		if text[end-1] == '.' && end-start > 1 && (end == len(text) || text[end] == ' ') {
			end-- // The full stop is the sentence's.
		}
		b.WriteString(text[done:start] + Code(text[start:end]))
		done = end
	}
	return b.String() + text[done:]
}

func TableRow(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func TableHead(titles ...string) string {
	return TableRow(titles...) + "|" + strings.Repeat("---|", len(titles)) + "\n"
}

func Names(texts []string, separator string) string {
	shown := make([]string, len(texts))
	for i, text := range texts {
		shown[i] = Name(text)
	}
	return strings.Join(shown, separator)
}

// Visible spells out the characters that could end a line, steer a terminal or reorder what is shown.
func Visible(text string) string {
	if !strings.ContainsFunc(text, isHidden) {
		return text
	}
	var b strings.Builder
	for _, r := range text {
		if isHidden(r) {
			b.WriteString(strings.Trim(strconv.QuoteRuneToASCII(r), "'"))
		} else {
			b.WriteRune(r)
		}
	}
	return b.String()
}

// isHidden spares the joiners, without which Persian and emoji are misspelt.
func isHidden(r rune) bool {
	return r != '\u200c' && r != '\u200d' && unicode.In(r, unicode.Cc, unicode.Cf, unicode.Zl, unicode.Zp)
}
