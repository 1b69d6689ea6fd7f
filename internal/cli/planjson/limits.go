package planjson

import (
	"bytes"
	"encoding/json"
	"fmt"
	"io"
	"slices"

	jsonv2 "github.com/go-json-experiment/json"
	"github.com/go-json-experiment/json/jsontext"
)

// The limits on Terraform's JSON, which together keep a review within 2.5 GB of memory. The guide to the command line lists them.
//
// A real plan that updates 10,000 pim_role_policy resources, all with drift, has 184 MB and is nested 12 deep.
// Its changes, drift and prior state have about 135 MB, of which about 27 MB count as text.
const (
	// These three hold for the whole text, as UTF-8.
	maxBytes      = 1 << 30
	maxDepth      = 200
	maxValueBytes = 32 << 20

	// These hold for the sections that are decoded. The others are passed over, and take no memory.
	maxResources = 30_000
	maxFields    = 2_000_000
	maxKeptBytes = 256 << 20

	// These hold for the provider's own resources, whose values are unpacked and shown.
	maxResourceBytes = 1 << 20
	maxTextBytes     = 64 << 20
)

// LimitError completes "plan.json ...".
type LimitError struct {
	Limit int
	Of    string
}

func (e *LimitError) Error() string {
	return fmt.Sprintf("is past the limit of %d %s. If Terraform wrote it, split the configuration, or plan a part at a time with -target", e.Limit, e.Of)
}

// Decoder reads JSON values as they arrive, and stops with a *LimitError at the first limit that they pass together.
// It uses the library behind encoding/json/v2, because encoding/json holds all of a value's text in memory.
type Decoder struct {
	json              *jsontext.Decoder
	fields, keptBytes int
}

// asEncodingJSON accepts what encoding/json does. To refuse a name that comes twice, a decoder would have to remember every name.
var asEncodingJSON = []jsontext.Options{jsontext.AllowDuplicateNames(true), jsontext.AllowInvalidUTF8(true)}

// NewDecoder takes UTF-8.
func NewDecoder(text io.Reader) *Decoder {
	limited := &limitedText{text: text}
	d := &Decoder{json: jsontext.NewDecoder(limited, asEncodingJSON...)}
	limited.decoded = d.json.InputOffset
	return d
}

// Decode reads the next value into a struct, or returns io.EOF.
// A json.RawMessage is counted by its size, so use one, and not any, for a value of unknown shape.
func (d *Decoder) Decode(into any) error {
	return jsonv2.UnmarshalDecode(d.json, into, jsonv2.MatchCaseInsensitiveNames(true), jsonv2.WithUnmarshalers(jsonv2.UnmarshalFromFunc(d.count)))
}

// count is called before each value is decoded.
func (d *Decoder) count(_ *jsontext.Decoder, into any) error {
	if kind, before := d.json.StackIndex(d.json.StackDepth()); kind == '[' && before >= maxResources {
		return &LimitError{maxResources, "resources, or other entries of one list"}
	}
	if d.fields++; d.fields > maxFields {
		return &LimitError{maxFields, "fields that describe resources, modules and variables"}
	}
	switch into := into.(type) {
	case *json.RawMessage:
		value, err := d.readCompact()
		*into = value
		return err
	case *string:
		value, err := d.readCompact()
		if err != nil {
			return err
		}
		return json.Unmarshal(value, into)
	}
	return jsonv2.SkipFunc
}

// readCompact leaves out indentation, so that it counts for nothing.
func (d *Decoder) readCompact() ([]byte, error) {
	indented, err := d.json.ReadValue()
	if err != nil {
		return nil, err
	}
	value := indented.Clone()
	if bytes.IndexByte(value, '\n') >= 0 {
		_ = value.Compact() // ReadValue has checked it.
		value = value.Clone()
	}
	if d.keptBytes += len(value); d.keptBytes > maxKeptBytes {
		return nil, &LimitError{maxKeptBytes >> 20, "MiB in its changes, drift, state and configuration"}
	}
	return value, nil
}

// limitedText enforces the limits of the whole text, before the decoder sees it.
type limitedText struct {
	text io.Reader
	// decoded is where the decoder's last value ended.
	decoded func() int64

	size              int64
	depth             int
	inString, escaped bool
}

func (l *limitedText) Read(p []byte) (int, error) {
	// The decoder holds all that it has read since the end of its last value.
	if l.size-l.decoded() > maxValueBytes {
		return 0, &LimitError{maxValueBytes >> 20, "MiB in one value"}
	}
	n, err := l.text.Read(p[:min(len(p), readSize)])
	if l.size += int64(n); l.size > maxBytes {
		return 0, &LimitError{maxBytes >> 20, "MiB in all"}
	}
	for _, c := range p[:n] {
		switch {
		case l.escaped:
			l.escaped = false
		case c == '"':
			l.inString = !l.inString
		case l.inString:
			l.escaped = c == '\\'
		case c == '}' || c == ']':
			l.depth--
		case c == '{' || c == '[':
			if l.depth++; l.depth > maxDepth {
				return 0, &LimitError{maxDepth, "levels of nesting"}
			}
		}
	}
	return n, err
}

// readSize bounds how far a value can run past its limit before that is seen.
const readSize = 64 << 10

// checkResourceSizes comes before any resource's values are unpacked.
func (doc document) checkResourceSizes() error {
	var objects, text int
	entries := slices.Clone(doc.ResourceChanges)
	for _, drift := range doc.ResourceDrift {
		entries = append(entries, drift.asChange())
	}
	for i, r := range entries {
		c := r.Change
		if !r.isOurs() {
			continue
		}
		if i < len(doc.ResourceChanges) {
			objects += len(c.Actions)
		}
		if objects > maxResources {
			return &LimitError{maxResources, "resources, where a PIM resource that is replaced counts twice"}
		}
		if len(c.Before)+len(c.After)+len(c.AfterUnknown)+len(c.BeforeSensitive)+len(c.AfterSensitive) > maxResourceBytes {
			return &LimitError{maxResourceBytes >> 20, "MiB in one PIM resource"}
		}
		if text += len(r.Address) + textSize(c.Before) + textSize(c.After); text > maxTextBytes {
			return &LimitError{maxTextBytes >> 20, "MiB of text, such as recipients and reasons, in its PIM resources"}
		}
	}
	return nil
}

// textSize is about the memory that the strings in a value take, without the names of attributes.
func textSize(value json.RawMessage) (size int) {
	const header = 16
	for d := jsontext.NewDecoder(bytes.NewBuffer(value), asEncodingJSON...); ; {
		start := d.InputOffset()
		token, err := d.ReadToken()
		if err != nil {
			return size
		}
		if within, tokens := d.StackIndex(d.StackDepth()); token.Kind() == '"' && (within != '{' || tokens%2 == 0) {
			size += header + int(d.InputOffset()-start)
		}
	}
}
