package baseline

import (
	"slices"
	"testing"

	"terraform-provider-pim/internal/pim/policy"
)

func mailTo(appliesTo policy.AppliesTo, recipients ...string) policy.Rules {
	id := policy.RuleID{Kind: policy.KindNotification, AppliesTo: appliesTo, Recipient: policy.Admin}
	return policy.Rules{id: {Notification: policy.Notification{DefaultRecipients: new(true), Recipients: new(policy.NewTextSet(recipients...))}}}
}

func approval(required bool, users, groups policy.TextSet) policy.Rules {
	return policy.Rules{policy.ActivationApproval: {Approval: policy.Approval{Required: &required, Approvers: &policy.Approvers{Users: users, Groups: groups}}}}
}

func roleID(t *testing.T, name string) string {
	target, ok := (policy.Choice{Role: name}).Local()
	if !ok {
		t.Fatalf("no role %q", name)
	}
	return target.RoleID
}

func controlsOf(findings []Finding) (ids []string) {
	for _, f := range findings {
		ids = append(ids, f.Control)
	}
	return ids
}

func standardOf(name string) Standard {
	b, _ := Find(name)
	return Standard{}.With(b)
}

func roleWithID(id string) Subject { return Subject{Target: policy.Target{RoleID: id}} }

func audit(name, roleID string, rules policy.Rules) []Finding {
	_, findings := standardOf(name).Judge(roleWithID(roleID), rules, nil)
	return findings
}

func TestEachControlPassesAndFails(t *testing.T) {
	one := policy.TextSet{"id"}
	compliant := approval(true, one, one)
	for _, appliesTo := range policy.AllAppliesTo {
		compliant = compliant.Merge(mailTo(appliesTo, "soc@example.com"))
	}
	const global, privileged = "Global Administrator", "Privileged Role Administrator"
	others := []string{
		privileged, "User Administrator", "SharePoint Administrator", "Exchange Administrator",
		"Hybrid Identity Administrator", "Application Administrator", "Cloud Application Administrator",
	}
	for _, c := range []struct {
		baseline string
		roles    []string
		change   policy.Rules
		failing  []string
	}{
		{"cisa-scuba", []string{global}, approval(false, one, one), []string{"MS.AAD.7.6v1"}},
		{"cisa-scuba", others, approval(false, nil, nil), nil},
		{"cisa-scuba", append(others, global), mailTo(policy.EligibleAssignment), []string{"MS.AAD.7.7v1"}},
		{"cisa-scuba", append(others, global), mailTo(policy.ActiveAssignment), []string{"MS.AAD.7.7v1"}},
		{"cisa-scuba", []string{global}, mailTo(policy.Activation), []string{"MS.AAD.7.8v1"}},
		{"cisa-scuba", others, mailTo(policy.Activation), []string{"MS.AAD.7.9v1"}},
		{"cisa-scuba", []string{"Global Reader"}, mailTo(policy.Activation), nil},
		{"cis-m365-v6", []string{global}, approval(true, one, nil), []string{"5.3.4"}},
		{"cis-m365-v6", []string{global}, approval(false, one, one), []string{"5.3.4"}},
		{"cis-m365-v6", []string{privileged}, approval(true, nil, one), []string{"5.3.5"}},
		{"cis-m365-v7", []string{global, privileged}, approval(true, nil, one), nil},
		{"cis-m365-v7", []string{global}, approval(true, nil, nil), []string{"5.3.4"}},
		{"cis-m365-v7", []string{privileged}, approval(false, one, nil), []string{"5.3.5"}},
	} {
		for _, role := range c.roles {
			if got := audit(c.baseline, roleID(t, role), compliant); got != nil {
				t.Errorf("%s, %s: a compliant policy fails %q", c.baseline, role, controlsOf(got))
			}
			if got := controlsOf(audit(c.baseline, roleID(t, role), compliant.Merge(c.change))); !slices.Equal(got, c.failing) {
				t.Errorf("%s, %s: the audit fails %q, want %q", c.baseline, role, got, c.failing)
			}
			// The change states no other setting, so the gate must judge no other.
			if got := controlsOf(standardOf(c.baseline).Gate(roleWithID(roleID(t, role)), c.change, c.change, nil)); !slices.Equal(got, c.failing) {
				t.Errorf("%s, %s: the gate fails %q, want %q", c.baseline, role, got, c.failing)
			}
		}
	}
}

func TestAuditFailsARuleThatThePolicyLacks(t *testing.T) {
	want := []string{"MS.AAD.7.6v1", "MS.AAD.7.7v1", "MS.AAD.7.7v1", "MS.AAD.7.8v1"}
	if got := controlsOf(audit("CISA-SCuBA", globalAdministrator, nil)); !slices.Equal(got, want) {
		t.Errorf("got %q, want %q", got, want)
	}
}
