package provider

import (
	"context"
	"fmt"
	"slices"
	"strings"
	"sync"
	"sync/atomic"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/outside"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/tenant"
)

// run is the configured provider: what the resources of one plan, or of one apply, share.
type run struct {
	// tenant is nil during a plan in which unknownArguments is not empty.
	tenant           *tenant.Tenant
	unknownArguments []string

	// standard is the provider's argument alone, or nil. gates has its baselines too.
	standard        *baseline.Standard
	standardUnknown bool
	gates           review.Gates
	peers           *peers.Meeting
	outside         outside.View

	// followsUnknowns is set in a one-step apply whose plan had an unknown role, scope or approver.
	followsUnknowns bool
	// createdWithReason is set once this apply has created a resource whose weakening_reason is not spent.
	createdWithReason  atomic.Bool
	hasUnknowns, keeps sync.Once
	// notChecked holds the causes that warnOfNotChecked has given.
	notChecked    sync.Map
	said          sync.Map // warnings, by summary and detail
	warnings      sync.Map // how many, by kind
	imported      sync.Map // by the resource's id
	earlierValues sync.Map // policy.Rules, by the resource's id
}

func runOf(providerData any) *run {
	s, _ := providerData.(*run)
	return s
}

func (s *run) whyUnconnected() string {
	return fmt.Sprintf("The provider's %s will not be known until apply.", strings.Join(s.unknownArguments, " and "))
}

// connected adds an error where Graph is needed and out of reach.
func (s *run) connected(diags *diag.Diagnostics) bool {
	if s.tenant == nil {
		diags.AddError("Cannot read the tenant yet", s.whyUnconnected()+
			" Have a data source wait with depends_on on what the provider's arguments come from, or apply that first with -target.")
	}
	return s.tenant != nil
}

// plansUnrefreshed holds where the states in a saved plan may not be what the policies hold.
func (s *run) plansUnrefreshed() bool {
	command := s.outside.Command()
	return s.tenant == nil || (command.NoRefresh && command.SavesPlan)
}

const unknownsTopic = "unknown objects"

// noteUnknownObject tells a one-step apply that it may be creating a role, a scope or an approver.
func (s *run) noteUnknownObject() {
	s.hasUnknowns.Do(func() { s.outside.Files().Post(unknownsTopic, true) }) // Without the note, what is late counts as missing.
}

// mayHaveCreatedObjects holds during an apply. What a plan cannot find may be a
// slip, but what has got past the plan is on its way.
func (s *run) mayHaveCreatedObjects() bool {
	return s.peers.Applying() || s.followsUnknowns
}

// tenantID returns "" where the tenant cannot be told. policyID may be "".
func (s *run) tenantID(ctx context.Context, target policy.Target, policyID string) string {
	if s.tenant == nil || !target.IsKnown() {
		return ""
	}
	return s.tenant.ID(ctx, target, policyID)
}

// knownPolicyID makes no request, and returns "" for a policy that the run has not read.
func (s *run) knownPolicyID(target policy.Target) string {
	live, _ := s.tenant.Known(target)
	return live.ID
}

// placeOf says in which tenant and service a policy is. policyID may be "".
func (s *run) placeOf(ctx context.Context, about policy.Subject, policyID string) peers.Place {
	place := peers.Place{Subject: about, Tenant: s.tenantID(ctx, about.Target, policyID)}
	if s.tenant != nil {
		place.Endpoint = s.tenant.Endpoint(about.Target)
	}
	return place
}

func (s *run) isBeingImported(about policy.Subject) bool {
	_, imported := s.imported.Load(about.ID())
	return imported
}

func (s *run) checksReferences() bool { return s.tenant != nil && s.gates.References != review.Ignore }

// judge gathers the facts about what a change points at, and has review.Judge judge it against one read.
func (s *run) judge(ctx context.Context, place peers.Place, live policy.Snapshot) peers.Judge {
	return func(own review.Change, others []review.Change) []review.Finding {
		c := review.Case{
			Target: place.Target, OfOneRule: place.IsRule(), Unresolved: place.Unresolved, Policy: live, Change: own, Others: others,
			Gates: s.gates, MayReferToNew: s.mayHaveCreatedObjects(),
		}
		if s.tenant != nil && !place.Unresolved && slices.ContainsFunc(s.gates.Standard.Baselines, baseline.Baseline.GoesByLabel) {
			c.Labelled = policy.IsOn(s.tenant.Privileged(ctx, place.Target))
		}
		if !s.checksReferences() {
			return review.Judge(c, nil)
		}
		return review.Judge(c, c.Questions().Ask(ctx, s.tenant, place.Target))
	}
}

// named looks up the name of a custom role that was given by its id, so that
// a reviewer can tell which role is meant. The id serves where that fails.
func (s *run) named(ctx context.Context, about policy.Subject) policy.Subject {
	if s.tenant != nil && about.Target.RoleID != "" && about.RoleName() == "" && about.Target.Scope != policy.NotKnownYet {
		about.Role, _ = s.tenant.RoleName(ctx, about.Target)
	}
	return about
}
