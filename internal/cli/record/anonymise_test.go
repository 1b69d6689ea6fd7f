package record

import (
	"encoding/json"
	"regexp"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

const (
	someID        = "a11ce000-0000-4000-8000-00000000beef"
	globalAdminID = "62e90394-69f5-4237-9190-012177145e10"
)

func TestOneOriginalHasOneStandInInAnySpelling(t *testing.T) {
	s, other := newStandIns(nil), newStandIns(nil)
	seen := map[string]bool{}
	for shape, spellings := range map[string][]string{
		`^[0-9a-f-]{36}$`:          {someID, strings.ToUpper(someID), "{" + someID + "}", strings.ReplaceAll(someID, "-", "")},
		`^mail-\w+@example\.com$`:  {"soc@contoso.example", "SOC@Contoso.example", " soc@contoso.example "},
		`^name-\w+$`:               {"Zoë Müller", "ZOË  MÜLLER"},
		`^name-[0-9a-f]+$`:         {"Zoë <zoe@contoso.example>"},
		`^Group_[\w-]{36}_member$`: {"Group_" + someID + "_member", "Group_" + strings.ToUpper(someID) + "_member"},
	} {
		want := s.text(spellings[0])
		if !regexp.MustCompile(shape).MatchString(want) || seen[want] {
			t.Errorf("%q became %q", spellings[0], want)
		}
		seen[want] = true
		for _, spelling := range spellings {
			if got := s.text(spelling); got != want {
				t.Errorf("%q became %q, and %q became %q", spellings[0], want, spelling, got)
			}
		}
		if other.text(spellings[0]) == want {
			t.Errorf("anyone who guesses %q can work out its stand-in", spellings[0])
		}
	}
	if got, want := s.text("Group_"+someID), "Group_"+s.text(someID); got != want {
		t.Errorf("a policy id became %q, want %q", got, want)
	}
}

func anonymised(t *testing.T, r fixture.Recording) fixture.Recording {
	t.Helper()
	out, _, err := Anonymise(r)
	if err != nil {
		t.Fatal(err)
	}
	return out
}

func anonymisedRule(t *testing.T, rule string) string {
	t.Helper()
	const before, after = `{"policy":{"rules":[`, `]}}`
	out := anonymised(t, fixture.Recording{Directory: []json.RawMessage{[]byte(before + rule + after)}})
	return strings.TrimSuffix(strings.TrimPrefix(string(out.Directory[0]), before), after)
}

func TestGraphsOwnWordsStay(t *testing.T) {
	for _, rule := range []string{
		`{"@odata.type":"#microsoft.graph.unifiedRoleManagementPolicyFutureRule","id":"Future_Admin_Eligibility"}`,
		`{"claimValue":"c12","enabledRules":["Ticketing","SomethingNew"],"maximumDuration":"P1DT1.5H"}`,
		`{"notificationLevel":"Critical","notificationType":"Email","recipientType":"Admin"}`,
		`{"setting":{"approvalMode":"SingleStage"},"target":{"caller":"EndUser","level":"Assignment","operations":["all"]}}`,
		`{"at":"2024-02-03T04:05:06.7Z","big":12345678901234567890,"empty":"","none":null,"on":true,"role":"` + globalAdminID + `"}`,
	} {
		if got := anonymisedRule(t, rule); got != rule {
			t.Errorf("%s\nbecame\n%s", rule, got)
		}
	}
}

func TestWhatIsNotKnownIsReplaced(t *testing.T) {
	for _, rule := range []string{
		`{"new":"Contoso"}`,
		`{"new":[[{"level":"Contoso","id":"Contoso"}]]}`,
		`{"new":"https://contoso.example/` + someID + `"}`,
		`{"new":{"` + someID + `":1,"zoe@contoso.example":2,"Contoso":3}}`,
		`{"extension_` + strings.ReplaceAll(someID, "-", "") + `_contoso":true}`,
		`{"id":"Future_` + someID + `"}`,
		`{"id":"Future_zoe@contoso.example"}`,
		`{"claimValue":"urn:contoso:strong"}`,
		`{"enabledRules":["` + someID + `"]}`,
		`{"@odata.type":"#contoso.rule","setting@odata.context":"https://graph.test/` + someID + `"}`,
	} {
		if got := strings.ToLower(anonymisedRule(t, rule)); strings.Contains(got, "contoso") || strings.Contains(got, someID[:8]) {
			t.Errorf("%s\nbecame\n%s", rule, got)
		}
	}
}

func TestABuiltInRoleNewerThanTheTableStays(t *testing.T) {
	definition := `{"displayName":"Future Administrator","id":"` + someID + `","isBuiltIn":true,"templateId":"` + someID + `"}`
	assignment := `{"roleDefinitionId":"` + someID + `"}`
	r := fixture.Recording{RoleDefinitions: []json.RawMessage{[]byte(definition)}, Directory: []json.RawMessage{[]byte(assignment)}}
	if out := anonymised(t, r); string(out.RoleDefinitions[0]) != definition || string(out.Directory[0]) != assignment {
		t.Errorf("got %s and %s", out.RoleDefinitions, out.Directory)
	}

	// Without its definition, it cannot be told from a custom role.
	r.RoleDefinitions = nil
	if out := anonymised(t, r); out.RoleDefinitions != nil || string(out.Directory[0]) == assignment {
		t.Errorf("got %s and %s", out.RoleDefinitions, out.Directory)
	}
}

func TestAScopeKeepsItsKindAndItsParent(t *testing.T) {
	s := newStandIns(nil)
	subscription := "/subscriptions/" + s.id(someID)
	for scope, want := range map[string]string{
		"/providers/Microsoft.Management/managementGroups/" + someID: "/providers/Microsoft.Management/managementGroups/" + s.id(someID),
		"/subscriptions/" + someID + "/resourceGroups/Owner":         subscription + "/resourceGroups/" + s.name("owner"),
		"/subscriptions/" + someID + "/providers/Microsoft.Sql/servers/providers/databases/pay": subscription +
			"/providers/Microsoft.Sql/servers/" + s.name("providers") + "/databases/" + s.name("pay"),
		"/subscriptions/" + someID + "/providers/Contoso.Pay/ledgers/main": subscription +
			"/providers/" + s.name("contoso.pay") + "/" + s.name("ledgers") + "/" + s.name("main"),
		"/":        "/",
		"/Contoso": s.name("/Contoso"),
	} {
		if got := s.azureID(scope); got != want {
			t.Errorf("%s became %s, want %s", scope, got, want)
		}
	}
}
