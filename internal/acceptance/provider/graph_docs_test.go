package provider_test

import (
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strings"
	"testing"

	"terraform-provider-pim/internal/fixture"
)

// documented is one request example from Microsoft's pages on these routes.
type documented struct {
	page, version string
	ref           fixture.Ref
	// settings reproduce it. A read has the rule with no settings.
	settings rules
	// sent is what the page specifies for each rule, beside its type, id and target.
	sent        map[string]string
	wholePolicy bool
}

func documentedRequests() []documented {
	const howTo, eligibleRule = "how-to-update-rules.md", "Expiration_Admin_Eligibility"
	one := func(page, version string, ref fixture.Ref, ruleID, settings, sent string) documented {
		return documented{page: page, version: version, ref: ref, settings: rules{ruleID: settings}, sent: map[string]string{ruleID: sent}}
	}
	expiry := func(page, version string, ref fixture.Ref, ruleID, duration string) documented {
		return one(page, version, ref, ruleID, fmt.Sprintf("required = true\nmaximum_duration = %q", duration),
			fmt.Sprintf(`{"isExpirationRequired":true,"maximumDuration":%q}`, duration))
	}
	approval := func(required bool, approvers string) string {
		return fmt.Sprintf(`{"setting":{"isApprovalRequired":%t,"isApprovalRequiredForExtension":false,"isRequestorJustificationRequired":true,`+
			`"approvalMode":"SingleStage","approvalStages":[{"approvalStageTimeOutInDays":1,"isApproverJustificationRequired":true,`+
			`"escalationTimeInMinutes":0,"isEscalationEnabled":false,"escalationApprovers":[],"primaryApprovers":[%s]}]}}`, required, approvers)
	}
	fivePolicyRules := func(ref fixture.Ref, required bool, approvers, sentApprovers string) documented {
		return documented{
			page: "update-policy.txt", version: "beta", ref: ref, wholePolicy: true,
			settings: rules{
				approvalRule: fmt.Sprintf("required = %t\napprovers = %s", required, approvers),
				contextRule:  "enabled = false", "Enablement_Admin_Eligibility": "require_justification = false",
				eligibleRule:                           fmt.Sprintf("required = %t\nmaximum_duration = \"P365D\"", required),
				"Notification_Admin_Admin_Eligibility": "level = \"All\"\ndefault_recipients = true\nrecipients = []",
			},
			sent: map[string]string{
				approvalRule: approval(required, sentApprovers),
				contextRule:  `{"isEnabled":false}`, "Enablement_Admin_Eligibility": `{"enabledRules":[]}`,
				eligibleRule: fmt.Sprintf(`{"isExpirationRequired":%t,"maximumDuration":"P365D"}`, required),
				"Notification_Admin_Admin_Eligibility": `{"notificationType":"Email","recipientType":"Admin","notificationLevel":"All",` +
					`"isDefaultRecipientsEnabled":true,"notificationRecipients":[]}`,
			},
		}
	}
	const v1User, v1Group, betaUser = "10a08e2e-3ea2-4ce0-80cb-d5fdd4b05ea6", "14f2746d-7d6f-4ac6-acd8-8cac318b041b", "c277c8cb-6bb7-42e5-a17f-0add9a718151"
	return []documented{
		expiry(howTo, "v1.0", exchange, expirationRule, "PT1H45M"),
		one(howTo, "v1.0", exchange, enablementRule, "require_mfa = true\nrequire_justification = true\nrequire_ticket = true",
			`{"enabledRules":["Justification","MultiFactorAuthentication","Ticketing"]}`),
		one(howTo, "v1.0", exchange, approvalRule, fmt.Sprintf("required = true\napprovers = { user_ids = [%q], group_ids = [%q] }", v1User, v1Group),
			approval(true, user(v1User)+","+group(v1Group))),
		expiry(howTo, "v1.0", exchange, eligibleRule, "P90D"),
		expiry(howTo, "v1.0", exchange, "Expiration_Admin_Assignment", "P90D"),
		one(howTo, "v1.0", exchange, "Enablement_Admin_Assignment", "require_mfa = true\nrequire_justification = true",
			`{"enabledRules":["Justification","MultiFactorAuthentication"]}`),
		expiry("update-rule.md", "beta", exchange, expirationRule, "PT1H45M"),
		expiry("update-rule.md", "beta", members, expirationRule, "PT1H45M"),
		expiry("update-rule-2022-zh.md", "beta", exchange, expirationRule, "PT1H45M"),
		fivePolicyRules(exchange, false, "{ user_ids = [] }", ""),
		fivePolicyRules(members, true, fmt.Sprintf("{ user_ids = [%q] }", betaUser), `{"@odata.type":"#microsoft.graph.singleUser","isBackup":false,"id":"`+betaUser+`"}`),
	}
}

// body is the whole request that the page specifies.
func (d documented) body() map[string]any {
	var list []any
	for ruleID, sent := range d.sent {
		words, body := strings.Split(ruleID, "_"), decode(sent)
		overlay(body, decode(fmt.Sprintf(`{"@odata.type":"#microsoft.graph.unifiedRoleManagementPolicy%sRule","id":%q,`+
			`"target":{"caller":%q,"level":%q,"operations":["All"],"inheritableSettings":[],"enforcedSettings":[]}}`,
			words[0], ruleID, words[len(words)-2], words[len(words)-1])))
		if !d.wholePolicy {
			return body
		}
		list = append(list, body)
	}
	return map[string]any{"rules": list}
}

// meaning drops what does not change a request: the optional types of nested
// objects, the case of operations, a null description, and a switched-off claim.
func meaning(value any) any {
	switch value := value.(type) {
	case []any:
		for _, item := range value {
			meaning(item)
		}
	case map[string]any:
		if odataType, _ := value["@odata.type"].(string); !strings.HasPrefix(odataType, "#") {
			delete(value, "@odata.type")
		}
		if value["description"] == nil {
			delete(value, "description")
		}
		if value["isEnabled"] == false {
			delete(value, "claimValue")
		}
		if operations, ok := value["operations"]; ok {
			value["operations"] = strings.ToLower(encode(operations))
		}
		for _, child := range value {
			meaning(child)
		}
	}
	return value
}

func sameMeaning(a, b any) bool { return contains(meaning(a), meaning(b)) && contains(b, a) }

func TestDocumentedUpdatesAreReproduced(t *testing.T) {
	t.Parallel()
	for i, d := range documentedRequests() {
		t.Run(fmt.Sprintf("%d %s", i, d.page), func(t *testing.T) {
			w := newWorld(t)
			w.arguments = fmt.Sprintf("api_version = %q", d.version)
			w.server.Configure(func(s *fixture.Switches) { s.PatchAnswers204 = d.page != "update-rule.md" })
			path, config := "/"+d.version+"/policies/roleManagementPolicies/"+w.server.PolicyID(d.ref), ruleResources("p", d.ref, d.settings)
			if d.wholePolicy {
				// The pages send defaults, and a rule that already matches is not sent.
				config = wholePolicy("p", d.ref, d.settings)
				w.edit(d.ref, approvalRule, approvalBy(true, user(userA)))
				w.edit(d.ref, contextRule, `{"isEnabled":true,"claimValue":"c1"}`)
				w.edit(d.ref, "Enablement_Admin_Eligibility", `{"enabledRules":["Justification"]}`)
				w.edit(d.ref, "Expiration_Admin_Eligibility", lasts("P30D"))
				w.edit(d.ref, "Notification_Admin_Admin_Eligibility", `{"notificationLevel":"Critical"}`)
			} else {
				path += "/rules/" + d.body()["id"].(string)
			}

			sent := w.apply(config).passes().sendsPatches(1).patches()[0]
			if sent.Path != path || sent.Header.Get("Content-Type") != "application/json" || !sameMeaning(decode(string(sent.Body)), d.body()) {
				t.Errorf("sent %s\n %s\nwant %s\n %s", sent.Path, sent.Body, path, encode(d.body()))
			}
		})
	}
}

func TestDocumentedReadsAreReproduced(t *testing.T) {
	w := newWorld(t)
	w.arguments = `api_version = "beta"`
	const ruleID = "Expiration_Admin_Eligibility"
	const target = `"target":{"caller":"Admin","operations":["All"],"level":"Eligibility","inheritable_settings":[],"enforced_settings":[]}`
	w.apply(block("data", ruleType(ruleID), "role", choose(exchange), chooseRule(ruleID))+output("role", "data."+ruleType(ruleID)+".role")+
		block("data", ruleType(ruleID), "group", choose(members), chooseRule(ruleID))+output("group", "data."+ruleType(ruleID)+".group")).passes().
		outputHolds("role", `{"rule_id":"`+ruleID+`","required":false,"maximum_duration":"P365D",`+target+`}`).
		outputHolds("group", `{"rule_id":"`+ruleID+`","required":true,"maximum_duration":"P365D",`+target+`}`)
}

// The table above is checked against the pages themselves, where they are at hand.
func TestTheTableHasEveryDocumentedUpdate(t *testing.T) {
	dir := os.Getenv("PIM_TEST_GRAPH_DOCS")
	if dir == "" {
		t.Skip("PIM_TEST_GRAPH_DOCS does not name a folder with Microsoft's pages")
	}
	table := map[string][]documented{}
	for _, d := range documentedRequests() {
		table[d.page] = append(table[d.page], d)
	}
	example := regexp.MustCompile(`(?ms)^PATCH https://[^/]+/([^/]+)/policies/roleManagementPolicies/([A-Za-z]+)_[^\n]*\n[^{]*(\{.*?^\})`)
	pages, err := filepath.Glob(filepath.Join(dir, "*"))
	must(err)
	for _, page := range pages {
		text, err := os.ReadFile(page)
		must(err)
		examples, ours := example.FindAllStringSubmatch(string(text), -1), table[filepath.Base(page)]
		if len(examples) != len(ours) {
			t.Fatalf("%s has %d examples, and the table %d", page, len(examples), len(ours))
		}
		for i, d := range ours {
			if e := examples[i]; e[1] != d.version || (e[2] == "Group") != (d.ref.GroupID != "") || !sameMeaning(decode(e[3]), d.body()) {
				t.Errorf("example %d of %s is\n%s\nand the table has\n%s", i+1, page, e[0], encode(d.body()))
			}
		}
		delete(table, filepath.Base(page))
	}
	if len(table) > 0 {
		t.Errorf("%s lacks %d of the pages", dir, len(table))
	}
}
