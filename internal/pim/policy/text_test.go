package policy

import (
	"slices"
	"strings"
	"testing"
)

func TestParseID(t *testing.T) {
	for _, text := range []string{someGroup, strings.ToUpper(someGroup), " " + someGroup + "\r\n", "{" + someGroup + "}", strings.ReplaceAll(someGroup, "-", "")} {
		if got, err := ParseID(text); err != nil || got != someGroup {
			t.Errorf("ParseID(%q) = %q, %v", text, got, err)
		}
	}
	for text, advice := range map[string]string{
		"/groups/" + someGroup: "use object_id and not id", "": "Write one GUID", someGroup[1:]: "Write one GUID",
		someGroup + "," + someGroup: "Write one GUID", "x' or scopeId eq '/": "Write one GUID",
	} {
		if _, err := ParseID(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("ParseID(%q): %v; want %q", text, err, advice)
		}
	}
}

func TestCheckAddress(t *testing.T) {
	for _, address := range []string{"soc@example.com", "O'Neil+pim@mail.example.co.uk", "åsa@example.com"} {
		if err := checkAddress(address); err != nil {
			t.Errorf("%q: %v", address, err)
		}
	}
	for text, advice := range map[string]string{
		"a@example.com; b@example.com": `["a…@example.com", "b…@example.com"]`,
		"a@example.com,b@example.com":  "several addresses",
		"a@example.com\nb@example.com": "several addresses",
		"SOC <soc@example.com>":        `Write "s…@example.com"`,
		"mailto:soc@example.com":       `Write "s…@example.com"`,
		"s…@example.com":               "Write it in full",
		"soc@example.com;":             `Write "s…@example.com"`,
		"soc@example":                  "not an e-mail address",
		"soc@@example.com":             "not an e-mail address",
		"soc":                          "not an e-mail address",
		"":                             "not an e-mail address",
	} {
		if err := checkAddress(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("%q: %v; want %q", text, err, advice)
		}
	}
}

func TestBuiltInRolesResolveByNameInAnySpelling(t *testing.T) {
	roles := BuiltInRoles()
	if len(roles) < 100 {
		t.Fatalf("only %d built-in roles", len(roles))
	}
	for _, role := range roles {
		typed := " " + strings.ReplaceAll(strings.ToUpper(role.Name), " ", "\u00a0 ")
		if target, ok := (Choice{Role: typed}).Local(); !ok || target.RoleID != CanonicalID(role.TemplateID) || BuiltInRoleName(target.RoleID) != role.Name {
			t.Errorf("%q resolves to %v, %t; want %s", typed, target, ok, role.TemplateID)
		}
	}
}

func TestNearestNames(t *testing.T) {
	var names []string
	for _, role := range BuiltInRoles() {
		names = append(names, role.Name)
	}
	for typed, want := range map[string]string{
		"Global Admin": "Global Administrator", "exchnge administrator": "Exchange Administrator", "Sharepoint": "SharePoint Administrator",
	} {
		if got := NearestNames(typed, names); len(got) != 3 || got[0] != want {
			t.Errorf("NearestNames(%q) = %q; want %q first", typed, got, want)
		}
	}
}

func TestThereAreSeventeenRulesAndTwoOfExtensions(t *testing.T) {
	want := []string{"Approval_EndUser_Assignment", "AuthenticationContext_EndUser_Assignment",
		"CustomExtension_PreApproval_EndUser_Assignment", "CustomExtension_PostApproval_EndUser_Assignment"}
	for _, end := range []string{"_Admin_Eligibility", "_Admin_Assignment", "_EndUser_Assignment"} {
		for _, start := range []string{"Expiration", "Enablement", "Notification_Admin", "Notification_Approver", "Notification_Requestor"} {
			want = append(want, start+end)
		}
	}
	var got []string
	for _, id := range RuleIDs {
		got = append(got, id.String())
	}
	if !slices.Equal(slices.Sorted(slices.Values(got)), slices.Sorted(slices.Values(want))) {
		t.Errorf("got %q", got)
	}
}
