package baseline

import (
	"fmt"
	"slices"
	"strconv"
	"strings"
	"sync"

	"terraform-provider-pim/internal/pim/policy"
)

// shape is pim_role_policy's settings as a tree of names. A leaf is one setting.
type shape struct {
	names []string
	inner map[string]*shape
	key   policy.Key
}

var floorShape = sync.OnceValue(func() *shape {
	root := &shape{inner: map[string]*shape{}}
	for _, id := range policy.RuleIDs {
		for _, setting := range id.Kind.Settings() {
			k, at := policy.Key{Rule: id, Setting: setting}, root
			for _, name := range k.Path() {
				if at.inner[name] == nil {
					at.names, at.inner[name] = append(at.names, name), &shape{inner: map[string]*shape{}}
				}
				at = at.inner[name]
			}
			at.key = k
		}
	}
	return root
})

func readFloor(v value) []Requirement {
	if !v.isGiven() {
		return nil
	}
	mistakes := len(*v.errors)
	floor, places := policy.Rules{}, map[policy.Key]value{}
	floorShape().read(v, floor, places)
	if len(*v.errors) > mistakes {
		return nil
	}
	for _, problem := range policy.FloorProblems(floor) {
		at, isWritten := places[problem.Key]
		if !isWritten {
			at = v
		}
		at.fail("%s", problem.Detail)
	}
	requirements := requirementsOf(floor)
	if requirements == nil && len(*v.errors) == mistakes {
		v.fail("every policy meets this floor. State a value that a policy could fall below, such as require_mfa: true.")
	}
	return requirements
}

func (s *shape) read(v value, into policy.Rules, places map[policy.Key]value) {
	if s.names == nil {
		rule := into[s.key.Rule]
		readSetting(v, s.key.Setting, &rule)
		into[s.key.Rule], places[s.key] = rule, v
		return
	}
	o := v.object(s.names...)
	for _, name := range o.keys() {
		s.inner[name].read(o.get(name), into, places)
	}
}

var approverKeys = []string{"user_ids", "group_ids"}

func readSetting(v value, setting policy.Setting, into *policy.Rule) {
	switch setting := setting.(type) {
	case *policy.Field[bool]:
		setting.Set(into, v.flag())
	case *policy.Field[int64]:
		setting.Set(into, parsed(v, parseWholeNumber))
	case *policy.Field[policy.Duration]:
		setting.Set(into, parsed(v, policy.ParseDuration))
	case *policy.Field[string]:
		setting.Set(into, policy.CanonicalLevel(policy.CanonicalID(policy.Fold(v.text()))))
	case *policy.Field[policy.TextSet]:
		setting.Set(into, policy.NewTextSet(v.texts()...))
	case *policy.Field[policy.Approvers]:
		o := v.object(approverKeys...)
		setting.Set(into, policy.Approvers{Users: readIDs(o.get("user_ids")), Groups: readIDs(o.get("group_ids"))})
	}
}

func parseWholeNumber(text string) (int64, error) {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0, fmt.Errorf("%q is not a whole number", text)
	}
	return n, nil
}

func readIDs(list value) policy.TextSet {
	var ids []string
	for _, item := range list.list() {
		ids = append(ids, parsed(item, policy.ParseID))
	}
	return policy.NewIDSet(ids...)
}

// notificationPaths has the path of each notification rule, such as activation.notifications.admin.
func notificationPaths() (paths []string) {
	for _, id := range policy.KindNotification.RuleIDs() {
		path := policy.Key{Rule: id, Setting: policy.Recipients}.Path()
		paths = append(paths, strings.Join(path[:len(path)-1], "."))
	}
	return paths
}

func readHasRecipient(list value) (requirements []Requirement) {
	paths := notificationPaths()
	for _, item := range list.list() {
		if i := slices.Index(paths, item.oneOf("notification", paths)); i >= 0 {
			requirements = append(requirements, someoneIsTold(policy.KindNotification.RuleIDs()[i])...)
		}
	}
	return requirements
}
