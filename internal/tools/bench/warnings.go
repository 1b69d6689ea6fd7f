package main

import (
	"errors"
	"fmt"
	"path/filepath"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tools/tfrun"
)

// warnedPolicies writes a block for each policy, in one file. Each is a weakening.
func warnedPolicies(groups int, roles ...string) string {
	var config strings.Builder
	for n := range groups {
		for _, role := range roles {
			fmt.Fprintf(&config, "resource \"pim_role_policy\" \"%s%d\" {\n  group_id = %q\n  role = %[1]q\n"+
				"  activation = { expiration = { maximum_duration = \"PT9H\" } }\n}\n", role, n, groupID(n))
		}
	}
	return tfrun.Requirement + config.String()
}

func measureWarnings(b bench) error {
	tfpim, err := tfrun.Build(b.ctx, "./internal/cmd/tfpim", filepath.Join(b.root, "tfpim"))
	if err != nil {
		return err
	}
	r := b.newRig(warnedPolicies(500, policy.Member), 500, false)
	plan := r.terraform("plan", "-out=plan")
	r.err = errors.Join(r.err, r.workspace.Write("plan.json", string(r.terraform("show", "-json", "plan").output)))
	review := r.workspace.Command(b.ctx, "review", "plan.json", "--out", "comment.md")
	review.Path = tfpim
	if output, err := review.CombinedOutput(); err != nil {
		r.err = errors.Join(r.err, fmt.Errorf("tfpim review: %w\n%s", err, output))
	}
	fmt.Printf("\n500 new group policies with a warning each: the plan takes %d requests, and tfpim review %d.\n", plan.requests, len(r.server.Requests()))

	small, large := b.newRig(warnedPolicies(50, policy.Member, policy.Owner), 50, false), b.newRig(warnedPolicies(500, policy.Member, policy.Owner), 500, false)
	few, many := small.terraform("plan").allCPU, large.terraform("plan").allCPU
	fmt.Printf("New policies in one file with a warning each, Terraform's CPU included: 100 take %s, and 1,000 take %s, or %.1f times as much.\n",
		seconds(few), seconds(many), float64(many)/float64(few))
	return errors.Join(r.close(), small.close(), large.close())
}
