package baseline

import (
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"regexp"
	"sort"
	"strconv"
	"strings"
	"unicode/utf8"

	"go.yaml.in/yaml/v3"

	"terraform-provider-pim/internal/support/bom"
)

var (
	jsonStart     = regexp.MustCompile(`^\s*\{\s*"`)
	jsonString    = regexp.MustCompile(`("(?:[^"\\]|\\.)*")(\s*:)?`)
	lineEnd       = regexp.MustCompile(`\r\n?|\n|$`)
	yamlPrefix    = regexp.MustCompile(`^yaml: (line \d+: )?`)
	markdownFence = regexp.MustCompile("(?m)^(```|~~~)")
	tabIndent     = regexp.MustCompile(`^[ -]*\t`)
	// noBreakSpaces finds them in an indent or after a key's colon, where YAML needs a plain space.
	noBreakSpaces = regexp.MustCompile(`(?m)(^[ -]*|(^[ -]*|[{,] *)"?[\w$-]+"?: *)\x{a0}[ \x{a0}-]*`)
)

// decode reads YAML or JSON, and returns its top.
func decode(text string) (*yaml.Node, error) {
	if len(text) > MaxBytes {
		return nil, fmt.Errorf("it is larger than the limit of %d MiB", MaxBytes>>20)
	}
	text = string(bom.ToUTF8([]byte(text)))
	if utf8.ValidString(text) && json.Valid([]byte(text)) {
		text = jsonAsYAML(text)
	}
	documents, err := readDocuments(text)
	switch {
	case err != nil:
		return nil, syntaxError(text)
	case len(documents) == 0:
		return nil, errors.New("it is empty. tfpim standard prints one to start from")
	case len(documents) > 1:
		return nil, fmt.Errorf("it has more after its first document, from line %d. Remove the line --- or ..., and keep one document", documents[1].Line)
	}
	values := 0
	return documents[0], checkLimits(documents[0], 0, &values)
}

// readDocuments returns the top of each YAML document that is not blank.
func readDocuments(text string) (tops []*yaml.Node, _ error) {
	decoder := yaml.NewDecoder(strings.NewReader(text))
	for {
		var document yaml.Node
		switch err := decoder.Decode(&document); {
		case errors.Is(err, io.EOF):
			return tops, nil
		case err != nil:
			return nil, err
		case !isBlank(document.Content[0]):
			tops = append(tops, document.Content[0])
		}
	}
}

// jsonAsYAML rewrites valid JSON, and keeps each value on its line.
// The YAML library refuses some tabs, the escape \/, surrogate pairs, and a key that is far from its colon.
func jsonAsYAML(text string) string {
	return jsonString.ReplaceAllStringFunc(strings.ReplaceAll(text, "\t", " "), func(match string) string {
		end := strings.LastIndexByte(match, '"') + 1
		var content string
		if err := json.Unmarshal([]byte(match[:end]), &content); err != nil {
			return match
		}
		if colon := match[end:]; colon != "" {
			return "? " + strconv.Quote(content) + colon // The question mark lets a key be any distance from its colon.
		}
		return strconv.Quote(content) // Each escape of Go's is also YAML's.
	})
}

// syntaxError says where and why the YAML library refuses the text.
func syntaxError(text string) error {
	at := func(offset int, format string, args ...any) error {
		return fmt.Errorf("it is not valid YAML or JSON: line %d: %s", lineAt(text, offset), fmt.Sprintf(format, args...))
	}
	if bad, is := errors.AsType[*json.SyntaxError](json.Unmarshal([]byte(text), new(json.RawMessage))); is && jsonStart.MatchString(text) {
		offset := len(strings.TrimRight(text[:bad.Offset], " \t\r\n"))
		if strings.Contains(bad.Error(), "escape") {
			return at(offset, `%s. In JSON, write each backslash twice, as in "\\d"`, bad)
		}
		return at(offset, "%s. Check the commas, quotes and brackets on this line and the one before", bad)
	}

	start, end, problem := firstBadLine(text)
	if fence := markdownFence.FindStringIndex(text[:end]); fence != nil {
		return at(fence[0], "this is a Markdown code fence. Remove both fence lines, and keep only what is between them")
	}
	if tabIndent.MatchString(text[start:end]) {
		return at(start, "the indent has a tab, and YAML does not allow that. Indent with spaces")
	}
	// A quote that is left open runs on to the next quote, and the library fails only there.
	if opened, _, before := firstBadLine(text[:start]); before == unclosedQuote && !strings.Contains(problem, "escape") {
		return at(start, "%s. Check that the quote that opens on line %d is closed", problem, lineAt(text, opened))
	}
	return at(start, "%s. %s", problem, adviceFor(problem))
}

// unclosedQuote is the YAML library's message for a text that ends inside quotes.
const unclosedQuote = "found unexpected end of stream"

func adviceFor(problem string) string {
	switch {
	case strings.Contains(problem, "escape"), strings.Contains(problem, "hexdecimal"): // The library spells it so.
		return `Between double quotes a backslash starts an escape. Use single quotes, as in '^CHG-\d+'`
	case problem == unclosedQuote:
		return "Close the quote that opens on this line"
	case strings.Contains(problem, "UTF-8"), strings.Contains(problem, "control characters"):
		return "Save the file as plain text in UTF-8"
	case strings.Contains(problem, "','"):
		return "Check the commas and brackets on this line and the one before"
	case strings.Contains(problem, "anchor"):
		return "Define the anchor above its first use, or put the text in single quotes"
	}
	return "Check the line's indent and the space after its colon, and put text that has punctuation in single quotes"
}

// firstBadLine returns the offsets of the line at which the text starts to fail as the whole text does.
// The library's own line is that of the enclosing block, so this bisects the text. problem is "" for valid YAML.
func firstBadLine(text string) (start, end int, problem string) {
	failure := func(end int) string {
		// The message tells blocks apart by their line, except for a block on the first line. So no block starts there.
		if _, err := readDocuments("\n" + text[:end]); err != nil {
			return err.Error()
		}
		return ""
	}
	whole, ends := failure(len(text)), lineEnd.FindAllStringIndex(text, -1)
	i := sort.Search(len(ends)-1, func(i int) bool { return failure(ends[i][1]) == whole })
	if i > 0 {
		start = ends[i-1][1]
	}
	return start, ends[i][1], yamlPrefix.ReplaceAllString(whole, "")
}

func lineAt(text string, offset int) int {
	before := text[:offset]
	return 1 + strings.Count(before, "\n") + strings.Count(before, "\r") - strings.Count(before, "\r\n")
}

// blameNoBreakSpace replaces a refusal that no-break spaces caused, and returns any other as it is.
// YAML takes such a space for a letter, so the refusal can be about any key or line, and the space cannot be seen.
func blameNoBreakSpace(text string, refusal error, read func(string) error) error {
	if len(text) > MaxBytes {
		return refusal
	}
	text = string(bom.ToUTF8([]byte(text)))
	first := noBreakSpaces.FindStringIndex(text)
	if first == nil {
		return refusal
	}
	plain := noBreakSpaces.ReplaceAllStringFunc(text, strings.NewReplacer("\u00a0", " ").Replace)
	if err := read(plain); err != nil && err.Error() == refusal.Error() {
		return refusal
	}
	return fmt.Errorf("line %d: it has a no-break space (U+00A0), as text copied from a web page often does. Replace each one in the file with a plain space", lineAt(text, first[0]))
}
