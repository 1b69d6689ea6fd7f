package main

import (
	"context"
	"errors"
	"fmt"
	"net/http"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

type bench struct {
	ctx             context.Context
	root            string
	provider, meter string // binaries
}

// rig is one configuration on a tenant of its own. After a failure its
// methods do nothing, and close returns the error.
type rig struct {
	ctx       context.Context
	server    *fixture.Server
	listener  *fixture.Listener
	workspace *tfrun.Workspace
	usageFile string // "" where the provider is not metered
	// refusal, where set, is what a command must fail with.
	refusal string
	err     error
}

func (b bench) newRig(config string, groups int, metered bool) *rig {
	r := &rig{ctx: b.ctx, server: fixture.New(fixture.Embedded(), fixture.Options{})}
	r.listener = r.server.Start()
	for i := range groups {
		r.server.AddGroup(groupID(i))
	}
	dir, err := os.MkdirTemp(b.root, "rig")
	if err == nil {
		r.workspace, err = tfrun.New(dir)
	}
	if r.err = err; err != nil {
		return r
	}
	r.workspace.Env = []string{
		"PIM_GRAPH_ENDPOINT=" + r.listener.URL, "PIM_ACCESS_TOKEN=" + fixture.AccessToken,
		"PIM_ARM_ENDPOINT=" + r.listener.URL, "PIM_ARM_ACCESS_TOKEN=" + fixture.ARMAccessToken,
	}
	binary := b.provider
	if metered {
		binary, r.usageFile = b.meter, filepath.Join(dir, "usage")
		r.workspace.Env = append(r.workspace.Env, meteredProviderVariable+"="+b.provider, usageFileVariable+"="+r.usageFile)
	}
	r.err = errors.Join(r.workspace.Install(binary), r.workspace.Write("main.tf", config))
	r.terraform("init")
	return r
}

func (r *rig) close() error {
	r.listener.Close()
	return r.err
}

// cost is what one Terraform command took.
type cost struct {
	output []byte
	// allCPU is that of Terraform and the provider together.
	wall, allCPU time.Duration
	// requests counts the throttled ones too.
	requests, throttled int
	usage
}

func (r *rig) terraform(args ...string) (c cost) {
	if r.err != nil {
		return c
	}
	r.server.ResetRequests()
	started := time.Now()
	cmd := r.workspace.Command(r.ctx, slices.Insert(args, 1, "-no-color")...)
	output, err := cmd.CombinedOutput()
	refused := err != nil && strings.Contains(strings.Join(strings.Fields(string(output)), " "), r.refusal)
	if c.wall = time.Since(started); refused != (r.refusal != "") || (err != nil && !refused) {
		r.err = fmt.Errorf("terraform %s: %v\n%s", args[0], fmt.Sprint(err), output[max(0, len(output)-3000):])
		return c
	}
	c.output, c.allCPU = output, cmd.ProcessState.UserTime()+cmd.ProcessState.SystemTime()
	for _, request := range r.server.Requests() {
		if c.requests++; request.Status == http.StatusTooManyRequests {
			c.throttled++
		}
	}
	if r.usageFile != "" && args[0] != "init" {
		c.usage, r.err = takeUsage(r.usageFile)
	}
	return c
}

func (r *rig) apply() cost { return r.terraform("apply", "-auto-approve") }

// emptyPlan fails if there is anything left to change.
func (r *rig) emptyPlan() cost { return r.terraform("plan", "-detailed-exitcode") }
