package main

import (
	"fmt"
	"regexp"
	"slices"
	"strings"
	"unicode"
)

// address repeats provider.Address, since importing it would compile the provider twice.
const address = "terraform.local/entra/pim"

// program is one of the two things that a release holds.
type program struct {
	name, source string
	// sums is how the name of its file of checksums ends.
	sums string
}

var (
	providerProgram = program{"terraform-provider-pim", ".", "SHA256SUMS"}
	// Its checksums are named otherwise, so that nothing takes them for the registry's.
	tfpimProgram = program{"tfpim", "./internal/cmd/tfpim", "checksums.txt"}
)

// version is a semantic version with no leading "v".
type version string

const (
	number     = `(0|[1-9]\d*)`
	prerelease = `(` + number + `|\d*[A-Za-z-][0-9A-Za-z-]*)`
)

// Build metadata is left out, because a version constraint cannot tell two builds apart by it.
var versionPattern = regexp.MustCompile(`^` + number + `(\.` + number + `){2}(-` + prerelease + `(\.` + prerelease + `)*)?$`)

func parseVersion(text string) (version, error) {
	v := strings.TrimPrefix(text, "v")
	if !versionPattern.MatchString(v) {
		return "", fmt.Errorf("%q is not a version: write it as 1.2.3, v1.2.3 or 1.2.3-rc.1", text)
	}
	if v == "0.0.0" {
		return "", fmt.Errorf("%q is not a version that Terraform selects: start at 0.0.1", text)
	}
	return version(v), nil
}

type platform struct{ os, arch string }

func (p platform) String() string { return p.os + "_" + p.arch }

// choosePlatforms reads names separated by commas or spaces. No names means all.
func choosePlatforms(text string, all []string) ([]string, error) {
	names := strings.FieldsFunc(text, func(r rune) bool { return r == ',' || unicode.IsSpace(r) })
	for _, name := range names {
		if !slices.Contains(all, name) {
			return nil, fmt.Errorf("%q is not a release platform: choose from %v", name, all)
		}
	}
	return slices.DeleteFunc(slices.Clone(all), func(name string) bool { return len(names) > 0 && !slices.Contains(names, name) }), nil
}

// target is one version of a program on one platform.
type target struct {
	program  program
	version  version
	platform platform
}

func (t target) binaryName() string {
	name := t.program.name
	if t.program == providerProgram {
		name += "_v" + string(t.version) // Terraform reads the version from the name.
	}
	if t.platform.os == "windows" {
		return name + ".exe"
	}
	return name
}

// releaseName is what the registry calls a release's file, given how its name ends.
func (p program) releaseName(v version, ending string) string {
	return p.name + "_" + string(v) + "_" + ending
}
