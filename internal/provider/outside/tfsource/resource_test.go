package tfsource

import (
	"testing"

	"github.com/google/go-cmp/cmp"
)

func TestResourceDescribesItsBlock(t *testing.T) {
	lifecycle := func(body ...string) string { return hclBlock("lifecycle", body...) }
	for name, test := range map[string]struct {
		files tree
		want  Resource
	}{
		"arguments": {
			tree{"main.tf": policy("a", `for_each = var.roles`, `provider = pim.b`, `depends_on = []`, `role = "${each.key}"`,
				`group_id = "a$${b}"`, `reason = "a${each.key}"`, `empty = ""`, `enabled = true`)},
			Resource{
				Arguments: []string{"empty", "enabled", "group_id", "reason", "role"}, Repeated: true, DependsOn: true,
				Literals: map[string]string{"empty": "", "group_id": "a${b}"}, FromEachKey: []string{"role"},
			},
		},
		"repeated from above": {
			tree{"main.tf": moduleCall("m", "./m", "count = 2", "depends_on = [a.b]"), "m/main.tf": moduleCall("n", "../n"), "n/main.tf": policy("a")},
			Resource{Module: []string{"m", "n"}, Repeated: true, DependsOn: true},
		},
		"ignored paths": {
			tree{"main.tf": policy("a", lifecycle(`ignore_changes = [a.b, a["c"], "d.e", f[0], "${g}"]`, `replace_triggered_by = [terraform_data.x]`))},
			Resource{Ignored: [][]string{{"a", "b"}, {"a", "c"}, {"d", "e"}, {"f", "0"}, {"g"}}, ReplaceTriggered: true},
		},
		"all":     {tree{"main.tf": policy("a", lifecycle(`ignore_changes = all`))}, Resource{IgnoresAll: true}},
		"old all": {tree{"main.tf": policy("a", lifecycle(`ignore_changes = ["*"]`))}, Resource{IgnoresAll: true}},
		"JSON": {
			tree{"main.tf.json": `{"resource": {"pim_role_policy": {"a": {"//": "note", "role": "${each.key}", "group_id": "g",
				"lifecycle": {"ignore_changes": ["a[\"b\"]"], "replace_triggered_by": ["terraform_data.x"]}}}}}`},
			Resource{
				Arguments: []string{"group_id", "role"}, Literals: map[string]string{"group_id": "g"}, FromEachKey: []string{"role"},
				Ignored: [][]string{{"a", "b"}}, ReplaceTriggered: true,
			},
		},
		"overrides, in order of name": {
			tree{
				"main.tf":            policy("a", `role = "first"`, `group_id = "g"`, lifecycle(`ignore_changes = [a]`)),
				"a_override.tf.json": `{"resource": {"pim_role_policy": {"a": {"role": "second", "lifecycle": [{"ignore_changes": ["b"]}]}}}}`,
				"override.tf":        policy("a", `role = "third"`, lifecycle(`ignore_changes = []`)),
			},
			Resource{Arguments: []string{"group_id", "role"}, Literals: map[string]string{"group_id": "g", "role": "third"}, Ignored: [][]string{{"b"}}},
		},
	} {
		t.Run(name, func(t *testing.T) {
			test.want.Type, test.want.Name = "pim_role_policy", "a"
			if diff := cmp.Diff([]Resource{test.want}, Read(test.files.write(t)).Resources); diff != "" {
				t.Error(diff)
			}
		})
	}
}
