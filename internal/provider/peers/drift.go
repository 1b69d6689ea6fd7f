package peers

import (
	"context"

	"terraform-provider-pim/internal/pim/policy"
)

// A refresh does not see the configuration. So a setting that has passed to another
// resource looks like drift, until that resource's state shows that it applied the value.

// NoteApplied takes the settings of a resource's last apply.
func (m *Meeting) NoteApplied(at Place, applied policy.Rules) {
	m.applied.add(at.topic("applied"), applied)
	m.room.wake()
}

// Unexplained returns those of the drifted settings whose live value no resource has applied.
func (m *Meeting) Unexplained(ctx context.Context, at Place, drifted, live policy.Rules) policy.Rules {
	m.room.wait(ctx, m.room.optional(m.timeouts.Brief), func() bool {
		for _, applied := range m.applied.read(at.topic("applied")) {
			drifted = drifted.Filter(func(k policy.Key) bool { return !applied.Agrees(live, k) })
		}
		return len(drifted) == 0
	})
	return drifted
}
