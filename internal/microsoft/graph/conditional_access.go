package graph

import (
	"cmp"
	"context"
	"strconv"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

type wireContext struct {
	ID          string `json:"id"`
	DisplayName string `json:"displayName"`
	IsAvailable bool   `json:"isAvailable"`
}

func (w wireContext) ItemID() string { return w.ID }

func (c *Client) contexts() transport.Call {
	return transport.Call{URL: c.http.Address("", "identity", "conditionalAccess", "authenticationContextClassReferences"), Permission: PermissionReadContexts}
}

func (c *Client) accessPolicies() transport.Call {
	return transport.Call{URL: c.http.Address("", "identity", "conditionalAccess", "policies"), Permission: PermissionReadAccess}
}

func (c *Client) Contexts(ctx context.Context) ([]reference.Context, error) {
	return listAs(ctx, c, c.contexts(), func(w wireContext) reference.Context {
		return reference.Context{ID: w.ID, Name: w.DisplayName, Published: w.IsAvailable}
	})
}

// AccessPolicies lists them all: the tenant has one request a second for them.
func (c *Client) AccessPolicies(ctx context.Context) ([]reference.AccessPolicy, error) {
	return listAs(ctx, c, c.accessPolicies(), wireAccessPolicy.decode)
}

func listAs[Wire transport.Item, T any](ctx context.Context, c *Client, request transport.Call, decode func(Wire) T) ([]T, error) {
	listed, err := transport.List[Wire](ctx, c.http, request)
	items := make([]T, len(listed))
	for i, item := range listed {
		items[i] = decode(item)
	}
	return items, err
}

// The names below match Graph's but for letter case, which encoding/json ignores.
type wireAccessPolicy struct {
	ID, DisplayName, State string
	Conditions             wireConditions
	GrantControls          wireGrant
}

func (w wireAccessPolicy) ItemID() string { return w.ID }

type wireConditions struct {
	Applications struct{ IncludeAuthenticationContextClassReferences []string }
	Users        struct {
		IncludeUsers, IncludeGroups, IncludeRoles, ExcludeUsers, ExcludeGroups, ExcludeRoles policy.TextSet
		IncludeGuestsOrExternalUsers, ExcludeGuestsOrExternalUsers                           *struct{}
	}
	Platforms                        *struct{ IncludePlatforms, ExcludePlatforms policy.TextSet }
	Locations                        *struct{ IncludeLocations, ExcludeLocations policy.TextSet }
	Devices, DeviceStates            *struct{}
	AuthenticationFlows              *struct{}
	ClientAppTypes                   policy.TextSet
	UserRiskLevels, SignInRiskLevels []string
	InsiderRiskLevels                string
}

type wireGrant struct {
	Operator                                                 string
	BuiltInControls, TermsOfUse, CustomAuthenticationFactors []string
	AuthenticationStrength                                   *wireStrength
}

type wireStrength struct {
	ID, RequirementsSatisfied string
	AllowedCombinations       policy.TextSet
}

// guestsAsUsers is the older way to name guests, among the ids of users.
const guestsAsUsers = "GuestsOrExternalUsers"

func (w wireAccessPolicy) decode() reference.AccessPolicy {
	u, notIDs := w.Conditions.Users, policy.TextSet{"All", "None", guestsAsUsers}
	p := reference.AccessPolicy{
		Name: w.DisplayName, Contexts: w.Conditions.Applications.IncludeAuthenticationContextClassReferences,
		OnlyFor: w.Conditions.narrowing(), AllUsers: u.IncludeUsers.Contains("All"), Demand: w.GrantControls.decode(),
		Included: reference.Audience{
			Users: u.IncludeUsers.Without(notIDs), Groups: u.IncludeGroups, Roles: u.IncludeRoles,
			Guests: u.IncludeGuestsOrExternalUsers != nil || u.IncludeUsers.Contains(guestsAsUsers),
		},
		Excluded: reference.Audience{
			Users: u.ExcludeUsers.Without(notIDs), Groups: u.ExcludeGroups, Roles: u.ExcludeRoles,
			Guests: u.ExcludeGuestsOrExternalUsers != nil || u.ExcludeUsers.Contains(guestsAsUsers),
		},
	}
	switch policy.Fold(w.State) {
	case "enabled":
	case "enabledforreportingbutnotenforced":
		p.NotOn = "report-only"
	default:
		p.NotOn = "off"
	}
	return p
}

func (c wireConditions) narrowing() (kinds []string) {
	add := func(kind string, narrows bool) {
		if narrows {
			kinds = append(kinds, kind)
		}
	}
	someOnly := func(included, excluded policy.TextSet) bool { return !included.Contains("all") || len(excluded) > 0 }
	add("platforms", c.Platforms != nil && someOnly(c.Platforms.IncludePlatforms, c.Platforms.ExcludePlatforms))
	add("locations", c.Locations != nil && someOnly(c.Locations.IncludeLocations, c.Locations.ExcludeLocations))
	add("devices", c.Devices != nil || c.DeviceStates != nil)
	add("authentication flows", c.AuthenticationFlows != nil)
	activatesBy := policy.TextSet{"browser", "mobileAppsAndDesktopClients"}
	add("client apps", len(c.ClientAppTypes) > 0 && !c.ClientAppTypes.Contains("all") && len(activatesBy.Without(c.ClientAppTypes)) > 0)
	add("levels of risk", len(c.UserRiskLevels)+len(c.SignInRiskLevels)+len(c.InsiderRiskLevels) > 0)
	return kinds
}

var controlWords = map[string]string{
	"compliantdevice": "a compliant device", "domainjoineddevice": "a joined device", "approvedapplication": "an approved app",
	"compliantapplication": "an app protection policy", "passwordchange": "a password change",
}

func (g wireGrant) decode() (demand reference.Demand) {
	var controls []reference.Demand
	other := func(words string) { controls = append(controls, reference.Demand{Others: policy.TextSet{words}}) }
	for _, control := range g.BuiltInControls {
		switch name := policy.Fold(control); name {
		case "block":
			return reference.Demand{Blocks: true}
		case "mfa":
			controls = append(controls, reference.PlainMFA)
		default:
			other(cmp.Or(controlWords[name], strconv.Quote(control)))
		}
	}
	if g.AuthenticationStrength != nil {
		controls = append(controls, reference.Demand{Strength: g.AuthenticationStrength.decode()})
	}
	if len(g.TermsOfUse) > 0 {
		other("terms of use")
	}
	if len(g.CustomAuthenticationFactors) > 0 {
		other("a custom control")
	}
	for i, control := range controls {
		if i == 0 || policy.SameText(g.Operator, "AND") {
			demand = demand.And(control)
		} else {
			demand = demand.Or(control)
		}
	}
	return demand
}

var (
	phishingResistant = policy.TextSet{"windowsHelloForBusiness", "fido2", "x509CertificateMultiFactor"}
	passwordless      = append(policy.TextSet{"deviceBasedPush"}, phishingResistant...)
	builtInStrengths  = map[string]reference.Strength{
		"00000000-0000-0000-0000-000000000003": reference.Passwordless, "00000000-0000-0000-0000-000000000004": reference.PhishingResistant,
	}
)

func (s wireStrength) decode() reference.Strength {
	allowsOnly := func(methods policy.TextSet) bool {
		return len(s.AllowedCombinations) > 0 && len(s.AllowedCombinations.Without(methods)) == 0
	}
	switch {
	case policy.SameText(s.RequirementsSatisfied, "none"):
		return reference.NoMFA
	case allowsOnly(phishingResistant):
		return reference.PhishingResistant
	case allowsOnly(passwordless):
		return reference.Passwordless
	}
	return max(reference.AnyMFA, builtInStrengths[s.ID])
}
