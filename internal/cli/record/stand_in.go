package record

import (
	"crypto/hmac"
	"crypto/rand"
	"crypto/sha256"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/google/uuid"

	"terraform-provider-pim/internal/pim/policy"
)

var (
	// idWords are what Graph joins to GUIDs to make policy and assignment ids.
	idWords = []string{"Directory", "DirectoryRole", "Group", "/", policy.Member, policy.Owner}

	guidPattern = regexp.MustCompile(`(?i)[0-9a-f]{8}(-?[0-9a-f]{4}){3}-?[0-9a-f]{12}`)
	// keyPattern is how Graph spells a property, with or without an annotation.
	keyPattern = regexp.MustCompile(`^([a-z][A-Za-z]*\d?)?(@odata\.[A-Za-z]+)?$`)
)

// standIns derives each stand-in from its original and a random key that is
// never saved, so a guess at an original cannot be checked.
type standIns struct {
	key []byte
	// public holds the GUIDs that are the same in every tenant.
	public map[string]bool
}

func newStandIns(known roles) standIns {
	s := standIns{[]byte(rand.Text()), map[string]bool{}}
	for _, id := range builtInStrengths {
		s.public[id] = true
	}
	for _, builtIn := range policy.BuiltInAzureRoles() {
		s.public[builtIn.TemplateID] = true
	}
	for _, r := range known {
		if r.BuiltIn {
			s.public[r.ID], s.public[r.TemplateID] = true, true
		}
	}
	return s
}

func (s standIns) digest(original string) []byte {
	mac := hmac.New(sha256.New, s.key)
	mac.Write([]byte(policy.Fold(original)))
	return mac.Sum(nil)
}

// id takes a GUID in any spelling.
func (s standIns) id(original string) string {
	id := policy.CanonicalID(original)
	if s.public[id] {
		return original
	}
	standIn := uuid.UUID(s.digest(id))
	standIn[6], standIn[8] = standIn[6]&0x0f|0x40, standIn[8]&0x3f|0x80 // version 4, as Entra's ids are
	return standIn.String()
}

// text replaces an id, an address or any other text with one of its kind.
func (s standIns) text(original string) string {
	if joined, ok := s.joinedID(original); ok {
		return joined
	}
	return s.name(original)
}

// name replaces what a person chose, even where it reads like a word of the service's.
func (s standIns) name(original string) string {
	if _, err := policy.ParseID(original); err == nil {
		return s.id(original)
	}
	if strings.Contains(original, "@") && len(strings.Fields(original)) == 1 {
		return fmt.Sprintf("mail-%x@example.com", s.digest(original)[:5])
	}
	return fmt.Sprintf("name-%x", s.digest(original)[:5])
}

// joinedID replaces the GUIDs of an id one by one, so that a group's policy id
// goes on naming the group.
func (s standIns) joinedID(original string) (string, bool) {
	parts := strings.Split(original, "_")
	for i, part := range parts {
		if _, err := policy.ParseID(part); err == nil {
			parts[i] = s.id(part)
		} else if !slices.ContainsFunc(idWords, func(word string) bool { return strings.EqualFold(word, part) }) {
			return "", false
		}
	}
	return strings.Join(parts, "_"), true
}

// azureID replaces the names in a path of ARM's one by one, so that a scope
// stays of its kind, under its parent, and inside the ids of its policies.
func (s standIns) azureID(original string) string {
	segments := strings.Split(original, "/")
	if segments[0] != "" || len(segments)%2 == 0 {
		return s.text(original)
	}
	microsofts := true // whether the kinds that follow are of Microsoft's naming
	for i := 1; i < len(segments); i += 2 {
		kind, name := segments[i], segments[i+1]
		if strings.EqualFold(kind, "providers") {
			if microsofts = namespacePattern.MatchString(name); !microsofts {
				segments[i+1] = s.name(name)
			}
			continue
		}
		if !microsofts || !wordPattern.MatchString(kind) {
			segments[i] = s.name(kind)
		}
		if segments[i+1] = s.name(name); guidPattern.MatchString(name) {
			segments[i+1] = s.text(name)
		}
	}
	return strings.Join(segments, "/")
}

// at replaces the text found at a path, unless it says nothing of the tenant.
func (s standIns) at(path, text string) string {
	path = inRule(path)
	property := path[strings.LastIndex(path, ".")+1:]
	switch {
	case text == "":
		return text
	case property == "displayName", property == "roleName":
		return s.name(text)
	case isVocabulary(path, text):
		return text
	case path == "rule.id" && ruleIDPattern.MatchString(text):
		return guidPattern.ReplaceAllStringFunc(text, s.id)
	case slices.Contains(azureIDPaths, path):
		return s.azureID(text)
	}
	return s.text(text)
}

// walk returns a copy of decoded JSON with stand-ins. Lists add nothing to the path.
func (s standIns) walk(path string, value any) any {
	switch value := value.(type) {
	case string:
		return s.at(path, value)
	case []any:
		items := make([]any, len(value))
		for i, item := range value {
			items[i] = s.walk(path, item)
		}
		return items
	case map[string]any:
		object := make(map[string]any, len(value))
		for key, item := range value {
			item = s.walk(path+"."+key, item)
			if !keyPattern.MatchString(key) { // An object may be keyed by ids, names or addresses.
				key = s.text(key)
			}
			object[key] = item
		}
		return object
	}
	return value
}
