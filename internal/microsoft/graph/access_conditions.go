package graph

import (
	"cmp"
	"fmt"
	"maps"
	"slices"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/reference"
)

// The names below match Graph's but for letter case, which encoding/json ignores.
type wireAccessPolicy struct {
	ID, DisplayName, State                     string
	Conditions, GrantControls, SessionControls properties
	// PartialEnablementStrategy rolls a policy out to some of its users.
	PartialEnablementStrategy properties
}

func (w wireAccessPolicy) ItemID() string { return w.ID }

func (w wireAccessPolicy) decode() reference.AccessPolicy {
	conditions := w.Conditions.stated()
	applications := take[properties](conditions, "applications")
	p := reference.AccessPolicy{
		Name:     w.DisplayName,
		Contexts: applications.takeList("includeAuthenticationContextClassReferences"),
		Demand:   reference.AllOf(slices.Insert(sessionDemands(w.SessionControls.stated()), 0, grantDemand(w.GrantControls.stated()))...),
	}
	// What else the policy targets makes no difference to the context.
	applications.takeList("includeApplications")
	applications.takeList("includeUserActions")
	if len(applications.remaining()) > 0 {
		conditions["applications"] = applications
	}
	if strategy := w.PartialEnablementStrategy.stated(); len(strategy) > 0 {
		conditions["partialEnablementStrategy"] = strategy
	}

	users, nobody, understood := decodeUsers(conditions["users"])
	switch state := policy.Fold(w.State); {
	case state == "disabled":
		p.Inactive = "is off"
	case state == "enabledforreportingbutnotenforced":
		p.Inactive = "is report-only"
	case understood && nobody:
		p.Inactive = "includes nobody"
	case state != "enabled":
		conditions["state"] = state
	}
	if understood {
		p.Users = users
		delete(conditions, "users")
	} else if conditions["users"] == nil {
		conditions["users"] = properties{}
	}
	p.Conditions = decodeConditions(conditions)
	return p
}

// guestTypes are all that the older name for guests, "GuestsOrExternalUsers", stands for.
var guestTypes = []string{"internalGuest", "b2bCollaborationGuest", "b2bCollaborationMember", "b2bDirectConnectUser", "otherExternalUser", "serviceProvider"}

func decodeUsers(value any) (c reference.Condition, nobody, understood bool) {
	users := copyOf(value)
	understood = len(users) > 0
	audience := func(side string) []reference.Trait {
		ids := policy.TextSet(users.takeList(side + "Users"))
		guests, ok := decodeGuests(take[properties](users, side+"GuestsOrExternalUsers"))
		if understood = understood && ok; ids.Contains("GuestsOrExternalUsers") {
			guests = reference.Traits(reference.Guest, guestTypes...)
		}
		return slices.Concat(
			reference.Traits(reference.User, ids.Without(policy.TextSet{"None", "GuestsOrExternalUsers"})...),
			reference.Traits(reference.Group, users.takeList(side+"Groups")...),
			reference.Traits(reference.Role, users.takeList(side+"Roles")...), guests)
	}
	included, excluded := audience("include"), audience("exclude")
	c, ok := includeAndExclude(included, excluded)
	return c, len(included) == 0, understood && ok && len(users.remaining()) == 0
}

func decodeGuests(value properties) (guests []reference.Trait, understood bool) {
	if value == nil {
		return nil, true
	}
	p := copyOf(value)
	types := reference.Traits(reference.Guest, p.takeList("guestOrExternalUserTypes")...)
	tenants := copyOf(take[properties](p, "externalTenants"))
	kind, ids := policy.Fold(take[string](tenants, "membershipKind")), tenants.takeList("members")
	understood = types != nil && len(p.remaining())+len(tenants.remaining()) == 0
	if ids == nil {
		return types, understood && (kind == "" || kind == "all")
	}
	for _, t := range types {
		for _, id := range ids {
			guests = append(guests, reference.GuestFrom(t.Value, policy.Fold(id)))
		}
	}
	return guests, understood && kind == "enumerated"
}

// includeAndExclude reads "All" among the included. Among the excluded it is not understood.
func includeAndExclude(included, excluded []reference.Trait) (c reference.Condition, understood bool) {
	isAll := func(t reference.Trait) bool { return t.Value == "all" }
	if slices.ContainsFunc(included, isAll) {
		included = nil
	}
	return reference.Condition{AnyOf: included, NoneOf: excluded}, !slices.ContainsFunc(excluded, isAll)
}

// copyOf lets properties be taken from an object that must stay whole in case some are not understood.
func copyOf(value any) properties {
	object, _ := value.(properties)
	return maps.Clone(object)
}

// decodeConditions makes each condition that is not understood a trait of its own.
func decodeConditions(conditions properties) (scope reference.SignIns) {
	for _, name := range conditions.remaining() {
		c, understood := decodeCondition(name, conditions[name])
		if !understood {
			kind := cmp.Or(conditionWords[name], fmt.Sprintf("sign-ins, by a condition that is not understood (%q)", name))
			c = reference.Condition{AnyOf: []reference.Trait{{Kind: reference.Kind(kind), Value: name + jsonText(conditions[name])}}}
		}
		if len(c.AnyOf)+len(c.NoneOf) > 0 {
			scope = append(scope, c)
		}
	}
	return scope
}

// conditionWords names the conditions that are known, and are only compared as a whole.
var conditionWords = map[string]string{"devices": "devices", "deviceStates": "devices", "authenticationFlows": "authentication flows"}

var riskKinds = map[string]reference.Kind{
	"userRiskLevels": reference.UserRisk, "signInRiskLevels": reference.SignInRisk, "insiderRiskLevels": reference.InsiderRisk,
}

func decodeCondition(name string, value any) (c reference.Condition, understood bool) {
	list := policy.TextSet(properties{name: value}.takeList(name))
	switch {
	case name == "platforms":
		return decodeSides(value, reference.Platform, "includePlatforms", "excludePlatforms")
	case name == "locations":
		return decodeSides(value, reference.Location, "includeLocations", "excludeLocations")
	case name == "clientAppTypes" && (list.Contains("all") || (list.Contains("browser") && list.Contains("mobileAppsAndDesktopClients"))):
		return c, true // Every activation comes from one of those two.
	case name == "clientAppTypes":
		return reference.Condition{AnyOf: reference.Traits(reference.ClientApp, list...)}, list != nil
	case riskKinds[name] != "":
		return reference.Condition{AnyOf: reference.Traits(riskKinds[name], list...)}, list != nil
	}
	return c, false
}

func decodeSides(value any, kind reference.Kind, include, exclude string) (reference.Condition, bool) {
	p := copyOf(value)
	included := reference.Traits(kind, p.takeList(include)...)
	c, understood := includeAndExclude(included, reference.Traits(kind, p.takeList(exclude)...))
	return c, understood && included != nil && len(p.remaining()) == 0
}
