package provider_test

import (
	"testing"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// Each scenario runs twice from the same start: as usual, and with the source,
// the command line and the shared files all unavailable.
func TestWithOnlyTheProtocolARunWritesTheSameOrNothing(t *testing.T) {
	t.Parallel()
	tight := wholePolicy("p", global, limit("PT1H"), restore)
	ignored := rule("p", global, enablementRule, "require_ticket = true", ignoring("require_ticket"))
	for name, c := range map[string]struct {
		before, config string
		args           []string
		aliased, slow  bool
		refused        bool
	}{
		"an update":          {before: tight, config: wholePolicy("p", global, limit("PT30M"), restore)},
		"a trade":            {config: ruleResources("p", global, byContext)},
		"a rename":           {before: tight, config: wholePolicy("new", global, limit("PT1H"), restore)},
		"a replacement":      {before: tight, config: wholePolicy("p", exchange, limit("PT1H"), restore, because("CHG-1"))},
		"-replace":           {before: tight, config: tight, args: []string{"-replace=pim_role_policy.p"}},
		"a restore":          {before: wholePolicy("p", global, limit("PT9H"), restore, because("CHG-1"))},
		"a slow partner":     {config: rule("p", global, enablementRule, byContext[enablementRule]) + rule("p", global, contextRule, byContext[contextRule], after("terraform_data.slow")), slow: true, refused: true},
		"a pair of aliases":  {config: rule("p", global, enablementRule, byContext[enablementRule]) + rule("p", global, contextRule, byContext[contextRule], viaAlias), aliased: true, refused: true},
		"an ignored setting": {before: ignored, config: ignored + wholePolicy("other", global, rules{enablementRule: "require_ticket = false"}, because("CHG-1")), refused: true},
		"a destroy that the gate would refuse to apply": {
			before: wholePolicy("p", global, limit("PT1H")), config: wholePolicy("p", global, limit("PT9H")), args: []string{"-destroy"}, refused: true,
		},
	} {
		t.Run(name, func(t *testing.T) {
			t.Parallel()
			run := func(protocolOnly bool) (result, string) {
				w := worldOf(t, fixture.Embedded()).withFewRoles()
				w.arguments = gate
				config := c.config
				if c.slow {
					config += w.slowUntilApplyOf(ruleType(enablementRule))
				}
				if c.aliased {
					config += w.alias()
				}
				if c.before != "" {
					w.apply(c.before).passes()
				}
				if protocolOnly {
					w.blind()
					if c.refused {
						w.options.PeerTimeouts.Plan = 300 * time.Millisecond
					}
				}
				return w.apply(config, c.args...), encode([]any{w.server.Rules(global), w.server.Rules(exchange)})
			}
			usual, want := run(false)
			usual.passes()
			switch limited, got := run(true); {
			case limited.ok == c.refused:
				t.Errorf("refused is %t:\n%s", !limited.ok, limited.text)
			case c.refused:
				limited.sendsPatches(0)
			case got != want || len(limited.patches()) != len(usual.patches()):
				t.Errorf("%d writes left\n%s\nwhere %d left\n%s", len(limited.patches()), got, len(usual.patches()), want)
			}
		})
	}
}
