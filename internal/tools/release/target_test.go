package main

import (
	"fmt"
	"testing"

	"terraform-provider-pim/internal/provider"
)

func TestAddressIsTheProviders(t *testing.T) {
	wantEqual(t, provider.Address, address)
}

func TestParseVersion(t *testing.T) {
	for text, want := range map[string]version{"0.1.0": "0.1.0", "v10.20.30": "10.20.30", "v1.0.0-rc.1": "1.0.0-rc.1", "1.0.0-0a-b": "1.0.0-0a-b"} {
		if got, err := parseVersion(text); err != nil || got != want {
			t.Errorf("%q gives %q, %v; want %q", text, got, err, want)
		}
	}
	for _, text := range []string{
		"", "v", "dev", "0.0.0", "1.2", "1.2.3.4", "vv1.2.3", "01.2.3", "1.2.3-", "1.2.3-rc..1", "1.2.3-01",
		"1.2.3+build", "1.2.3-rc_1", "1.2.3\n", "../1.2.3", "1.2.3 -X main.other=1",
	} {
		_, err := parseVersion(text)
		wantError(t, err, fmt.Sprintf("%q is not a version", text))
	}
}

func TestChoosePlatforms(t *testing.T) {
	config, err := tool{root: repository}.readConfig()
	if err != nil {
		t.Fatal(err)
	}
	for text, want := range map[string]string{
		" ":                         "[darwin_amd64 darwin_arm64 linux_amd64 linux_arm64 windows_amd64 windows_arm64]",
		"linux_arm64 darwin_amd64":  "[darwin_amd64 linux_arm64]",
		"linux_amd64, linux_amd64,": "[linux_amd64]",
	} {
		if got, err := choosePlatforms(text, config.platforms()); err != nil || fmt.Sprint(got) != want {
			t.Errorf("%q gives %v, %v; want %s", text, got, err, want)
		}
	}
}
