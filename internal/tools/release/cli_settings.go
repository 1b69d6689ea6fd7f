package main

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"regexp"
	"strconv"
	"strings"
)

// cliSettings is where the user's Terraform looks for providers and for its own configuration.
type cliSettings struct {
	// mirror is the implied local mirror.
	mirror string
	// configs need not exist.
	configs []string
}

func findCLISettings(goos string, getenv func(string) string) (cliSettings, error) {
	variable, dirName, configName := "HOME", ".terraform.d", ".terraformrc"
	if goos == "windows" {
		variable, dirName, configName = "APPDATA", "terraform.d", "terraform.rc"
	}
	home := getenv(variable)
	if !filepath.IsAbs(home) {
		return cliSettings{}, fmt.Errorf("cannot find Terraform's plugin folder: %s is %q, and must be an absolute path", variable, home)
	}
	dir := filepath.Join(home, dirName)
	s := cliSettings{mirror: filepath.Join(dir, "plugins")}

	// A file named in the environment is read instead of all the others.
	if override := cmp.Or(getenv("TF_CLI_CONFIG_FILE"), getenv("TERRAFORM_CONFIG")); override != "" {
		s.configs = []string{override}
		return s, nil
	}
	s.configs = []string{filepath.Join(home, configName)}
	entries, _ := os.ReadDir(dir) // absent before the first install
	for _, entry := range entries {
		if strings.HasSuffix(strings.TrimSuffix(entry.Name(), ".json"), ".tfrc") {
			s.configs = append(s.configs, filepath.Join(dir, entry.Name()))
		}
	}
	return s, nil
}

var (
	// Strings are matched too, because a pattern such as "example.com/*/*" is not a comment.
	stringOrComment   = regexp.MustCompile(`"(?:[^"\\\n]|\\.)*"|#.*|//.*|(?s:/\*.*?\*/)`)
	installationBlock = regexp.MustCompile(`\bprovider_installation"?\s*[:=]?\s*[{\[]`)
)

// mirrorHiddenBy finds a configuration that turns the implied mirror off, as any
// provider_installation block does, and does not name that folder itself.
func (s cliSettings) mirrorHiddenBy() (config string, hidden bool) {
	for _, config := range s.configs {
		data, err := os.ReadFile(config)
		if err != nil {
			continue // Terraform cannot read it either.
		}
		namesMirror := false
		code := stringOrComment.ReplaceAllStringFunc(string(data), func(token string) string {
			if token[0] != '"' {
				return " "
			}
			if text, err := strconv.Unquote(token); err == nil && filepath.Clean(text) == s.mirror {
				namesMirror = true
			}
			return token
		})
		if installationBlock.MatchString(code) && !namesMirror {
			return config, true
		}
	}
	return "", false
}
