package policy

import (
	"encoding/json"
	"slices"
	"strings"
)

// Path is where a setting is in pim_role_policy, such as activation, expiration, required.
// Approvers end in an object with user_ids and group_ids.
func (k Key) Path() []string {
	rule := []string{string(k.Rule.Kind)}
	switch k.Rule.Kind {
	case KindNotification:
		rule = []string{"notifications", string(k.Rule.Recipient)}
	case KindExtension:
		rule = []string{"custom_extensions", string(k.Rule.Stage)}
	}
	return slices.Concat([]string{string(k.Rule.AppliesTo)}, rule, strings.Split(k.Setting.Name(), "."))
}

// JSON is a stated setting's value as the resources take it.
func (r Rules) JSON(k Key) json.RawMessage {
	value, _ := k.Setting.marshal(r[k.Rule]) // Every setting's type has a JSON form.
	return value
}
