package planjson

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"strings"

	"github.com/go-json-experiment/json/jsontext"
	"golang.org/x/text/encoding"
	"golang.org/x/text/transform"

	"terraform-provider-pim/internal/support/bom"
)

// HowToMake ends an error about a file that is not a plan.
const HowToMake = "Run terraform plan -out=tfplan, then terraform show -json tfplan > plan.json, and review plan.json"

// document is the part of Terraform's JSON that a review needs, and what tells its other files apart.
type document struct {
	FormatVersion   string           `json:"format_version"`
	ResourceChanges []resourceChange `json:"resource_changes"`
	ResourceDrift   []driftEntry     `json:"resource_drift"`
	DeferredChanges []struct {
		ResourceChange resourceChange `json:"resource_change"`
	} `json:"deferred_changes"`
	PriorState struct {
		Values struct {
			Root stateModule `json:"root_module"`
		} `json:"values"`
	} `json:"prior_state"`
	Configuration configuration `json:"configuration"`
	Variables     variables     `json:"variables"`
	Timestamp     string        `json:"timestamp"`
	Errored       bool          `json:"errored"`
	Complete      *bool         `json:"complete"`

	PlannedValues *struct{} `json:"planned_values"`
	Values        *struct{} `json:"values"`
	Lineage       string    `json:"lineage"`
	Level         string    `json:"@level"`
}

type resourceChange struct {
	Address string `json:"address"`
	Mode    string `json:"mode"`
	Type    string `json:"type"`
	Change  struct {
		Actions         []string        `json:"actions"`
		Before          json.RawMessage `json:"before"`
		After           json.RawMessage `json:"after"`
		AfterUnknown    json.RawMessage `json:"after_unknown"`
		BeforeSensitive json.RawMessage `json:"before_sensitive"`
		AfterSensitive  json.RawMessage `json:"after_sensitive"`
		Importing       *struct{}       `json:"importing"`
	} `json:"change"`
}

// startSize is how much of a file is searched for signs of what else it is.
const startSize = 1 << 20

// decode's errors complete "plan.json ...". They quote nothing of the file, which may hold secrets.
func decode(file io.Reader) (doc document, _ error) {
	text := bufio.NewReaderSize(bom.NewReader(file), startSize)
	start, err := text.Peek(startSize)
	switch {
	case err != nil && !errors.Is(err, io.EOF):
		return doc, fmt.Errorf("cannot be read: %w. %s", err, HowToMake)
	case bytes.HasPrefix(start, []byte("PK\x03\x04")):
		return doc, errors.New("is a saved plan in Terraform's binary form. Run terraform show -json on it, in its configuration's folder, and review that output")
	}
	if problem := whyNotJSON(bytes.TrimSpace(start)); problem != "" {
		return doc, fmt.Errorf("%s. %s", problem, HowToMake)
	}

	decoder := NewDecoder(transform.NewReader(text, encoding.UTF8Validator))
	var hasMore bool
	if err = decoder.Decode(&doc); err == nil {
		_, next := decoder.json.ReadToken()
		hasMore = !errors.Is(next, io.EOF)
	}
	if limit, ok := errors.AsType[*LimitError](err); ok {
		return doc, limit
	}
	if errors.Is(err, encoding.ErrInvalidUTF8) {
		return doc, errors.New("is neither UTF-8 nor UTF-16, so its names cannot be read. Save the output of terraform show -json as UTF-8, or pipe it to tfpim review -")
	}
	if failure, ok := errors.AsType[*fs.PathError](err); ok {
		return doc, fmt.Errorf("cannot be read: %w. %s", failure, HowToMake)
	}
	if problem := doc.whyNotAPlan(err, hasMore); problem != "" {
		return doc, fmt.Errorf("%s. %s", problem, HowToMake)
	}
	if major, _, _ := strings.Cut(doc.FormatVersion, "."); major != "1" {
		return doc, fmt.Errorf("has plan format %q, and this tfpim reads format 1. Use Terraform 1.8 or later, or a newer tfpim", doc.FormatVersion)
	}
	return doc, doc.checkResourceSizes()
}

func whyNotJSON(text []byte) string {
	has := func(phrase string) bool { return bytes.Contains(text, []byte(phrase)) }
	switch {
	case len(text) == 0:
		return "is empty, so the command that wrote it may have failed"
	case text[0] == '{':
		return ""
	case bytes.HasPrefix(text, []byte("[command]")):
		return "begins with a line from the wrapper of setup-terraform. Set terraform_wrapper: false"
	case has(`{"format_version"`):
		return "has other text before the JSON. Keep standard error out of the file"
	case has("Terraform will perform") || has("Terraform used the selected") || has("No changes."):
		return "is a plan as text for people, not as JSON"
	}
	return "is not a JSON object"
}

func (doc document) whyNotAPlan(err error, hasMore bool) string {
	syntax, isDamaged := errors.AsType[*jsontext.SyntacticError](err)
	switch {
	case errors.Is(err, io.ErrUnexpectedEOF):
		return "ends in the middle of its JSON, so it is only part of a file"
	case isDamaged:
		return fmt.Sprintf("is not valid JSON at byte %d, so it was edited, wrapped or damaged", syntax.ByteOffset)
	case doc.Level != "":
		return "is the log that terraform plan -json prints, which has no values in it"
	case doc.Lineage != "":
		return "is a state file, which has no changes in it"
	case doc.PlannedValues == nil && doc.Values != nil:
		return "is a state, as terraform show -json prints it when it is given no plan"
	case doc.PlannedValues == nil || doc.FormatVersion == "" || err != nil:
		return "is JSON, but not a Terraform plan"
	case hasMore:
		return "has more after the plan's JSON. Write one plan to a file, with > and not >>"
	}
	return ""
}
