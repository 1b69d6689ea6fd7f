// Package adopt is tfpim adopt. It writes a root module that says what a tenant holds:
// the common settings once, a few tiers, and what is left as overrides.
package adopt

import (
	"cmp"
	"embed"
	"io/fs"
	"slices"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// fixedFiles are the same for every tenant.
//
//go:embed module/*.tf
var fixedFiles embed.FS

// Module is a root module, and what there is to say of it.
type Module struct {
	Files    []File
	Policies int
	// Tiers runs from the strictest to the loosest.
	Tiers     []TierSize
	Overrides int
	// Tightened counts the policies that the first plan changes.
	Tightened int
	// LeftToDecide holds lines on what the standard still asks. Warnings are about guards that may not work.
	LeftToDecide, Warnings []string
}

type File struct {
	Name    string
	Content []byte
}

type TierSize struct {
	Name     string
	Policies int
}

// Names holds the display names that could be read, by the id of a user, a group or an authentication context.
type Names map[string]string

// member is one policy in the module.
type member struct {
	// key is the policy's name in the module, and so in the state.
	key    string
	target policy.Target
	// roleName is "" where it could not be read.
	roleName string
	settings policy.Rules
	// override is what the layers below it leave to be said.
	override policy.Rules
	verdict
}

// Build gives the same module for the same policies, in whatever order they
// come. One that could not be read is named in a comment, and so are the gaps in the list of them.
func Build(policies []tenant.Named, names Names, a Assessment, gaps ...string) Module {
	policies = slices.SortedFunc(slices.Values(policies), func(a, b tenant.Named) int {
		return cmp.Compare(a.Target.String(), b.Target.String())
	})
	var members, unread []*member
	for _, p := range policies {
		m := &member{target: p.Target, roleName: p.RoleName, verdict: a.verdicts[p.Target]}
		if p.Err != nil {
			unread = append(unread, m)
			continue
		}
		// The provider ignores a claim or an extension id whose rule is off.
		m.settings = p.Rules.Filter(p.Rules.Counts)
		members = append(members, m)
	}
	giveKeys(slices.Concat(members, unread), names)
	slices.SortFunc(members, inReadingOrder)

	l := findLayers(members)
	module := Module{Policies: len(members), Files: append(readFixedFiles(),
		File{"roles.tf", rolesFile(l.tiers, members, append(unmanagedHeading(gaps, unread), command.KeptParts(policies)...))},
		File{"settings.tf", settingsFile(l, members, names)},
		File{"adopted.tf", adoptedFile(members)},
	)}
	module.LeftToDecide, module.Warnings = leftToDecide(members, a.gaps), guardWarnings(members)
	if a.standardPath != "" {
		module.Files = append(module.Files, File{"standard.tf", standardFile(members, a)})
	}
	for _, t := range l.tiers {
		module.Tiers = append(module.Tiers, TierSize{t.name, len(t.members)})
	}
	for _, m := range members {
		if len(m.override) > 0 {
			module.Overrides++
		}
		if m.isTightened {
			module.Tightened++
		}
	}
	return module
}

// inReadingOrder puts directory roles before groups, and those before Azure roles scope by scope.
func inReadingOrder(a, b *member) int {
	return cmp.Or(
		cmp.Compare(a.target.Scope, b.target.Scope),
		falseFirst(a.target.IsGroup(), b.target.IsGroup()),
		cmp.Compare(policy.Fold(a.key), policy.Fold(b.key)),
	)
}

func falseFirst(a, b bool) int {
	switch {
	case a == b:
		return 0
	case b:
		return -1
	}
	return 1
}

func readFixedFiles() (files []File) {
	entries, _ := fs.ReadDir(fixedFiles, "module") // They are compiled in.
	for _, entry := range entries {
		content, _ := fixedFiles.ReadFile("module/" + entry.Name())
		files = append(files, File{entry.Name(), content})
	}
	return files
}
