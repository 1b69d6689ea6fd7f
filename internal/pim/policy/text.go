package policy

import (
	"encoding/json"
	"fmt"
	"net/mail"
	"slices"
	"strconv"
	"strings"

	"github.com/google/uuid"
)

// Fold reduces text to what it means: letter case and stray spaces mean nothing.
func Fold(text string) string {
	return strings.ToLower(strings.Join(strings.Fields(text), " "))
}

func SameText(a, b string) bool { return a == b || Fold(a) == Fold(b) }

// TextSet is a set of addresses or ids. It keeps their spelling and compares
// them by meaning.
type TextSet []string

// NewTextSet trims and sorts the items and drops repeats.
func NewTextSet(items ...string) TextSet {
	set := make(TextSet, len(items))
	for i, item := range items {
		set[i] = strings.TrimSpace(item)
	}
	slices.SortStableFunc(set, func(a, b string) int { return strings.Compare(Fold(a), Fold(b)) })
	return slices.CompactFunc(set, SameText)
}

// NewIDSet is NewTextSet for object ids, which it spells as Graph does.
func NewIDSet(ids ...string) TextSet {
	canonical := make([]string, len(ids))
	for i, id := range ids {
		canonical[i] = CanonicalID(id)
	}
	return NewTextSet(canonical...)
}

// MarshalJSON gives [] for the empty set, and never null.
func (s TextSet) MarshalJSON() ([]byte, error) { return json.Marshal(append([]string{}, s...)) }

func (s TextSet) Contains(item string) bool {
	return slices.ContainsFunc(s, func(held string) bool { return SameText(held, item) })
}

// Without returns the items that other lacks.
func (s TextSet) Without(other TextSet) TextSet {
	return slices.DeleteFunc(slices.Clone(s), other.Contains)
}

func (s TextSet) Equal(other TextSet) bool {
	return len(s.Without(other)) == 0 && len(other.Without(s)) == 0
}

func (s TextSet) String() string {
	quoted := make([]string, len(s))
	for i, item := range s {
		if quoted[i] = strconv.Quote(item); isStandIn(item) {
			quoted[i] = NotKnownYet
		}
	}
	return "[" + strings.Join(quoted, ", ") + "]"
}

// ParseID reads an object id in any letter case, with or without braces and
// hyphens, and spells it as Graph does.
func ParseID(text string) (string, error) {
	trimmed := strings.TrimSpace(text)
	if uuid.Validate(trimmed) == nil {
		return uuid.MustParse(trimmed).String(), nil
	}
	if last := trimmed[strings.LastIndex(trimmed, "/")+1:]; uuid.Validate(last) == nil {
		return "", fmt.Errorf("%q is a path, not an object id. Write %q; from an azuread resource, use object_id and not id", text, last)
	}
	return "", fmt.Errorf("%q is not an object id. Write one GUID, like \"0f8c4bbc-4f1a-421c-b63d-a68f571b7fab\", "+
		"as the Entra admin center shows it under Object ID", text)
}

// CanonicalID is ParseID for text that has been, or will be, checked elsewhere.
func CanonicalID(text string) string {
	if id, err := ParseID(text); err == nil {
		return id
	}
	return text
}

// checkAddress accepts one bare e-mail address.
func checkAddress(text string) error {
	shown := ShortenAddresses(text)
	if strings.Contains(text, "…") {
		return fmt.Errorf("%q is an address as a message shortens it. Write it in full", shown)
	}
	if strings.Count(text, "@") > 1 {
		several := strings.FieldsFunc(text, func(r rune) bool { return strings.ContainsRune(",; \t\r\n", r) })
		if len(several) > 1 {
			return fmt.Errorf("%q holds several addresses. Give each a string of its own: %s", shown, ShortenAddresses(NewTextSet(several...).String()))
		}
	}
	parsed, err := mail.ParseAddress(strings.Trim(strings.TrimPrefix(text, "mailto:"), ",;"))
	if err != nil || !strings.Contains(parsed.Address[strings.LastIndex(parsed.Address, "@"):], ".") {
		return fmt.Errorf("%q is not an e-mail address. Write one like \"soc@example.com\"", shown)
	}
	if parsed.Address != text {
		return fmt.Errorf("%q is more than an address. Write %q", shown, ShortenAddresses(parsed.Address))
	}
	return nil
}
