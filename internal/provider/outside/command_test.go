package outside_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/provider/outside"
)

func TestParseCommand(t *testing.T) {
	env := map[string]string{"TF_CLI_ARGS_destroy": `-parallelism=3 -var "a=b c"`}
	for line, want := range map[string]outside.Command{
		"terraform":                                {},
		"terraform validate":                       {Process: "id"},
		"terraform test -verbose":                  {Process: "id"},
		"terraform plan":                           {Process: "id", Verb: "plan", Parallelism: 10},
		"terraform -chdir=x plan -out saved":       {Process: "id", Verb: "plan", Parallelism: 10, SavesPlan: true},
		"terraform apply -var x=1 saved":           {Process: "id", Verb: "apply", Parallelism: 10, AppliesSavedPlan: true},
		"terraform plan --parallelism 1 -destroy":  {Process: "id", Verb: "plan", Parallelism: 1, Destroy: true},
		"terraform plan -destroy=false":            {Process: "id", Verb: "plan", Parallelism: 10},
		"terraform plan -refresh=false":            {Process: "id", Verb: "plan", Parallelism: 10, NoRefresh: true},
		"terraform plan -refresh=false -refresh":   {Process: "id", Verb: "plan", Parallelism: 10},
		"terraform destroy":                        {Process: "id", Verb: "destroy", Parallelism: 3, Destroy: true},
		"terraform destroy -parallelism=2":         {Process: "id", Verb: "destroy", Parallelism: 2, Destroy: true},
		"/bin/tofu apply -refresh-only":            {Process: "id", Verb: "apply", Parallelism: 10, RefreshOnly: true, Tofu: true},
		"terraform plan -replace=a.b -replace c.d": {Process: "id", Verb: "plan", Parallelism: 10, Replaces: []string{"a.b", "c.d"}},
	} {
		got := outside.ParseCommand("id", strings.Fields(line), func(name string) string { return env[name] })
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", line, diff)
		}
	}
}
