package adopt

import "terraform-provider-pim/internal/pim/policy"

// allKeys lists every setting that a policy can have.
var allKeys = func() (keys []policy.Key) {
	for _, id := range policy.RuleIDs {
		for _, setting := range id.Kind.Settings() {
			keys = append(keys, policy.Key{Rule: id, Setting: setting})
		}
	}
	return keys
}()

// value numbers the values that one setting has in the tenant, from 1.
type value int32

const unstated value = 0

// row has a value for each of allKeys. Clustering compares every policy with every other, which numbers make cheap.
type row []value

type table struct {
	rows map[*member]row
	// examples holds, for each of allKeys, a policy with each value.
	examples []map[value]policy.Rules
}

func tabulate(members []*member) table {
	t := table{rows: map[*member]row{}}
	for _, m := range members {
		t.rows[m] = make(row, len(allKeys))
	}
	for column, k := range allKeys {
		byMeaning, examples := map[string]value{}, map[value]policy.Rules{}
		for _, m := range members {
			if !m.settings.States(k) {
				continue
			}
			meaning := policy.Fold(string(m.settings.JSON(k)))
			if byMeaning[meaning] == unstated {
				next := value(len(byMeaning) + 1)
				byMeaning[meaning], examples[next] = next, m.settings
			}
			t.rows[m][column] = byMeaning[meaning]
		}
		t.examples = append(t.examples, examples)
	}
	return t
}

// usual gives each setting its most frequent value, and that of below in a tie. It leaves
// out a setting that any of the members lacks, because no later layer could unset it.
func (t table) usual(members []*member, below row) row {
	usual := make(row, len(allKeys))
	for column := range usual {
		counts := map[value]int{}
		for _, m := range members {
			counts[t.rows[m][column]]++
		}
		if counts[unstated] > 0 {
			continue
		}
		if below != nil {
			usual[column] = below[column]
		}
		for _, m := range members {
			if v := t.rows[m][column]; counts[v] > counts[usual[column]] {
				usual[column] = v
			}
		}
	}
	return usual
}

func (t table) rules(r row) policy.Rules {
	rules := policy.Rules{}
	for column, v := range r {
		if v != unstated {
			rules = rules.Merge(t.examples[column][v].Filter(func(k policy.Key) bool { return k == allKeys[column] }))
		}
	}
	return rules
}
