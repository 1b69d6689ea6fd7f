package main

import (
	"context"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"

	"go.yaml.in/yaml/v3"
)

const configName = ".goreleaser.yml"

// releaseConfig is GoReleaser's configuration, which has no way to take a folder or platforms from its caller.
type releaseConfig struct {
	Dist   string `yaml:"dist"`
	Builds []struct {
		Targets []string       `yaml:"targets"`
		Rest    map[string]any `yaml:",inline"`
	} `yaml:"builds"`
	Rest map[string]any `yaml:",inline"`
}

func (t tool) readConfig() (c releaseConfig, _ error) {
	data, err := t.readSource(configName)
	if err != nil {
		return c, err
	}
	if err := yaml.Unmarshal(data, &c); err != nil {
		return c, fmt.Errorf("%s: %w", configName, err)
	}
	if len(c.Builds) == 0 {
		return c, fmt.Errorf("%s has no builds", configName)
	}
	return c, nil
}

func (c releaseConfig) platforms() []string { return c.Builds[0].Targets }

func (c releaseConfig) limitTo(platforms []string) {
	for i := range c.Builds {
		c.Builds[i].Targets = platforms
	}
}

// releaseFunc makes the archives and the registry's checksums of the repository in root, in the new folder c.Dist.
type releaseFunc func(ctx context.Context, root string, c releaseConfig, v version) error

func goReleaser(program string) releaseFunc {
	return func(ctx context.Context, root string, c releaseConfig, v version) error {
		work := filepath.Dir(c.Dist)
		config := filepath.Join(work, configName)
		data, err := yaml.Marshal(c)
		if err != nil {
			return err
		}
		if err := os.WriteFile(config, data, 0o600); err != nil {
			return err
		}
		// A snapshot publishes nothing. Go itself uses every core for one build.
		cmd := exec.CommandContext(ctx, program, "release", "--snapshot", "--config", config, "--parallelism", "1")
		cmd.Cancel = func() error { return cmd.Process.Signal(os.Interrupt) }
		cmd.Dir, cmd.Stdout, cmd.Stderr = root, os.Stderr, os.Stderr
		cmd.Env = append(os.Environ(), "VERSION="+string(v), "GOTMPDIR="+work, "TZ=UTC") // A zip file holds local times.
		if err := cmd.Run(); err != nil {
			return fmt.Errorf("GoReleaser: %w", err)
		}
		return nil
	}
}
