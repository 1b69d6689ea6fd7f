package provider_test

import (
	"encoding/json"
	"os/exec"
	"strings"
	"sync"
	"testing"

	"github.com/hashicorp/go-version"
	"github.com/hashicorp/terraform-plugin-testing/tfversion"

	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/tools/tfrun"
)

// cliRelease is a release of Terraform or of OpenTofu.
type cliRelease struct {
	tofu    bool
	version *version.Version
}

// theCLI is the one that these tests run.
var theCLI = sync.OnceValue(func() cliRelease {
	path, err := tfrun.Find()
	must(err)
	output, err := exec.Command(path, "version").Output()
	must(err)
	words := strings.Fields(string(output)) // such as "OpenTofu v1.11.5 on linux_amd64"
	return cliRelease{tofu: words[0] == "OpenTofu", version: version.Must(version.NewVersion(words[1])).Core()}
})

func (c cliRelease) hasIdentity() bool { return c.version.GreaterThanOrEqual(tfversion.Version1_12_0) }

func (c cliRelease) hasQuery() bool {
	return !c.tofu && c.version.GreaterThanOrEqual(tfversion.Version1_14_0)
}

func needIdentity(t *testing.T) {
	if !theCLI().hasIdentity() {
		t.Skip("identity needs Terraform or OpenTofu 1.12")
	}
}

func needQuery(t *testing.T) {
	if !theCLI().hasQuery() {
		t.Skip("terraform query needs Terraform 1.14")
	}
}

// The other tests serve the provider from their own process, and hand it the command line.
func TestTheBuiltProviderReadsItsParentsCommandLine(t *testing.T) {
	w := newWorld(t)
	binary, err := tfrun.Build(t.Context(), "terraform-provider-pim", t.TempDir())
	must(err)
	must(w.workspace.Install(binary))
	w.hasProvider = true // The CLI starts the provider itself.
	for name, value := range w.env {
		w.workspace.Env = append(w.workspace.Env, name+"="+value)
	}
	w.write("")
	w.run("init").passes()

	// Only its flags tell the provider that a saved plan was not refreshed.
	marksThePlan := func(flags ...string) bool {
		w.plan(wholePolicy("p", exchange, limit("PT1H")), append(flags, "-out=saved")...).passes()
		var shown struct {
			Changes []struct {
				Change struct {
					Unknown map[string]any `json:"after_unknown"`
				}
			} `json:"resource_changes"`
		}
		must(json.Unmarshal([]byte(w.run("show", "-json", "saved").passes().raw), &shown))
		return shown.Changes[0].Change.Unknown[attribute.Pending] == true
	}
	if refreshed, unrefreshed := marksThePlan(), marksThePlan("-refresh=false"); refreshed || !unrefreshed {
		t.Errorf("%s is unknown with a refresh: %t, and without one: %t", attribute.Pending, refreshed, unrefreshed)
	}

	// Only the program's name tells the provider whether .tofu files count.
	must(w.workspace.Write("roles.tofu", fromAzuread))
	r := w.plan("").passes()
	if warned := r.find("warning", "roles.tofu:4", "is not a setting") != nil; warned != theCLI().tofu {
		t.Errorf("with a misspelt name in a .tofu file, the plan says:\n%s", r.text)
	}
}
