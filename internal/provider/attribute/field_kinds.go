package attribute

import (
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// valueField maps one setting to one attribute.
func valueField[T any](name, description string, setting *policy.Field[T], valueType tftypes.Type,
	from func(tftypes.Value) T, to func(T) tftypes.Value,
) field {
	return field{
		name: name, description: description, valueType: valueType, setting: setting,
		take: func(value tftypes.Value, into *policy.Rule) { setting.Set(into, from(value)) },
		same: func(a, b tftypes.Value) bool { return setting.Equal(from(a), from(b)) },
		show: func(rule policy.Rule) tftypes.Value {
			if value := setting.Get(rule); value != nil {
				return to(*value)
			}
			return Null(valueType)
		},
	}
}

func boolField(name string, setting *policy.Field[bool], description string) field {
	return valueField(name, description, setting, tftypes.Bool, as[bool],
		func(on bool) tftypes.Value { return tftypes.NewValue(tftypes.Bool, on) })
}

func integerField(name string, setting *policy.Field[int64], description string) field {
	return valueField(name, description, setting, tftypes.Number, integer,
		func(n int64) tftypes.Value { return tftypes.NewValue(tftypes.Number, n) })
}

// textField sends Graph the canonical spelling.
func textField(name string, setting *policy.Field[string], canonical func(string) string, description string) field {
	return valueField(name, description, setting, tftypes.String,
		func(value tftypes.Value) string { return canonical(as[string](value)) }, TextValue)
}

func durationOf(value tftypes.Value) policy.Duration {
	duration, _ := policy.ParseDuration(as[string](value)) // The type has validated it.
	return duration
}

func durationField(name string, setting *policy.Field[policy.Duration], description string) field {
	f := valueField(name, description, setting, tftypes.String, durationOf,
		func(d policy.Duration) tftypes.Value { return TextValue(d.String()) })
	f.isDuration = true
	return f
}

// secondsField shows an earlier sibling's duration as a number.
func secondsField(name, sibling, description string) field {
	return field{name: name, description: description, valueType: tftypes.Number, derive: func(siblings Attrs) tftypes.Value {
		switch duration := siblings[sibling]; {
		case !duration.IsKnown():
			return Unknown(tftypes.Number)
		case duration.IsNull():
			return Null(tftypes.Number)
		default:
			return tftypes.NewValue(tftypes.Number, int64(durationOf(duration)))
		}
	}}
}

func textSetField(name string, setting *policy.Field[policy.TextSet], description string) field {
	f := valueField(name, description, setting, textSetType,
		func(value tftypes.Value) policy.TextSet { return policy.NewTextSet(itemsOf(value)...) },
		func(set policy.TextSet) tftypes.Value { return TextsValue(textSetType, set) })
	f.setValidators = []validator.Set{NoNulls{}}
	return f
}

func objectField(name, description string, children ...field) field {
	return field{name: name, description: description, children: children, valueType: fields(children).objectType()}
}

// approversField is one setting with two attributes.
func approversField(setting *policy.Field[policy.Approvers], description string) field {
	idsOf := func(value tftypes.Value) policy.TextSet { return policy.NewIDSet(itemsOf(value)...) }
	ids := func(name, description string, pick func(policy.Approvers) policy.TextSet) field {
		return field{
			name: name, description: description, valueType: textSetType, setValidators: ObjectIDs,
			same: func(a, b tftypes.Value) bool { return idsOf(a).Equal(idsOf(b)) },
			show: func(rule policy.Rule) tftypes.Value {
				if approvers := setting.Get(rule); approvers != nil {
					return TextsValue(textSetType, pick(*approvers))
				}
				return Null(textSetType)
			},
		}
	}
	f := objectField("approvers", description+" This is the whole list: beside a set that is stated, an omitted one means nobody. With neither, the list is left alone.",
		ids("user_ids", "Object ids of the users who can approve.", func(a policy.Approvers) policy.TextSet { return a.Users }),
		ids("group_ids", "Object ids of the groups whose members can approve.", func(a policy.Approvers) policy.TextSet { return a.Groups }),
	)
	f.setting = setting
	f.take = func(value tftypes.Value, into *policy.Rule) {
		sets := AttrsOf(value)
		setting.Set(into, policy.Approvers{Users: idsOf(sets["user_ids"]), Groups: idsOf(sets["group_ids"])})
	}
	return f
}
