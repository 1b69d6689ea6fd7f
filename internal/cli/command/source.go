package command

import (
	"errors"
	"strings"
	"time"

	"github.com/spf13/cobra"

	"terraform-provider-pim/internal/microsoft/transport"
)

// Source is where a command reads policies, and which.
type Source struct {
	// Folder is a recording, or "" for the tenant that the variables sign in to.
	Folder string
	Choice
	SkipDirectoryRoles bool
	// Timeout is how long a service may go without a good answer.
	Timeout time.Duration
}

func (src *Source) AddTenantFlag(cmd *cobra.Command) {
	cmd.Flags().Func("tenant", "read the recording in this `folder`, and not a live tenant", func(folder string) error {
		if src.Folder = folder; strings.TrimSpace(folder) == "" { // A variable that was not set must not lead to the live tenant.
			return errors.New("it is empty. Name a recording's folder, or leave the flag out to read the live tenant")
		}
		return nil
	})
}

// AddTimeoutFlags takes the flags of cobra, or those of the standard library.
func (src *Source) AddTimeoutFlags(flags interface {
	DurationVar(p *time.Duration, name string, value time.Duration, usage string)
}, byDefault time.Duration) {
	flags.DurationVar(&src.Timeout, "timeout", byDefault, "give up once throttling or faults have stalled the read for this `duration`")
	flags.DurationVar(&src.Timeout, "retry-timeout", byDefault, "the same `duration` as --timeout")
}

func (src *Source) AddFlags(cmd *cobra.Command) {
	src.AddTenantFlag(cmd)
	src.AddTimeoutFlags(cmd.Flags(), transport.DefaultRetryTimeout)
	cmd.Flags().Func("group", GroupUsage, src.AddGroups)
	cmd.Flags().BoolVar(&src.DiscoverGroups, "discover-groups", false, DiscoverUsage)
	cmd.Flags().Func("scope", ScopeUsage, src.AddScope)
	cmd.Flags().BoolVar(&src.SkipDirectoryRoles, "skip-directory-roles", false, "only the groups and scopes")
}
