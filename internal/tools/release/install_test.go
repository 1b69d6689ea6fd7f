package main

import (
	"context"
	"errors"
	"io"
	"os"
	"path/filepath"
	"runtime"
	"strings"
	"testing"
)

const linuxBinary = ".terraform.d/plugins/terraform.local/entra/pim/1.2.3/linux_amd64/terraform-provider-pim_v1.2.3"

func TestInstallUsesEachSystemsImpliedMirror(t *testing.T) {
	for _, c := range []struct {
		host        platform
		dir, binary string
	}{
		{platform{"linux", "amd64"}, ".terraform.d/plugins/terraform.local/entra/pim/1.2.3/linux_amd64/", "terraform-provider-pim_v1.2.3"},
		{platform{"darwin", "arm64"}, ".terraform.d/plugins/terraform.local/entra/pim/1.2.3/darwin_arm64/", "terraform-provider-pim_v1.2.3"},
		{platform{"windows", "amd64"}, "Roaming/terraform.d/plugins/terraform.local/entra/pim/1.2.3/windows_amd64/", "terraform-provider-pim_v1.2.3.exe"},
	} {
		t.Run(c.host.os, func(t *testing.T) {
			s := newSandbox(t)
			s.host = c.host
			s.mustRun(t, "install", "-version", "v1.2.3")
			wantEqual(t, map[string]string{
				c.dir + "LICENSE": "licence",
				c.dir + c.binary:  "first 1.2.3 " + c.host.String(),
			}, contents(t, os.DirFS(s.home)))
			for _, want := range []string{
				`pim = { source = "terraform.local/entra/pim", version = "1.2.3" }`,
				`terraform providers lock "-fs-mirror=` + filepath.Join(s.home, c.dir, "../../../../..") + `"`,
			} {
				if !strings.Contains(s.printed.String(), want) {
					t.Errorf("the output lacks %q:\n%s", want, s.printed)
				}
			}
		})
	}
}

func TestReinstallLeavesARunningProviderWhole(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows does not replace an open file")
	}
	s := newSandbox(t)
	s.mustRun(t, "install", "-version", "1.2.3")
	running, err := os.Open(filepath.Join(s.home, linuxBinary))
	if err != nil {
		t.Fatal(err)
	}
	defer running.Close()

	s.build = fakeBuild("second")
	s.mustRun(t, "install", "-version", "1.2.3")
	old, err := io.ReadAll(running)
	if err != nil {
		t.Fatal(err)
	}
	wantEqual(t, "first 1.2.3 linux_amd64", string(old))
	wantEqual(t, "second 1.2.3 linux_amd64", contents(t, os.DirFS(s.home))[linuxBinary])
}

// Terraform would take even an empty folder for the newest version.
func TestFailedInstallChangesNothing(t *testing.T) {
	s := newSandbox(t)
	s.mustRun(t, "install", "-version", "1.2.3")
	before := contents(t, os.DirFS(s.home))
	s.build = func(_ context.Context, _ string, t target) ([]byte, error) {
		if t.program == tfpimProgram {
			return nil, errors.New("syntax error")
		}
		return []byte("second"), nil
	}
	for _, v := range []string{"1.2.3", "1.2.4"} {
		wantError(t, s.run(t.Context(), []string{"install", "-version", v}), "syntax error")
	}
	wantEqual(t, before, contents(t, os.DirFS(s.home)))
}

func TestInstallNeedsAHome(t *testing.T) {
	s := newSandbox(t)
	delete(s.env, "HOME")
	wantError(t, s.run(t.Context(), []string{"install", "-version", "1.2.3"}), `HOME is ""`)
}

func TestInstallWarnsOfAHiddenMirror(t *testing.T) {
	const block = "provider_installation {\n  direct {}\n}\n"
	for name, c := range map[string]struct {
		file, text string
		// variable is set to the path of other.rc.
		variable string
		windows  bool
		warns    bool
	}{
		"block":               {file: ".terraformrc", text: block, warns: true},
		"overrides alone":     {file: ".terraformrc", text: "provider_installation {\r\n  dev_overrides {}\r\n}", warns: true},
		"on Windows":          {file: "Roaming/terraform.rc", text: block, windows: true, warns: true},
		"in the folder":       {file: ".terraform.d/mirror.tfrc", text: block, warns: true},
		"as JSON":             {file: ".terraform.d/mirror.tfrc.json", text: `{"provider_installation": [{"direct": {}}]}`, warns: true},
		"named by variable":   {file: "other.rc", text: block, variable: "TF_CLI_CONFIG_FILE", warns: true},
		"by the old variable": {file: "other.rc", text: block, variable: "TERRAFORM_CONFIG", warns: true},
		"between wildcards":   {file: ".terraformrc", text: "a = \"x/*\"\n" + block + "b = \"*/x\"", warns: true},
		"mirror in a comment": {file: ".terraformrc", text: block + `# path = "MIRROR"`, warns: true},
		"not read":            {file: ".terraformrc", text: block, variable: "TF_CLI_CONFIG_FILE"},
		"a backup":            {file: ".terraform.d/mirror.tfrc.bak", text: block},
		"other settings":      {file: ".terraformrc", text: "disable_checkpoint = true"},
		"commented out":       {file: ".terraformrc", text: "# provider_installation {\n// provider_installation {\n/*\n" + block + "*/"},
		"names the mirror":    {file: ".terraformrc", text: `provider_installation { filesystem_mirror { path = "MIRROR/" } }`},
	} {
		t.Run(name, func(t *testing.T) {
			s := newSandbox(t)
			if c.windows {
				s.host.os = "windows"
			}
			if c.variable != "" {
				s.env[c.variable] = filepath.Join(s.home, "other.rc")
			}
			config := filepath.Join(s.home, c.file)
			write(t, config, strings.ReplaceAll(c.text, "MIRROR", filepath.ToSlash(s.home)+"/.terraform.d/plugins"))
			s.mustRun(t, "install", "-version", "1.2.3")
			if warns := strings.Contains(s.printed.String(), "Warning: "+config); warns != c.warns {
				t.Errorf("warns is %v, want %v:\n%s", warns, c.warns, s.printed)
			}
		})
	}
}
