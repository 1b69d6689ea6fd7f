package adopt

import (
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
)

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	var src command.Source
	var out string
	cmd := &cobra.Command{
		Use: "adopt --out DIR", Args: command.OnlyFlags,
		Short: "Write a Terraform configuration that manages the tenant as it is",
		Long: "Writes a root module for every directory role, and for the groups and Azure scopes that you choose:\n" +
			"the common settings once, a few tiers, small overrides, and an import block.\n" +
			"Its first plan imports the policies and changes none of them.",
		Example: "  tfpim adopt --out pim --discover-groups",
		RunE:    func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), s, &src, out) },
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write, which must be new, or hold no more than a fresh repository does")
	src.AddFlags(cmd)
	return cmd
}

func run(ctx context.Context, s command.Surroundings, src *command.Source, out string) error {
	if out == "" {
		return errors.New("a module is several files, so it needs a folder. Give --out a new or empty one, such as --out pim")
	}
	if _, err := CheckFolder(out); err != nil { // Before a read that can take minutes.
		return err
	}
	reader := s.NewReader(src)
	policies, gaps, err := reader.Survey(ctx)
	if err != nil {
		return err
	}
	for _, gap := range gaps {
		fmt.Fprintf(s.Stderr, "Warning: %s\n\n", gap)
	}
	if err := checkAdoptable(policies); err != nil {
		return err
	}
	names, unnamed := namesForModule(ctx, reader, policies)
	if err := reader.Finish(ctx); err != nil {
		return err
	}
	module := Build(policies, names, gaps...)
	if err := module.Write(ctx, out); err != nil {
		return err
	}
	warnOfModuleGaps(s, policies)
	if unnamed > 0 {
		fmt.Fprintf(s.Stderr, "Note: no name could be read for %d of the ids. The module works as it is. %s\n\n", unnamed, whyUnnamed(reader, src))
	}
	printAdoption(s, module, out, src.Folder)
	return nil
}

// checkAdoptable lets through only a damaged policy that nobody asked for by name.
func checkAdoptable(policies []tenant.Named) error {
	if len(policies) == 0 {
		return errors.New("no policy was found, so nothing was written. Choose groups with --group or --discover-groups, " +
			"or Azure roles with --scope, which gives only those whose policy has been edited")
	}
	for _, p := range policies {
		if p.Err != nil && !p.Skippable {
			return fmt.Errorf("cannot read %s, so nothing was written. %s", p.Subject().Label(), command.Explain(p.Err))
		}
	}
	return nil
}

// namesForModule also counts the users, groups and custom roles that are left with only an id.
func namesForModule(ctx context.Context, reader *command.Reader, policies []tenant.Named) (_ Names, unnamed int) {
	reader.Step("Reading names")

	var users, groups []string
	for _, p := range policies {
		approvers := p.Rules.ApproversOf(policy.ApproverList).With(p.Rules.ApproversOf(policy.EscalationList))
		users, groups = append(users, approvers.Users...), append(groups, approvers.Groups...)
		if p.Target.IsGroup() {
			groups = append(groups, p.Target.GroupID)
		} else if p.RoleName == "" {
			unnamed++
		}
	}
	principals := policy.Approvers{Users: policy.NewIDSet(users...), Groups: policy.NewIDSet(groups...)}
	names := reader.Tenant.Names(ctx, principals)
	unnamed += len(policy.NewIDSet(slices.Concat(users, groups)...)) - len(names)
	if slices.ContainsFunc(policies, func(p tenant.Named) bool { return p.Rules.ContextOn() }) {
		maps.Copy(names, reader.Tenant.ClaimNames(ctx))
	}
	return names, unnamed
}

func warnOfModuleGaps(s command.Surroundings, policies []tenant.Named) {
	for _, p := range policies {
		if p.Err != nil {
			fmt.Fprintf(s.Stderr, "Warning: %s cannot be read, and is NOT managed. The top of roles.tf says so too. %s\n\n",
				p.Subject().Label(), command.Explain(p.Err))
		}
	}
	for _, kept := range command.KeptParts(policies) {
		fmt.Fprintf(s.Stderr, "Note: %s\n\n", kept)
	}
}

func whyUnnamed(reader *command.Reader, src *command.Source) string {
	switch fault := reader.SignInFault(); {
	case src.Folder != "":
		return "Unless those are of deleted objects,\nthe recording lacks them. Record again, and see what that says it goes on without."
	case fault != nil:
		return command.Explain(fault)
	}
	return "Unless those are of deleted objects,\nUser.ReadBasic.All, GroupMember.Read.All and RoleManagement.Read.Directory give their names."
}

func printAdoption(s command.Surroundings, module Module, out, recording string) {
	fmt.Fprintf(s.Stdout, "Wrote %s. Nothing in the tenant was changed.\n\n", folderInWords(out))
	table := tabwriter.NewWriter(s.Stdout, 0, 0, 2, ' ', 0)
	fmt.Fprint(table, "  Tier\tPolicies\n")
	for _, tier := range module.Tiers {
		fmt.Fprintf(table, "  %s\t%d\n", tier.Name, tier.Policies)
	}
	fmt.Fprintf(table, "  In all\t%d, %d with an override\n", module.Policies, module.Overrides)
	_ = table.Flush() // The module is written, whether or not anyone is listening.

	if recording != "" {
		fmt.Fprintf(s.Stdout, "\nTerraform does not read the recording. To plan against it, run this in another terminal and set what it prints:\n\n"+
			"  tfpim serve --tenant %s\n", command.PathToType(recording))
	}
	fmt.Fprintf(s.Stdout, "\nNext, read settings.tf and roles.tf, and run:\n\n"+
		"  cd %s\n  terraform init\n  terraform plan -out=adopt.tfplan\n  terraform apply adopt.tfplan\n\n"+
		"The plan should say: %d to import, 0 to add, 0 to change, 0 to destroy.\nAfter the apply, delete imports.tf.\n",
		command.PathToType(out), module.Policies)
}

func folderInWords(path string) string {
	if filepath.Clean(path) == "." {
		return "the module here"
	}
	return path
}
