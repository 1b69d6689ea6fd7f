package review

import (
	"regexp"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
)

// This file undoes the wording of findings, for tfpim review --log.

// IfReplaced ends the title of a finding that holds only if Terraform replaces the resource.
const IfReplaced = ", if the resource is replaced"

// CannotReadTenant is the summary of the warning that a plan refreshes nothing.
const CannotReadTenant = "This plan cannot read the tenant"

// Said is a finding, read back from the provider's diagnostic. Its Severity is not set.
type Said struct {
	Finding
	// Role is the label in the summary, without quotes where it is just a name.
	Role           string
	OnlyIfReplaced bool
	// OfRestore is set where on_destroy makes the change, and not what the resource states.
	OfRestore bool
	// Restoration is set on a restore's warning that could be read in full.
	Restoration *Restoration
	// Earlier, ChangedBy and ChangedAt are set on drift. Earlier holds the values as the warning shows them.
	Earlier              map[policy.Key]string
	ChangedBy, ChangedAt string
}

var kindsReadBack = []Kind{Refused, Weakening, BaselineBroken, TwoOwners, Drifted, Restored, BadReference, NotChecked}

// ReadBack returns false for any diagnostic but a refusal, a weakening, a restore or drift.
func ReadBack(summary, detail string) (said Said, ok bool) {
	summary, said.Detail = Unfold(summary, detail)
	i := slices.IndexFunc(kindsReadBack, func(kind Kind) bool { return strings.HasPrefix(summary, string(kind)+" ") })
	if i < 0 {
		return Said{}, false
	}
	said.Kind = kindsReadBack[i]
	if said.Role, said.Title, ok = cutOutsideQuotes(summary[len(said.Kind)+1:], ": "); !ok {
		return Said{}, false
	}
	if name, err := strconv.Unquote(said.Role); err == nil {
		said.Role = name
	}
	said.Title, said.OnlyIfReplaced = strings.CutSuffix(said.Title, IfReplaced)
	said.OfRestore = strings.Contains(said.Detail, restoreNote)
	switch said.Kind {
	case Weakening:
		ok = said.readWeakening()
	case BaselineBroken:
		said.readControl()
	case Restored:
		said.Restoration = readRestoration(said.Detail)
	case Drifted:
		said.readDrift()
	}
	return said, ok
}

func (s *Said) readWeakening() (ok bool) {
	if s.Key, _, ok = cutKey(s.Title); !ok {
		return false
	}
	sentence, _, _ := strings.Cut(s.Detail, "\n\n")
	rest, ok := strings.CutPrefix(sentence, s.Key.Setting.Name()+" goes from ")
	s.Old, rest, _ = cutOutsideQuotes(rest, " to ")
	s.New, rest, _ = cutOutsideQuotes(rest, ": ")
	s.Why = strings.TrimSuffix(rest, ".")
	return ok && s.Why != ""
}

// readControl sets Control and Fix. A diagnostic does not give the control's severity.
func (s *Said) readControl() {
	c := &baseline.Finding{Result: baseline.Failed}
	c.Baseline, c.Control, _ = strings.Cut(s.Title, " ")
	if setting := strings.LastIndex(c.Control, ", "); setting >= 0 {
		c.Control = c.Control[:setting]
	}
	c.Text, _, _ = strings.Cut(s.Detail, "\n\n")
	_, title, _ := strings.Cut(s.Detail, controlTitle)
	c.Title, _ = strconv.Unquote(quoted.FindString(title))
	_, fix, _ := strings.Cut(s.Detail, controlFix)
	if fix, _, isWhole := strings.Cut(fix, controlAccept); isWhole {
		s.Fix = fix
	}
	s.Control = c
}

const quotedText = `"(?:[^"\\]|\\.)*"`

var (
	quoted       = regexp.MustCompile(quotedText)
	driftAuthor  = regexp.MustCompile(`(?m)^The policy was last changed by (` + quotedText + `) at (.+?)\. PIM `)
	longestFirst = func() (keys []policy.Key) {
		for _, id := range policy.RuleIDs {
			for _, setting := range id.Kind.Settings() {
				keys = append(keys, policy.Key{Rule: id, Setting: setting})
			}
		}
		slices.SortStableFunc(keys, func(a, b policy.Key) int { return len(b.Setting.Name()) - len(a.Setting.Name()) })
		return keys
	}()
	keyLabels = func() (labels []string) {
		for _, k := range longestFirst {
			labels = append(labels, k.String())
		}
		return labels
	}()
)

func (s *Said) readDrift() {
	s.Earlier = map[policy.Key]string{}
	rule, _, _ := strings.Cut(strings.Replace(s.Title, " has changed", " was changed", 1), " was changed")
	for line := range strings.SplitSeq(s.Detail, "\n") {
		if k, rest, isSetting := cutKey(rule + " " + line); isSetting {
			s.Earlier[k], _, _ = cutOutsideQuotes(strings.TrimPrefix(rest, " went from "), " to ")
		}
	}
	if author := driftAuthor.FindStringSubmatch(s.Detail); author != nil {
		s.ChangedBy, _ = strconv.Unquote(author[1])
		s.ChangedAt = author[2]
	}
}

// cutKey takes the name of a setting off the start of text. The longest wins, as required_for_extension over required.
func cutKey(text string) (_ policy.Key, rest string, found bool) {
	for i, label := range keyLabels {
		if rest, found = strings.CutPrefix(text, label); found {
			return longestFirst[i], rest, true
		}
	}
	return policy.Key{}, text, false
}

// cutOutsideQuotes is strings.Cut that passes over quoted names, which may hold anything.
func cutOutsideQuotes(text, separator string) (before, after string, found bool) {
	blanked := quoted.ReplaceAllStringFunc(text, func(name string) string { return strings.Repeat("_", len(name)) })
	if i := strings.Index(blanked, separator); i >= 0 {
		return text[:i], text[i+len(separator):], true
	}
	return text, "", false
}

// readValue undoes Rules.Show.
func readValue(into policy.Rules, k policy.Key, text string) bool {
	if text == (policy.Rules{}).Show(k) {
		return true // The policy does not have the setting.
	}
	var err error
	switch field := k.Setting.(type) {
	case *policy.Field[bool]:
		err = setParsed(into, k, field, strconv.ParseBool, text)
	case *policy.Field[int64]:
		err = setParsed(into, k, field, func(text string) (int64, error) { return strconv.ParseInt(text, 10, 64) }, text)
	case *policy.Field[policy.Duration]:
		err = setParsed(into, k, field, policy.ParseDuration, text)
	case *policy.Field[string]:
		err = setParsed(into, k, field, strconv.Unquote, text)
	case *policy.Field[policy.TextSet]:
		err = setParsed(into, k, field, parseTexts, text)
	case *policy.Field[policy.Approvers]:
		err = setParsed(into, k, field, parseApprovers, text)
	}
	return err == nil && into.Show(k) == text
}

func setParsed[T any](into policy.Rules, k policy.Key, field *policy.Field[T], parse func(string) (T, error), text string) error {
	value, err := parse(text)
	set(into, k, field, value)
	return err
}

func set[T any](into policy.Rules, k policy.Key, field *policy.Field[T], value T) {
	rule := into[k.Rule]
	field.Set(&rule, value)
	into[k.Rule] = rule
}

// parseTexts keeps repeats, which may be different addresses.
func parseTexts(text string) (texts policy.TextSet, _ error) {
	for _, item := range quoted.FindAllString(text, -1) {
		unquoted, err := strconv.Unquote(item)
		if err != nil {
			return nil, err
		}
		texts = append(texts, unquoted)
	}
	return texts, nil
}

func parseApprovers(text string) (approvers policy.Approvers, err error) {
	users, groups, _ := cutOutsideQuotes(text, "groups ")
	if approvers.Users, err = parseTexts(users); err == nil {
		approvers.Groups, err = parseTexts(groups)
	}
	return approvers, err
}
