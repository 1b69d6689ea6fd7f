package review

import (
	"fmt"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
)

// A plan's JSON does not show what a restore puts back, so this warning is all that tfpim review has to judge it by.

const (
	restoreStart = "The resource has on_destroy = \"restore\", "
	restoreList  = restoreStart + "so the apply changes these settings:"
	restoreEmpty = restoreStart + "and the apply has no setting to change for it."
	restoreRest  = "It leaves these related settings as they are:"
)

var restoreEnd = regexp.MustCompile(`^The resource's id is (.+?)(?:, in tenant ([0-9a-f-]{36}))?\.$`)

// Restore lists what a destroy will put back, even if that is nothing.
func Restore(about policy.Subject, want policy.Rules, live policy.Live) Finding {
	f := Finding{Kind: Restored, Title: "nothing has to be put back", Detail: restoreEmpty}
	if want = want.Unmet(live.Rules); len(want) > 0 {
		f.Title, f.Detail = "the values from before Terraform", restoreList+"\n"
	}
	for k := range want.Keys() {
		f.Detail += fmt.Sprintf("\n  %s: from %s to %s", k, live.Rules.Show(k), want.Show(k))
		// Two addresses can look alike once they are shortened.
		if dropped := recipientsOf(live.Rules, k).Without(recipientsOf(want, k)); len(dropped) > 0 {
			f.Detail += ", dropping " + policy.ShortenAddresses(dropped.String())
		}
	}
	if related := Related(want, live.Rules).Except(want); len(related) > 0 {
		f.Detail += "\n\n" + restoreRest + "\n"
		for k := range related.Keys() {
			f.Detail += fmt.Sprintf("\n  %s is %s", k, related.Show(k))
		}
	}
	f.Detail += "\n\nThe resource's id is " + about.ID()
	if tenant := policy.TenantOfPolicy(live.ID); tenant != "" {
		f.Detail += ", in tenant " + tenant
	}
	f.Detail += "."
	return f
}

// Related returns the settings of rules that Judge needs to tell whether changing some of them is a weakening.
func Related(changing, rules policy.Rules) policy.Rules {
	changesGuard := slices.ContainsFunc(guardKeys, changing.States)
	return rules.Filter(func(k policy.Key) bool {
		_, sameRule := changing[k.Rule]
		standsAlone := k.Rule.Kind == policy.KindNotification || k.Rule.Kind == policy.KindEnablement
		return changing.States(k) || (sameRule && !standsAlone) || (changesGuard && slices.Contains(guardKeys, k))
	})
}

func recipientsOf(rules policy.Rules, k policy.Key) policy.TextSet {
	if k.Setting != policy.Recipients || !rules.States(k) {
		return nil
	}
	return *policy.Recipients.Get(rules[k.Rule])
}

// Restoration is a warning of Restore, read back.
type Restoration struct {
	// ID is the resource's. Tenant is "" unless it is a directory role's.
	ID, Tenant string

	// These have their addresses shortened.
	before, want, dropped policy.Rules
}

// readRestoration returns nil for a warning that it does not understand in full, such as an earlier provider's.
func readRestoration(detail string) *Restoration {
	paragraphs := strings.Split(detail, "\n\n")
	last := len(paragraphs) - 1
	end := restoreEnd.FindStringSubmatch(paragraphs[last])
	if end == nil || last == 0 {
		return nil
	}
	r := &Restoration{ID: end[1], Tenant: end[2], before: policy.Rules{}, want: policy.Rules{}, dropped: policy.Rules{}}
	for _, paragraph := range paragraphs[:last] {
		if slices.Contains([]string{restoreList, restoreEmpty, restoreRest}, paragraph) {
			continue
		}
		for line := range strings.SplitSeq(paragraph, "\n") {
			if !r.readLine(line) {
				return nil
			}
		}
	}
	return r
}

func (r *Restoration) readLine(line string) bool {
	k, rest, isSetting := cutKey(strings.TrimPrefix(line, "  "))
	if !isSetting {
		return false
	}
	if value, stays := strings.CutPrefix(rest, " is "); stays {
		return readValue(r.before, k, value)
	}
	from, rest, _ := cutOutsideQuotes(strings.TrimPrefix(rest, ": from "), " to ")
	to, dropped, drops := cutOutsideQuotes(rest, ", dropping ")
	return readValue(r.before, k, from) && readValue(r.want, k, to) && (!drops || readValue(r.dropped, k, dropped))
}

// Rules returns what the restore finds, with the related settings, and what it puts back.
// An address is spelt out where state has it. Any other stays short, and gets a number to keep it apart from its like.
func (r *Restoration) Rules(state policy.Rules) (before, want policy.Rules) {
	before, want = r.before.Merge(nil), r.want.Merge(nil)
	for k := range r.want.Keys() {
		if k.Setting != policy.Recipients {
			continue
		}
		known, dropped, added := slices.Clone(recipientsOf(state, k)), slices.Clone(recipientsOf(r.dropped, k)), slices.Clone(recipientsOf(r.want, k))
		var from, to policy.TextSet
		for i, short := range recipientsOf(r.before, k) {
			address := takeLike(&known, short)
			if address == "" {
				address = numbered(short, i)
			}
			if from = append(from, address); takeLike(&dropped, short) == "" {
				to = append(to, address)
				takeLike(&added, short)
			}
		}
		for i, short := range added {
			to = append(to, numbered(short, len(from)+i))
		}
		set(before, k, policy.Recipients, policy.NewTextSet(from...))
		set(want, k, policy.Recipients, policy.NewTextSet(to...))
	}
	return before, want
}

// takeLike removes and returns the first address that is shortened to short, or returns "".
func takeLike(addresses *policy.TextSet, short string) string {
	for i, address := range *addresses {
		if policy.SameText(policy.ShortenAddresses(address), short) {
			*addresses = slices.Delete(*addresses, i, i+1)
			return address
		}
	}
	return ""
}

func numbered(short string, n int) string {
	return strings.Replace(short, "…@", "…"+strconv.Itoa(n)+"@", 1)
}
