package command

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"net/http"
	"sync"
	"time"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/tenant"
)

// Reader is how every command reads a tenant, so that all have the same retries, progress and errors.
// A command calls Open, reads, and calls Finish before it writes anything.
type Reader struct {
	*Progress
	// Clients and Tenant are set by Open.
	Clients connect.Clients
	Tenant  *tenant.Tenant

	src *Source
	// recorded is the content of the source's folder.
	recorded *fixture.Tenant

	faults              sync.Mutex
	outage, signInFault error
}

func (s Surroundings) NewReader(src *Source) *Reader {
	return &Reader{Progress: &Progress{s: s, printedAt: s.Clock.Now()}, src: src}
}

var errInterrupted = errors.New("interrupted")

// Open makes no request. A recording is served inside this process, with no socket.
func (r *Reader) Open() (err error) {
	if r.src.Timeout <= 0 {
		return errors.New("--timeout must be more than zero, such as 10m")
	}
	signIn, settings := r.s.SignIn, auth.Settings{}
	if r.src.Folder != "" {
		if r.recorded, err = fixture.Load(r.src.Folder); err != nil {
			return err
		}
		const nowhere = "http://127.0.0.1"
		signIn = auth.Options{Getenv: func(string) string { return "" }, Transport: fixture.New(r.recorded, fixture.Options{})}
		settings = auth.Settings{GraphEndpoint: nowhere, AccessToken: fixture.AccessToken, ARMEndpoint: nowhere, ARMAccessToken: fixture.ARMAccessToken}
	}
	version, err := graph.ParseVersion(r.s.SignIn.Getenv("PIM_API_VERSION"))
	if err != nil {
		return fmt.Errorf("PIM_API_VERSION: %w", err)
	}
	r.Clients, err = connect.Open(settings, signIn, version, transport.Options{
		UserAgent: r.s.Program, RetryTimeout: r.src.Timeout, Clock: r.s.Clock, Watcher: r, Recorded: r.recorded != nil,
	})
	if err != nil {
		return r.CannotSignIn(err)
	}
	r.Tenant = tenant.New(r.Clients, tenant.Options{Clock: r.s.Clock, Recorded: r.recorded != nil, Progress: func(done, total int) {
		r.Step(fmt.Sprintf("Reading policy %d of %d", done, total))
	}})
	return nil
}

// RecordedAt is the date of the recording that Open has read, or zero.
func (r *Reader) RecordedAt() time.Time {
	if r.recorded == nil {
		return time.Time{}
	}
	return r.recorded.RecordedAt
}

// CannotSignIn says where a command takes its sign-in from.
func (r *Reader) CannotSignIn(err error) error {
	return fmt.Errorf("cannot sign in: %w\n%s reads no provider block, so set the provider's ARM_ and PIM_ variables", err, r.s.Program)
}

// Failed keeps the faults that are of the whole run. A caller that can do without an answer, such as a name, passes over them.
func (r *Reader) Failed(err error) {
	r.faults.Lock()
	defer r.faults.Unlock()
	_, signIn := errors.AsType[*transport.SignInError](err)
	switch {
	case transport.IsOutage(err):
		r.outage = cmp.Or(r.outage, err)
	case signIn || transport.Status(err) == http.StatusUnauthorized:
		r.signInFault = cmp.Or(r.signInFault, err)
	}
}

// SignInFault returns the first failure to get a token, or to have one accepted.
func (r *Reader) SignInFault() error {
	r.faults.Lock()
	defer r.faults.Unlock()
	return r.signInFault
}

// Finish clears the progress line. It fails after an interrupt or an outage, since what was read is then only a part.
func (r *Reader) Finish(ctx context.Context) error {
	r.End()
	r.faults.Lock()
	defer r.faults.Unlock()
	switch {
	case ctx.Err() != nil:
		return errInterrupted
	case r.outage != nil:
		return fmt.Errorf("cannot read the tenant, so nothing was written. %s", Explain(r.outage))
	}
	return nil
}

// Survey opens the tenant and reads every directory role's policy, and what the flags add.
// A policy that is damaged or refused has its Err. gaps says what else a recording lacks.
func (r *Reader) Survey(ctx context.Context) (_ []tenant.Named, gaps []string, _ error) {
	src := r.src
	if src.SkipDirectoryRoles && len(src.GroupIDs)+len(src.Scopes) == 0 && !src.DiscoverGroups {
		return nil, nil, errors.New("--skip-directory-roles leaves nothing to read. Add --group, --discover-groups or --scope, or remove it")
	}
	if err := r.Open(); err != nil {
		return nil, nil, err
	}
	r.Step("Listing the policies")
	selection := tenant.Selection{DirectoryRoles: !src.SkipDirectoryRoles, GroupIDs: src.GroupIDs, DiscoverGroups: src.DiscoverGroups, Scopes: src.Scopes}
	if r.recorded != nil {
		gaps = fitToRecording(ctx, r.Tenant, r.recorded, &selection)
	}
	policies, err := r.Tenant.Survey(ctx, selection)
	unfinished := r.Finish(ctx)
	if failed, ok := errors.AsType[*tenant.ListError](err); ok && ctx.Err() == nil {
		return nil, nil, fmt.Errorf("cannot list %s. %s", failed.What, Explain(err))
	}
	return policies, gaps, cmp.Or(unfinished, err)
}

// fitToRecording takes --discover-groups to cover every recorded group, however it was chosen.
// It returns a sentence for each whole list that the selection needs and the recording lacks.
func fitToRecording(ctx context.Context, t *tenant.Tenant, recorded *fixture.Tenant, s *tenant.Selection) (gaps []string) {
	s.AlsoRoles = recorded.SkippedRoles()
	hasRoles := false
	for _, ref := range recorded.Refs() {
		hasRoles = hasRoles || ref.GroupID == ""
		if ref.GroupID != "" && s.DiscoverGroups {
			s.GroupIDs = append(s.GroupIDs, ref.GroupID)
		}
	}
	if s.DirectoryRoles && !hasRoles {
		gaps = append(gaps, "The recording has no directory roles. Give --skip-directory-roles here too, or record again without it.")
	}
	if s.DiscoverGroups {
		if _, err := t.PIMGroups(ctx); err != nil {
			s.DiscoverGroups = false
			gaps = append(gaps, "Only the recorded groups are covered, for want of the list of those that use PIM. "+Explain(err))
		}
	}
	return gaps
}
