package planjson

import (
	"bufio"
	"bytes"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/support/bom"
)

// HowToLog ends an error about a log.
const HowToLog = "Run terraform plan -json -out=tfplan > plan.log, and give --log that file"

// The limits on a log, beside maxBytes for the whole of it.
const (
	maxLineBytes    = 4 << 20
	maxMessageBytes = 128 << 20
)

// Log is what the output of terraform plan -json says of the provider's resources.
type Log struct {
	Name string

	began, planned time.Time
	errored        bool
	// unconnected is set where a provider could not read its tenant, and so refreshed nothing.
	unconnected bool
	targeted    bool
	// changing holds the addresses that the plan writes for, and refreshed the id of each that it has read.
	changing  map[string]bool
	refreshed map[string]string
	messages  []Message
	keptBytes int
}

// Message is one of the provider's findings.
type Message struct {
	review.Said
	// Address is "" for a resource whose block has left the configuration.
	Address string
	// HidesValues and HidesRole are set on a refusal that may quote what is sensitive.
	HidesValues, HidesRole bool

	// code is the line of source that Terraform shows with it.
	code string
}

// event is one line of a log.
type event struct {
	Type      string    `json:"type"`
	Timestamp time.Time `json:"@timestamp"`
	Change    struct {
		Resource loggedResource `json:"resource"`
		Action   string         `json:"action"`
	} `json:"change"`
	Hook struct {
		Resource loggedResource `json:"resource"`
		ID       string         `json:"id_value"`
	} `json:"hook"`
	Changes struct {
		Operation string `json:"operation"`
	} `json:"changes"`
	Diagnostic struct {
		Severity string `json:"severity"`
		Summary  string `json:"summary"`
		Detail   string `json:"detail"`
		Address  string `json:"address"`
		Snippet  struct {
			Code string `json:"code"`
		} `json:"snippet"`
	} `json:"diagnostic"`
}

type loggedResource struct {
	Address string `json:"addr"`
	Type    string `json:"resource_type"`
}

func (r loggedResource) isOurs() bool { return strings.HasPrefix(r.Type, typePrefix) }

// ParseLog reads a log. Its errors quote nothing of the file, which may hold secrets.
func ParseLog(name string, file io.Reader) (*Log, error) {
	log := &Log{Name: name, changing: map[string]bool{}, refreshed: map[string]string{}}
	if err := log.read(file); err != nil {
		if _, isLimit := errors.AsType[*LimitError](err); isLimit {
			return nil, fmt.Errorf("the log %s %w", name, err)
		}
		return nil, fmt.Errorf("the log %s %w. %s", name, err, HowToLog)
	}
	return log, nil
}

func (l *Log) read(file io.Reader) error {
	text := &io.LimitedReader{R: bom.NewReader(file), N: maxBytes + 1}
	lines := bufio.NewScanner(text)
	lines.Buffer(nil, maxLineBytes)
	for number := 1; lines.Scan(); number++ {
		line := bytes.TrimSpace(lines.Bytes())
		var e event
		switch {
		case text.N == 0:
			return &LimitError{maxBytes >> 20, "MiB in all"}
		case !bytes.HasPrefix(line, []byte("{")): // Wrappers such as Terragrunt add lines of their own.
			continue
		case json.Unmarshal(line, &e) != nil && !json.Valid(line):
			return fmt.Errorf("is cut short or damaged at line %d", number)
		}
		if err := l.take(e); err != nil {
			return err
		}
	}
	switch err := lines.Err(); {
	case errors.Is(err, bufio.ErrTooLong):
		return &LimitError{maxLineBytes >> 20, "MiB in one line"}
	case err != nil:
		return fmt.Errorf("cannot be read: %w", err)
	case l.began.IsZero():
		return errors.New("does not begin as the output of terraform plan -json does")
	case l.planned.IsZero():
		return errors.New("ends before the plan's summary, so it is cut short, or Terraform stopped before it made a plan")
	}
	return nil
}

func (l *Log) take(e event) error {
	switch d := e.Diagnostic; e.Type {
	case "version":
		if l.began.IsZero() {
			l.began = e.Timestamp
		}
	case "change_summary":
		if e.Changes.Operation != "plan" || !l.planned.IsZero() {
			return errors.New("holds more than one plan, or an apply")
		}
		l.planned = e.Timestamp
	case "planned_change":
		if r := e.Change.Resource; r.isOurs() && slices.Contains([]string{"create", "update", "delete", "replace"}, e.Change.Action) {
			l.changing[r.Address], l.keptBytes = true, l.keptBytes+len(r.Address)+entryBytes
		}
	case "refresh_start":
		if r := e.Hook.Resource; r.isOurs() {
			l.refreshed[r.Address], l.keptBytes = e.Hook.ID, l.keptBytes+len(r.Address)+len(e.Hook.ID)+entryBytes
		}
	case "diagnostic":
		l.errored = l.errored || d.Severity == "error"
		l.unconnected = l.unconnected || d.Summary == review.CannotReadTenant
		l.targeted = l.targeted || d.Summary == "Resource targeting is in effect"
		if said, ok := review.ReadBack(d.Summary, d.Detail); ok && (d.Address == "" || strings.Contains(d.Address, typePrefix)) {
			if d.Severity == "error" {
				said.Severity = review.Refusal
			}
			l.messages = append(l.messages, Message{Said: said, Address: d.Address, code: d.Snippet.Code})
			l.keptBytes += len(d.Summary) + len(d.Detail) + len(d.Address) + len(d.Snippet.Code) + entryBytes
		}
	}
	if l.keptBytes > maxMessageBytes {
		return &LimitError{maxMessageBytes >> 20, "MiB of messages about PIM resources"}
	}
	return nil
}

// entryBytes is about the memory that an entry takes beside its text.
const entryBytes = 512
