package baseline

import (
	"encoding/json"
	"fmt"
	"slices"
	"strings"
	"testing"
	"time"

	"go.yaml.in/yaml/v3"

	"terraform-provider-pim/internal/pim/policy"
)

var today = time.Date(2027, 3, 31, 12, 0, 0, 0, time.UTC)

const example = `baselines: [cisa-scuba]
emergency_accounts: [glass1@example.com]
reason_pattern: '^CHG-[0-9]+'
controls:
  - id: privileged-activation
    title: Privileged roles need MFA
    severity: high
    applies_to: { privileged: true, kinds: [directory], except: [Global Reader] }
    at_least:
      activation:
        expiration: { maximum_duration: PT4H }
        enablement: { require_mfa: true }
        notifications: { admin: { recipients: [soc@example.com], level: All } }
exceptions:
  - control: privileged-activation
    role: Helpdesk Administrator
    reason: Night shifts
    owner: security@example.com
    expires: 2027-03-31
`

func mustParse(t testing.TB, text string) Standard {
	t.Helper()
	s, err := Parse(text, today)
	if err != nil {
		t.Fatal(err)
	}
	return s
}

// meaning is all that a standard says, but for the lines.
func meaning(s Standard) string {
	text := fmt.Sprintln(s.EmergencyAccounts, s.ReasonPattern)
	for _, b := range s.Baselines {
		for _, c := range b.Controls {
			selector, _ := json.Marshal(c.AppliesTo)
			text += fmt.Sprintln(b.Name, c.ID, c.Title, c.Severity, string(selector))
			for _, r := range c.Requirements {
				text += fmt.Sprintln(r.Keys, r.Wants)
			}
		}
	}
	for _, e := range s.Exceptions {
		text += fmt.Sprintln(e.Control, e.Target, e.Sentence())
	}
	return text
}

func TestTheFileReadsAlikeHoweverItIsSaved(t *testing.T) {
	var values map[string]any
	if err := yaml.Unmarshal([]byte(example), &values); err != nil {
		t.Fatal(err)
	}
	asJSON, _ := json.MarshalIndent(values, "", "\t")
	replaced := func(pairs ...string) string { return strings.NewReplacer(pairs...).Replace(example) }
	want := meaning(mustParse(t, example))
	for name, text := range map[string]string{
		"a byte-order mark": "\ufeff" + example,
		"Windows line ends": strings.ReplaceAll(example, "\n", "\r\n"),
		"JSON":              string(asJSON),
		"JSON from Windows": "\ufeff" + strings.ReplaceAll(string(asJSON), "\n", "\r\n"),
		"document markers":  "---\n" + example + "---\n",
		"letter case": replaced("baselines", "Baselines", "cisa-scuba", "CISA-SCuBA", "high", "HIGH", "true", "True", "PT4H", "pt4h", "at_least", "AT_LEAST",
			"Global Reader", "global  reader", "Helpdesk", "HELPDESK", "control: privileged", "control: Privileged", "All", "ALL", "[directory]", "[Directory]"),
		"other spellings": replaced("true", "yes", "PT4H", `"PT240M"`, "2027-03-31", "31 March 2027", "Global Reader", "F2EF992C-3AFB-46B9-B7CF-A126EE74C451"),
		"anchors": "x-mfa: &mfa { require_mfa: true }\nx-base: &base { owner: security@example.com, reason: Overridden }\n" +
			replaced("{ require_mfa: true }", "*mfa", "owner: security@example.com", "<<: *base"),
	} {
		if s, err := Parse(text, today); err != nil || meaning(s) != want {
			t.Errorf("%s: %v\n%s\nwant\n%s", name, err, meaning(s), want)
		}
	}
}

func TestASlipGivesItsLineAndWhatToWrite(t *testing.T) {
	const group = "6a0b0000-0000-4000-8000-00000000000a"
	for _, c := range []struct{ old, new, want string }{
		{"baselines", "baseline", "line 1: \"baseline\" is not known. The nearest name is `baselines`"},
		{"cisa-scuba", "cisa-skuba", "line 1, baselines: There is no baseline \"cisa-skuba\". The nearest name is `cisa-scuba`"},
		{"[cisa-scuba]", "cisa-scuba", "line 1, baselines: this must be a list"},
		{"[0-9]+", "[0-9", "line 3, reason_pattern: Error parsing regexp"},
		{"privileged-activation\n    title", "MS.AAD.7.6v1\n    title", "line 5, controls.id: the baseline cisa-scuba has the id"},
		{"severity: high", "severity: hihg", "line 7, controls.severity: There is no severity \"hihg\". The nearest name is `high`"},
		{"severity: high", "severity:", "line 7, controls.severity: it has no value"},
		{"severity: high", "severity: high\n    Severity: low", "line 8, controls: \"Severity\" is given twice, here and on line 7"},
		{"Global Reader", "Global Raeder", "line 8, controls.applies_to.except: No built-in role is named \"Global Raeder\". The nearest name is `Global Reader`"},
		{"[directory]", "[]", "line 8, controls.applies_to.kinds: the list is empty"},
		{"kinds", "groups: [" + group + "], kinds", "line 8, controls.applies_to: it covers no policy"},
		{"PT4H", "4h", "line 11, controls.at_least.activation.expiration.maximum_duration: \"4h\""},
		{"require_mfa", "require_fma", "line 12, controls.at_least.activation.enablement: \"require_fma\" is not known. The nearest name is `require_mfa`"},
		{"require_mfa: true", "require_mfa: ture", "line 12, controls.at_least.activation.enablement.require_mfa: \"ture\" is neither true nor false"},
		{"enablement: { require_mfa: true }", "approval: { timeout_days: 1 }", "line 12, controls.at_least.activation.approval.timeout_days: No value of it is stricter"},
		{"enablement: { require_mfa: true }", "approval: { approvers: { user_ids: [] } }", "line 12, controls.at_least.activation.approval.approvers: The listed approvers"},
		{"enablement: { require_mfa: true }", "authentication_context: { claim_value: c1 }", "Add enabled beside it"},
		{"soc@example.com]", "soc]", "line 13, controls.at_least.activation.notifications.admin.recipients"},
		{"{ admin:", "{ approver:", "line 13, controls.at_least.activation.notifications.approver.recipients: PIM accepts them and then refuses"},
		{"control: privileged-activation", "control: priviledged-activation", "line 15, exceptions.control: There is no control \"priviledged-activation\". The nearest name is `privileged-activation`"},
		{"role: Helpdesk Administrator", "role: member", "line 16, exceptions.role: \"member\" is a role of a group. Set group_id"},
		{"Night shifts", `" "`, "line 17, exceptions.reason: it has no value"},
		{"    owner: security@example.com\n", "", "line 15, exceptions: `owner` is missing"},
		{"2027-03-31", "03/04/2027", "line 19, exceptions.expires: \"03/04/2027\" is ambiguous"},
		{"2027-03-31", "31/03/2027", "\"31/03/2027\" has the year last. Write year, month and day: 2027-03-31"},
		{"2027-03-31", "4-30-2027", "has the year last. Write year, month and day: 2027-04-30"},
		{"2027-03-31", "04.04.2027", "has the year last. Write year, month and day: 2027-04-04"},
		{"2027-03-31", "31/03/27", "has no year of four digits"},
		{"2027-03-31", "31/02/2027", "is not a date"},
		{"2027-03-31", "2027-02-30", "line 19, exceptions.expires: \"2027-02-30\" is not a date"},
		{"exceptions:", "---\nexceptions:", "it has more after its first document"},
		{example, "# nothing\n", "it is empty"},
		{example, "controls: [{ id: a, at_least: { activation: { enablement: { require_mfa: false } } } }]", "every policy meets this floor"},
	} {
		if _, err := Parse(strings.Replace(example, c.old, c.new, 1), today); err == nil || !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q gives %v, want %q", c.new, err, c.want)
		}
	}
}

func TestTheFileHasLimits(t *testing.T) {
	laughs := "x-0: &a0 [a, a, a, a, a, a, a, a, a, a]\n"
	for i := 1; i < 10; i++ {
		laughs += fmt.Sprintf("x-%d: &a%[1]d [%s]\n", i, strings.Repeat(fmt.Sprintf("*a%d, ", i-1), 10))
	}
	for text, want := range map[string]string{
		"#" + strings.Repeat("x", MaxBytes):                           "limit of 1 MiB",
		"x-a: " + strings.Repeat("[", 100) + strings.Repeat("]", 100): "limit of 32 levels",
		"x-a: &a [*a]": "limit of 32 levels",
		laughs:         "limit of 200000 values",
	} {
		if _, err := Parse(text, today); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%.30q gives %v, want %q", text, err, want)
		}
	}
}

func TestTheSchemaHasEveryKeyThatTheReaderTakes(t *testing.T) {
	var schema jsonSchema
	if err := json.Unmarshal(Schema(), &schema); err != nil {
		t.Fatal(err)
	}
	for _, key := range slices.Concat(standardKeys, controlKeys, selectorKeys, exceptionKeys) {
		if schemaOfKey(key) == nil {
			t.Errorf("it lacks %s", key)
		}
	}
	for _, id := range policy.RuleIDs {
		for _, setting := range id.Kind.Settings() {
			k, at := policy.Key{Rule: id, Setting: setting}, schema.Definitions["floor"]
			for _, name := range k.Path() {
				at = at.Properties[name]
			}
			if (at != nil) != k.HasOrder() {
				t.Errorf("it is wrong about %s", k)
			}
		}
	}
}

func FuzzParse(f *testing.F) {
	for _, seed := range []string{example, RecommendedText, `{"controls":[{"<<":1}]}`, "controls: &a [{<<: [*a]}]"} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		s, err := Parse(text, today)
		if err != nil && len(s.Baselines)+len(s.Exceptions) > 0 {
			t.Errorf("half a standard came with %v", err)
		}
		s.Tighten(roleWithID(globalAdministrator), untouched(), nil)
	})
}
