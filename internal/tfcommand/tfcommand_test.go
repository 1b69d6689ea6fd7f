package tfcommand_test

import (
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"

	"terraform-provider-pim/internal/tfcommand"
)

func TestParse(t *testing.T) {
	env := map[string]string{"TF_CLI_ARGS_destroy": `-parallelism=3 -var "a=b c"`}
	for line, want := range map[string]tfcommand.Command{
		"terraform":                                {},
		"terraform validate":                       {},
		"terraform test -verbose":                  {},
		"terraform plan":                           {ID: "id", Parallelism: 10},
		"terraform -chdir=x plan -out saved":       {ID: "id", Parallelism: 10, Saves: "saved"},
		"terraform apply -var x=1 saved":           {ID: "id", Parallelism: 10, Applies: "saved"},
		"terraform plan --parallelism 1 -destroy":  {ID: "id", Parallelism: 1, Destroy: true},
		"terraform plan -destroy=false":            {ID: "id", Parallelism: 10},
		"terraform plan -refresh=false":            {ID: "id", Parallelism: 10, NoRefresh: true},
		"terraform plan -refresh=false -refresh":   {ID: "id", Parallelism: 10},
		"terraform destroy":                        {ID: "id", Parallelism: 3, Destroy: true},
		"terraform destroy -parallelism=2":         {ID: "id", Parallelism: 2, Destroy: true},
		"/bin/tofu apply -refresh-only":            {ID: "id", Parallelism: 10, RefreshOnly: true, Tofu: true},
		"terraform plan -replace=a.b -replace c.d": {ID: "id", Parallelism: 10, Replaces: []string{"a.b", "c.d"}},
	} {
		got := tfcommand.Parse("id", strings.Fields(line), func(name string) string { return env[name] })
		if diff := cmp.Diff(want, got); diff != "" {
			t.Errorf("%s (-want +got):\n%s", line, diff)
		}
	}
}
