package policy

import (
	"strings"
	"testing"
)

const (
	someGroup   = "60bba733-0000-4000-8000-32369aa066b3"
	somePolicy  = "_f21b26d9-0000-4000-8000-bddf28591369"
	globalAdmin = "62e90394-69f5-4237-9190-012177145e10"
)

func TestParseImportID(t *testing.T) {
	const subscription = "/subscriptions/" + someGroup
	groupPolicy, rolePolicy := "Group_"+someGroup+somePolicy, "DirectoryRole_"+someGroup+somePolicy
	for text, want := range map[string]ImportID{
		"directory/Global Administrator":                                   {Choice: Choice{Role: "Global Administrator"}},
		" Directory/ " + globalAdmin + "/\n":                               {Choice: Choice{Role: globalAdmin}},
		"directory/Global Administrator/Approval_EndUser_Assignment":       {Choice: Choice{Role: "Global Administrator"}, Rule: ActivationApproval},
		"directory/Global Administrator/rules/approval_enduser_assignment": {Choice: Choice{Role: "Global Administrator"}, Rule: ActivationApproval},
		"directory/Read/Write Operator":                                    {Choice: Choice{Role: "Read/Write Operator"}},
		"directory/Read/Write/rules/Approval_EndUser_Assignment":           {Choice: Choice{Role: "Read/Write"}, Rule: ActivationApproval},
		"directory/Tier_Zero":                                              {Choice: Choice{Role: "Tier_Zero"}},
		"directory/rules/Approval_EndUser_Assignment":                      {Choice: Choice{Role: "rules"}, Rule: ActivationApproval},
		"GROUP/" + strings.ToUpper(someGroup) + "/Owner":                   {Choice: Choice{GroupID: someGroup, Role: Owner}},
		"group/" + someGroup + "/member/Expiration_EndUser_Assignment":     {Choice: Choice{GroupID: someGroup, Role: Member}, Rule: ActivationExpiration},

		"azure/Subscriptions/" + someGroup + "/|Owner":                               {Choice: Choice{Scope: subscription, Role: "Owner"}},
		"azure" + subscription + "|A/B/rules/Approval_EndUser_Assignment":            {Choice: Choice{Scope: subscription, Role: "A/B"}, Rule: ActivationApproval},
		RoleDefinitions + globalAdmin + "|" + subscription + "/resourcegroups/My_RG": {Choice: Choice{Scope: subscription + "/resourceGroups/my_rg", Role: RoleDefinitions + globalAdmin}},
		"directory/A|B": {Choice: Choice{Role: "A|B"}},

		rolePolicy:  {PolicyID: rolePolicy},
		groupPolicy: {Choice: Choice{GroupID: someGroup}, PolicyID: groupPolicy},
		groupPolicy + "/rules/Expiration_EndUser_Assignment": {Choice: Choice{GroupID: someGroup}, PolicyID: groupPolicy, Rule: ActivationExpiration},
	} {
		if got, err := ParseImportID(text); err != nil || got != want {
			t.Errorf("ParseImportID(%q) = %+v, %v; want %+v", text, got, err, want)
		}
	}
}

func TestParseImportIDRefusesWithACure(t *testing.T) {
	for text, advice := range map[string]string{
		"":                     `Write "directory/<role name or template id>"`,
		"Global Administrator": `Write "directory/Global Administrator"`,
		globalAdmin + "/Approval_EndUser_Assignment": `Write "directory/` + globalAdmin + `/Approval_EndUser_Assignment"`,
		someGroup:                       `"group/<group id>/<member or owner>"`,
		"directory/":                    "not an import id",
		"directory/member":              `Write "group/<group id>/member"`,
		"group/" + someGroup:            "not an import id",
		"group/" + someGroup + "/admin": `Write "member" or "owner"`,
		"group/Sales/member":            "not an object id",
		"directory/Global Administrator/Expiration_EndUser_Asignment": `The nearest are ["Expiration_EndUser_Assignment"`,
	} {
		if got, err := ParseImportID(text); err == nil || !strings.Contains(err.Error(), advice) {
			t.Errorf("ParseImportID(%q) = %+v, %v; want an error with %q", text, got, err, advice)
		}
	}
}

func FuzzParseImportID(f *testing.F) {
	for _, seed := range []string{
		"directory/Global Administrator/rules/Approval_EndUser_Assignment", "group/" + someGroup + "/member", "Group_" + someGroup + somePolicy, "/", "directory//rules/",
	} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, text string) {
		id, err := ParseImportID(text)
		if err != nil {
			return
		}
		if (id.Role == "") == (id.PolicyID == "") {
			t.Fatalf("%q gave %+v, which must have a role or a policy id", text, id)
		}
		target, ok := id.Local()
		if !ok || id.PolicyID != "" {
			return
		}
		again, err := ParseImportID(target.String())
		if second, _ := again.Local(); err != nil || second != target {
			t.Errorf("%q names %v, whose own id names %v, %v", text, target, second, err)
		}
	})
}
