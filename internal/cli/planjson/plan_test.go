package planjson

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"terraform-provider-pim/internal/pim/policy"
)

const expirationType = "pim_role_policy_rule_expiration"

// planOf writes a plan of resource changes.
func planOf(changes ...string) string {
	return `{"format_version":"1.2","planned_values":{},"resource_changes":[` + strings.Join(changes, ",") + `]}`
}

// changeOf writes the change of an expiration rule. more has its other properties.
func changeOf(actions, before, after string, more ...string) string {
	return fmt.Sprintf(`{"address":"%s.a","mode":"managed","type":%[1]q,"change":{%s}}`, expirationType,
		strings.Join(append(more, `"actions":[`+actions+`]`, `"before":`+before, `"after":`+after), ","))
}

func lasting(duration string, more ...string) string {
	return "{" + strings.Join(append(more, `"role":"Global Administrator","role_id":"62e90394-69f5-4237-9190-012177145e10","applies_to":"activation"`,
		`"maximum_duration":`+duration), ",") + "}"
}

func TestParseSaysWhatAFileIsInstead(t *testing.T) {
	for content, phrase := range map[string]string{
		" \n":                                  "is empty",
		"PK\x03\x04":                           "binary form",
		"[command]terraform show":              "terraform_wrapper: false",
		"Warning\n" + planOf():                 "other text before the JSON",
		"No changes.":                          "text for people",
		"[]":                                   "not a JSON object",
		planOf()[:30]:                          "only part of a file",
		`{"a":1,,}`:                            "not valid JSON at byte",
		`{"@level":"info"}`:                    "terraform plan -json",
		`{"lineage":"x"}`:                      "a state file",
		`{"format_version":"1.0","values":{}}`: "given no plan",
		"{}":                                   "not a Terraform plan",
		planOf() + planOf():                    "not >>",
		strings.Replace(planOf(), "1.2", "2.0", 1):                           `plan format "2.0"`,
		planOf(changeOf(`"update"`, lasting(`"PT1H"`), "null")):              "its values are missing",
		planOf(changeOf(`"update"`, lasting(`"PT1H"`), lasting(`"an age"`))): "maximum_duration has a value of the wrong kind",
	} {
		if _, err := Parse("plan.json", strings.NewReader(content)); err == nil || !strings.HasPrefix(err.Error(), "plan.json ") || !strings.Contains(err.Error(), phrase) {
			t.Errorf("%q gave %v, want %q", content, err, phrase)
		}
	}
}

func TestParseReadsEachKindOfChange(t *testing.T) {
	limit := policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}
	one, two, restoring := lasting(`"PT1H"`), lasting(`"PT2H"`), lasting(`"PT1H"`, `"on_destroy":"restore"`)
	for name, c := range map[string]struct {
		change string
		holds  func(Resource) bool
	}{
		"a create": {changeOf(`"create"`, "null", two), func(r Resource) bool {
			return r.Old == nil && r.New.Created && r.New.Want.Format(limit) == "PT2H"
		}},
		"an update": {changeOf(`"update"`, one, two), func(r Resource) bool {
			return !r.New.Created && r.Old.Held.Format(limit) == "PT1H" && r.New.Want.Format(limit) == "PT2H"
		}},
		"another spelling": {changeOf(`"update"`, one, lasting(`"PT60M"`)), func(r Resource) bool { return !r.New.Want.States(limit) }},
		"an import":        {changeOf(`"no-op"`, one, one, `"importing":{}`), func(r Resource) bool { return r.Imported && r.New.Idle }},
		"a replacement states all": {changeOf(`"delete","create"`, restoring, one), func(r Resource) bool {
			return r.Old.Restores && r.New.Created && r.New.Want.States(limit)
		}},
		"a destroy is not refreshed": {changeOf(`"delete"`, restoring, "null"), func(r Resource) bool { return r.New == nil && r.Old.Restores && r.Old.Held == nil }},
		"a forget restores nothing":  {changeOf(`"forget"`, restoring, "null"), func(r Resource) bool { return r.New == nil && !r.Old.Restores }},
		"an unknown value": {changeOf(`"update"`, one, lasting("null"), `"after_unknown":{"maximum_duration":true}`), func(r Resource) bool {
			return slices.Contains(r.New.Unknown, limit)
		}},
		"a plan that did not refresh": {changeOf(`"update"`, one, two, `"after_unknown":{"pending_settings":true}`), func(r Resource) bool {
			return r.New.Unrefreshed && r.Old.Held == nil
		}},
		"a sensitive value": {changeOf(`"update"`, one, two, `"after_sensitive":{"maximum_duration":true}`), func(r Resource) bool {
			return slices.Equal(r.New.Sensitive.Settings, []policy.Key{limit}) && !r.New.Sensitive.Policy && r.Old.Sensitive.Settings == nil
		}},
	} {
		plan, err := Parse("plan.json", strings.NewReader(planOf(c.change)))
		if err != nil || len(plan.Resources) != 1 {
			t.Errorf("%s: %+v, %v", name, plan, err)
		} else if r := plan.Resources[0]; !c.holds(r) {
			t.Errorf("%s:\n old %+v\n new %+v", name, r.Old, r.New)
		}
	}
}

func TestParseListsWhatItCannotJudge(t *testing.T) {
	other := func(mode, typeName, action string) string {
		return fmt.Sprintf(`{"address":"%s.%s","mode":%q,"type":%[1]q,"change":{"actions":[%[2]q]}}`, typeName, action, mode)
	}
	plan, err := Parse("plan.json", strings.NewReader(planOf(
		other("managed", "pim_future", "update"), other("managed", "pim_future", "no-op"), other("managed", expirationType, "teleport"),
		other("data", expirationType, "read"), other("managed", "azuread_group", "update"),
	)))
	if err != nil || len(plan.Resources) > 0 || !slices.Equal(plan.Foreign, []string{"pim_future.update", expirationType + ".teleport"}) {
		t.Errorf("got %+v, %v", plan, err)
	}
}

func TestAnInstanceBelongsToItsBlock(t *testing.T) {
	for instance, want := range map[string]string{
		"a.b[0]": "a.b", `module.m["x"].a.b["y"]`: "module.m.a.b", `a.b["a \"]\" [0]"]`: "a.b",
	} {
		if got := blockAddress(instance); got != want {
			t.Errorf("%s gave %s", instance, got)
		}
	}
}
