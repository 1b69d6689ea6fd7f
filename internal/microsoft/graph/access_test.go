package graph

import (
	"cmp"
	"strings"
	"testing"

	"terraform-provider-pim/internal/pim/reference"
)

// spelling is an enabled policy of c1 that asks everyone for MFA, but for the parts that are given.
type spelling struct{ state, users, applications, conditions, grant, rest string }

func (s spelling) String() string {
	return `{"state":"` + cmp.Or(s.state, "enabled") + `","displayName":"P","grantControls":{` + cmp.Or(s.grant, `"builtInControls":["mfa"]`) + `}` + s.rest +
		`,"conditions":{"users":{` + cmp.Or(s.users, `"includeUsers":["All"]`) + `},` +
		`"applications":{"includeAuthenticationContextClassReferences":["C1"]` + s.applications + `}` + s.conditions + `}}`
}

func strength(properties string) spelling {
	return spelling{grant: `"operator":"OR","authenticationStrength":{"displayName":"S",` + properties + `}`}
}

func TestWhatGraphsPoliciesMean(t *testing.T) {
	const (
		equal, stricter, weaker, neither = "equal", "stricter", "weaker", "neither"

		keys      = `"requirementsSatisfied":"mfa","allowedCombinations":["fido2"]`
		guestsOf  = `"includeGuestsOrExternalUsers":{"guestOrExternalUserTypes":"serviceProvider","externalTenants":`
		oneTenant = guestsOf + `{"@odata.type":"#x","membershipKind":"enumerated","members":["t1"]}}`
	)
	keysOf := func(id, models string) spelling {
		return strength(keys + `,"combinationConfigurations":[{"@odata.type":"#fido2","id":"` + id + `","appliesToCombinations":["fido2"],"allowedAAGUIDs":[` + models + `]}]`)
	}
	// want is what b is beside a.
	for name, c := range map[string]struct {
		a, b spelling
		want string
	}{
		"unused parts": {b: spelling{
			conditions:   `,"times":null,"userRiskLevels":[],"clientApplications":{"includeServicePrincipals":[],"filter":null},"a@odata.context":"x"`,
			applications: `,"includeApplications":["None"],"applicationFilter":null`,
			rest:         `,"sessionControls":{"disableResilienceDefaults":false,"persistentBrowser":{"isEnabled":false,"mode":"never"}}`,
		}, want: equal},
		"all platforms and places": {b: spelling{conditions: `,"platforms":{"includePlatforms":["all"]},"locations":{"includeLocations":["All"]}`}, want: equal},
		"both modern clients":      {b: spelling{conditions: `,"clientAppTypes":["mobileAppsAndDesktopClients","browser"]`}, want: equal},
		"sign-in frequency":        {b: spelling{rest: `,"sessionControls":{"signInFrequency":{"isEnabled":true,"frequencyInterval":"everyTime"}}`}, want: equal},
		"browsers":                 {b: spelling{conditions: `,"clientAppTypes":["browser"]`}, want: weaker},
		"insider risk":             {spelling{conditions: `,"insiderRiskLevels":"elevated"`}, spelling{conditions: `,"insiderRiskLevels":"moderate, elevated"`}, stricter},
		"user or sign-in risk":     {spelling{conditions: `,"userRiskLevels":["high"]`}, spelling{conditions: `,"signInRiskLevels":["high"]`}, neither},
		"nobody":                   {spelling{state: "disabled"}, spelling{users: `"includeUsers":["None"]`}, equal},
		"guests of all tenants":    {spelling{users: oneTenant}, spelling{users: guestsOf + `{"membershipKind":"all"}}`}, stricter},
		"the older name of guests": {spelling{users: oneTenant}, spelling{users: `"includeUsers":["GuestsOrExternalUsers"]`}, stricter},

		"an unknown condition":           {b: spelling{conditions: `,"times":{"includeAllTimes":false}`}, want: weaker},
		"an unknown, empty condition":    {b: spelling{conditions: `,"times":{}`}, want: weaker},
		"with another value":             {spelling{conditions: `,"times":{"days":["mon"]}`}, spelling{conditions: `,"times":{"days":["tue"]}`}, neither},
		"in another order":               {spelling{conditions: `,"times":{"a":1,"days":["mon","tue"]}`}, spelling{conditions: `,"times":{"days":["tue","mon"],"a":1}`}, equal},
		"unknown among the users":        {b: spelling{users: `"includeUsers":["All"],"excludeAgents":["x"]`}, want: weaker},
		"unknown users are somebody":     {spelling{state: "disabled"}, spelling{users: `"includeUsers":["None"],"includeAgents":["x"]`}, stricter},
		"users of another type":          {spelling{state: "disabled"}, spelling{users: `"includeUsers":{"all":true}`}, stricter},
		"unknown among the places":       {b: spelling{conditions: `,"locations":{"includeLocations":["All"],"excludeNetworks":["x"]}`}, want: weaker},
		"unknown among the applications": {b: spelling{applications: `,"applicationFilter":{"mode":"exclude","rule":"x"}`}, want: weaker},
		"a partial roll-out":             {b: spelling{rest: `,"partialEnablementStrategy":{"percentage":10}`}, want: weaker},
		"an unknown state":               {b: spelling{state: "staged"}, want: weaker},
		"an unknown state is not off":    {spelling{state: "disabled"}, spelling{state: "staged"}, stricter},
		"and an unknown control":         {b: spelling{grant: `"operator":"AND","builtInControls":["mfa","retina"]`}, want: stricter},
		"or an unknown control":          {b: spelling{grant: `"operator":"OR","builtInControls":["retina","mfa"]`}, want: weaker},
		"an unknown part of the grant":   {b: spelling{grant: `"operator":"OR","builtInControls":["mfa"],"verifiedId":{"level":2}`}, want: neither},
		"an unknown operator":            {b: spelling{grant: `"operator":"MOST","builtInControls":["mfa","compliantDevice"]`}, want: neither},
		"a session control":              {b: spelling{rest: `,"sessionControls":{"secureSignInSession":{"isEnabled":true}}`}, want: stricter},
		"other terms of use":             {spelling{grant: `"termsOfUse":["a"]`}, spelling{grant: `"termsOfUse":["b"]`}, neither},
		"another custom control":         {spelling{grant: `"customAuthenticationFactors":["a"]`}, spelling{grant: `"customAuthenticationFactors":["b"]`}, neither},

		"the built-in MFA strength": {b: strength(`"id":"` + mfaStrengthID + `"`), want: equal},
		"a copy of it":              {b: strength(`"requirementsSatisfied":"mfa","allowedCombinations":` + jsonText(everyMFA)), want: equal},
		"built-in strengths":        {strength(`"id":"00000000-0000-0000-0000-000000000003"`), strength(`"id":"00000000-0000-0000-0000-000000000004"`), stricter},
		"keys or a pass":            {b: strength(`"requirementsSatisfied":"mfa","allowedCombinations":["fido2","temporaryAccessPassOneTime"]`), want: stricter},
		"keys or a password":        {b: strength(`"requirementsSatisfied":"none","allowedCombinations":["fido2","password"]`), want: neither},
		"a strength of no methods":  {b: strength(`"id":"x"`), want: neither},
		"factors in another order":  {strength(`"requirementsSatisfied":"mfa","allowedCombinations":["password,sms"]`), strength(`"requirementsSatisfied":"mfa","allowedCombinations":["sms, password"]`), equal},
		"some models of key":        {strength(keys), keysOf("1", `"a","b"`), stricter},
		"fewer models of key":       {keysOf("1", `"a","b"`), keysOf("2", `"b"`), stricter},
		"unknown in a strength":     {strength(keys), strength(keys + `,"description":"x","attested":true`), stricter},
	} {
		a, b := guardOf(t, c.a.String()), guardOf(t, c.b.String())
		there, back := reference.Weakening(a, b), reference.Weakening(b, a)
		got := map[[2]bool]string{{false, false}: equal, {false, true}: stricter, {true, false}: weaker, {true, true}: neither}[[2]bool{there != "", back != ""}]
		if got != c.want {
			t.Errorf("%s: b is %s, want %s\n%s\n%s", name, got, c.want, there, back)
		}
		if reason := reference.Weakening(b, guardOf(t, c.b.String())); reason != "" {
			t.Errorf("%s: a copy is weaker: %s", name, reason)
		}
	}
}

func TestAConditionThatIsNotUnderstoodIsNamed(t *testing.T) {
	e := guardOf(t, spelling{conditions: `,"times":{"includeAllTimes":false}`}.String()).Context
	if want := `"P" applies only to some sign-ins, by a condition that is not understood ("times").`; !strings.Contains(e.Why, want) {
		t.Errorf("got %q, want %q", e.Why, want)
	}
}
