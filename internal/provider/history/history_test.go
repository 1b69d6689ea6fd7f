package history_test

import (
	"testing"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/history"
)

func lasting(hours policy.Duration) policy.Rules {
	return policy.Rules{policy.ActivationExpiration: {Expiration: policy.Expiration{MaximumDuration: new(hours * policy.Hour)}}}
}

func wantOriginal(t *testing.T, h history.History, want policy.Rules) {
	t.Helper()
	if len(h.Original.Unmet(want))+len(want.Unmet(h.Original)) > 0 {
		k := policy.Key{Rule: policy.ActivationExpiration, Setting: policy.MaximumDuration}
		t.Errorf("would restore %s, want %s", h.Original.Format(k), want.Format(k))
	}
}

func write(found, stated policy.Duration) history.Write {
	return history.Write{Found: lasting(found), Stated: lasting(stated), Sent: lasting(found).Unmet(lasting(stated))}
}

func TestTheValueFromBeforeTerraformStays(t *testing.T) {
	h := history.New()
	h.NoteWrite(write(8, 1))
	h.NoteRefresh(lasting(1), lasting(5))
	h.NoteWrite(write(5, 2))
	wantOriginal(t, h, lasting(8))
}

func TestDriftOfASettingThatMayHaveBeenManagedGoesBackToTheStricter(t *testing.T) {
	for drifted, want := range map[policy.Duration]policy.Duration{8: 4, 1: 1} {
		h := history.New()
		h.NoteWrite(history.Write{})
		h.NoteRefresh(lasting(4), lasting(drifted))
		h.NoteWrite(write(drifted, 4))
		wantOriginal(t, h, lasting(want))
	}
}

func TestEachTenantKeepsItsOwnValues(t *testing.T) {
	h := history.New()
	h.MoveTo("a")
	h.NoteWrite(write(8, 1))
	h.MoveTo("b")
	wantOriginal(t, h, nil)
	h.NoteWrite(write(3, 1))
	h.MoveTo("a")
	wantOriginal(t, h, lasting(8))
	h.MoveTo("b")
	wantOriginal(t, h, lasting(3))
}
