package tfsource

import (
	"slices"
	"testing"
)

func TestMayFollow(t *testing.T) {
	const first = "pim_role_policy.first.id"
	uses := func(expr string) string { return policy("it", "role = "+expr) }
	group := func(body ...string) string { return hclBlock(`resource "azuread_group" "g"`, body...) }
	variables := hclBlock(`variable "x"`) + hclBlock(`variable "y"`)
	for name, test := range map[string]struct {
		files tree
		want  bool
	}{
		"alone":             {tree{"main.tf": uses(`"${path.module}${each.key}${var.x}"`) + variables}, false},
		"reference":         {tree{"main.tf": uses(first)}, true},
		"resource prefix":   {tree{"main.tf": uses("resource." + first)}, true},
		"in a key":          {tree{"main.tf": uses("{ (" + first + ") = 1 }")}, true},
		"depends_on":        {tree{"main.tf": policy("it", "depends_on = [pim_role_policy.first]")}, true},
		"quoted depends_on": {tree{"main.tf": policy("it", `depends_on = ["pim_role_policy.first"]`)}, true},
		"JSON depends_on":   {tree{"main.tf.json": `{"resource": {"pim_role_policy": {"it": {"depends_on": ["pim_role_policy.first"]}}}}`}, true},
		"JSON trigger":      {tree{"main.tf.json": `{"resource": {"pim_role_policy": {"it": {"lifecycle": {"replace_triggered_by": ["pim_role_policy.first[each.key]"]}}}}}`}, true},
		"precondition":      {tree{"main.tf": policy("it", hclBlock("lifecycle", hclBlock("precondition", "condition = "+first)))}, true},
		"action":            {tree{"main.tf": policy("it", hclBlock("lifecycle", hclBlock("action_trigger")))}, true},
		"locals":            {tree{"main.tf": uses("local.a") + locals("a = local.b", "b = "+first)}, true},
		"another local":     {tree{"main.tf": uses("local.a") + locals("a = 1", "b = "+first)}, false},
		"overridden local":  {tree{"main.tf": uses("local.a") + locals("a = "+first), "override.tf": locals("a = 1")}, false},
		"cycle":             {tree{"main.tf": uses("local.a") + locals("a = local.b", "b = local.a")}, false},
		"out of a cycle":    {tree{"main.tf": policy("early", "role = local.a") + uses("local.b") + locals("a = [local.b, "+first+"]", "b = local.a")}, true},
		"free resource":     {tree{"main.tf": uses("azuread_group.g[0].id") + group()}, false},
		"bound resource":    {tree{"main.tf": uses("azuread_group.g[0].id") + group(hclBlock("nested", "a = "+first))}, true},
		"our data source":   {tree{"main.tf": uses("data.pim_role_policy.d.id") + hclBlock(`data "pim_role_policy" "d"`)}, false},
		"bound data source": {tree{"main.tf": uses("data.x.d.id") + hclBlock(`data "x" "d"`, "depends_on = [pim_role_policy.first]")}, true},
		"bound provider":    {tree{"main.tf": uses("azuread_group.g.id") + group() + hclBlock(`provider "azuread"`, "a = "+first)}, true},
		"import":            {tree{"main.tf": policy("it") + hclBlock("import", "to = pim_role_policy.it", `id = "x"`)}, false},
		"bound import":      {tree{"main.tf": policy("it") + hclBlock("import", "to = pim_role_policy.it", "id = "+first)}, true},
		"validation":        {tree{"main.tf": uses("var.x") + hclBlock(`variable "x"`, hclBlock("validation", "condition = "+first))}, true},
		"bound variable":    {tree{"main.tf": moduleCall("m", "./m", "x = "+first), "m/main.tf": uses("var.x") + variables}, true},
		"free variable":     {tree{"main.tf": moduleCall("m", "./m", "x = "+first, "y = 1"), "m/main.tf": uses("var.y") + variables}, false},
		"call's for_each":   {tree{"main.tf": moduleCall("m", "./m", "for_each = "+first), "m/main.tf": policy("it")}, true},
		"outer depends_on": {tree{
			"main.tf": moduleCall("m", "./m", "depends_on = [pim_role_policy.first]"), "m/main.tf": moduleCall("n", "../n"), "n/main.tf": policy("it"),
		}, true},
		"through a module of others": {tree{
			"main.tf": moduleCall("m", "./m", "x = "+first), "n/main.tf": uses("var.x") + variables,
			"m/main.tf": moduleCall("n", "../n", "x = local.a"), "m/locals.tf": locals("a = var.x") + variables,
		}, true},
		"output of ours":     {tree{"main.tf": uses("module.m.id") + moduleCall("m", "./m"), "m/main.tf": policy("inner")}, true},
		"output of others":   {tree{"main.tf": uses("module.m.id") + moduleCall("m", "./m"), "m/main.tf": group()}, false},
		"output of an input": {tree{"main.tf": uses("module.m.id") + moduleCall("m", "./m", "x = "+first), "m/main.tf": variables}, true},
		"output not read":    {tree{"main.tf": uses("module.m.id") + moduleCall("m", "acme/x/y")}, true},
		"file not read":      {tree{"main.tf": uses("local.a"), "locals.tf": "locals {"}, true},
	} {
		t.Run(name, func(t *testing.T) {
			test.files["first.tf"] = policy("first")
			resources := Read(test.files.write(t)).Resources
			it := slices.IndexFunc(resources, func(r Resource) bool { return r.Name == "it" })
			if it < 0 || resources[it].MayFollow != test.want {
				t.Errorf("want %t of %+v", test.want, resources)
			}
		})
	}
}
