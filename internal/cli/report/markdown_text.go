package report

import (
	"regexp"
	"strings"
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

// code is text as a code span that a table's cell can hold.
func code(text string) string {
	if strings.TrimSpace(text) == "" {
		return ""
	}
	text, fence := pipes.Replace(visible(text)), "`"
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

// name spares plain words the code span.
func name(text string) string {
	if harmless.MatchString(text) {
		return text
	}
	return code(text)
}

// prose is for sentences that have names in them.
func prose(text string) string {
	text = visible(text)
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
		b.WriteString(text[done:start] + code(text[start:end]))
		done = end
	}
	return b.String() + text[done:]
}

func tableRow(cells ...string) string { return "| " + strings.Join(cells, " | ") + " |\n" }

func tableHead(titles ...string) string {
	return tableRow(titles...) + "|" + strings.Repeat("---|", len(titles)) + "\n"
}

func names(texts []string, separator string) string {
	shown := make([]string, len(texts))
	for i, text := range texts {
		shown[i] = name(text)
	}
	return strings.Join(shown, separator)
}
