package adopt

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"path/filepath"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/cli/command"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tenant/audit"
)

// NewCommand returns the command, with its flags and help.
func NewCommand(s command.Surroundings) *cobra.Command {
	var src command.Source
	var standard command.StandardFlags
	var out string
	cmd := &cobra.Command{
		Use: "adopt --out DIR", Args: command.OnlyFlags,
		Short: "Write a Terraform configuration that manages the tenant as it is",
		Long: "Writes a root module for every directory role, and for the groups and Azure scopes that you choose:\n" +
			"the common settings once, a few tiers, small overrides, and an import block.\n" +
			"Its first plan imports the policies and changes none of them.\n\n" +
			"With --standard, the first plan also tightens what is below the standard, and weakens nothing.\n" +
			"What needs your choice is listed on standard error and in standard.tf.",
		Example: "  tfpim adopt --out pim --discover-groups\n  tfpim adopt --out pim --standard pim-standard.yaml",
		RunE:    func(cmd *cobra.Command, _ []string) error { return run(cmd.Context(), s, &src, &standard, out) },
	}
	cmd.Flags().StringVar(&out, "out", "", "the `folder` to write, which must be new, or hold no more than a fresh repository does")
	standard.AddStandardFlag(cmd, "tighten the module to the company's standard in this YAML or JSON `file`")
	src.AddFlags(cmd)
	return cmd
}

func run(ctx context.Context, s command.Surroundings, src *command.Source, flags *command.StandardFlags, out string) error {
	if out == "" {
		return errors.New("a module is several files, so it needs a folder. Give --out a new or empty one, such as --out pim")
	}
	if _, err := CheckFolder(out); err != nil { // Before a read that can take minutes.
		return err
	}
	standard, err := flags.Read(s.Clock.Now())
	if err != nil {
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
	reader.Step("Checking the policies")
	policies, assessment, err := assess(ctx, reader.Tenant, standard, audit.Scope{Surveyed: policies, AzureScopes: src.Scopes, SkipDirectoryRoles: src.SkipDirectoryRoles})
	if err != nil {
		err = fmt.Errorf("cannot tell which policies the standard covers, so nothing was written. %s", command.Explain(err))
		return cmp.Or(reader.Finish(ctx), err)
	}
	names, unnamed := namesForModule(ctx, reader, policies)
	if err := reader.Finish(ctx); err != nil {
		return err
	}
	if flags.IsGiven() {
		assessment.standardPath = pathFrom(out, flags.File())
	}
	module := Build(policies, names, assessment, gaps...)
	if err := module.Write(ctx, out); err != nil {
		return err
	}
	warnOfModuleGaps(s, policies)
	if unnamed > 0 {
		fmt.Fprintf(s.Stderr, "Note: no name could be read for %d of the ids. The module works as it is. %s\n\n", unnamed, whyUnnamed(reader, src))
	}
	printFindings(s, module)
	printAdoption(s, module, out, src.Folder, assessment.standardPath)
	return nil
}

// pathFrom is relative where it can be, so that it holds in every checkout.
func pathFrom(dir, file string) string {
	dir, _ = filepath.Abs(dir) // Without a working folder, neither path could have been opened.
	file, _ = filepath.Abs(file)
	if relative, err := filepath.Rel(dir, file); err == nil {
		file = relative
	}
	return filepath.ToSlash(file)
}

func printFindings(s command.Surroundings, module Module) {
	for _, warning := range module.Warnings {
		fmt.Fprintf(s.Stderr, "Warning: %s\n\n", warning)
	}
	for _, line := range module.LeftToDecide {
		fmt.Fprintln(s.Stderr, line)
	}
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

func printAdoption(s command.Surroundings, module Module, out, recording, standardPath string) {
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
	toRead := "settings.tf and roles.tf"
	if standardPath != "" {
		toRead = "standard.tf, " + toRead
		fmt.Fprintf(s.Stdout, "\n%s\n", strings.Join(howToEnforce(standardPath), "\n"))
	}
	fmt.Fprintf(s.Stdout, "\nNext, read %s, and run:\n\n"+
		"  cd %s\n  terraform init\n  terraform plan -out=adopt.tfplan\n  terraform apply adopt.tfplan\n\n"+
		"The plan should say: %d to import, 0 to add, %d to change, 0 to destroy.\nAfter the apply, delete imports.tf.\n",
		toRead, command.PathToType(out), module.Policies, module.Tightened)
}

func folderInWords(path string) string {
	if filepath.Clean(path) == "." {
		return "the module here"
	}
	return path
}
