package baseline

import (
	"encoding/json"

	"terraform-provider-pim/internal/pim/policy"
)

// jsonSchema is the part of JSON Schema that a standard's file needs.
type jsonSchema struct {
	Dialect     string                 `json:"$schema,omitempty"`
	Ref         string                 `json:"$ref,omitempty"`
	Description string                 `json:"description,omitempty"`
	Type        string                 `json:"type,omitempty"`
	Enum        []string               `json:"enum,omitempty"`
	Items       *jsonSchema            `json:"items,omitempty"`
	Properties  map[string]*jsonSchema `json:"properties,omitempty"`
	Patterns    map[string]*jsonSchema `json:"patternProperties,omitempty"`
	Required    []string               `json:"required,omitempty"`
	Additional  *bool                  `json:"additionalProperties,omitempty"`
	Definitions map[string]*jsonSchema `json:"definitions,omitempty"`
}

func textOf(description string, choices ...string) *jsonSchema {
	return &jsonSchema{Type: "string", Description: description, Enum: choices}
}

func listOf(description string, item *jsonSchema) *jsonSchema {
	return &jsonSchema{Type: "array", Description: description, Items: item}
}

func objectOf(keys []string, of func(key string) *jsonSchema, required ...string) *jsonSchema {
	object := &jsonSchema{Type: "object", Properties: map[string]*jsonSchema{}, Required: required, Additional: new(false)}
	for _, key := range keys {
		if property := of(key); property != nil {
			object.Properties[key] = property
		}
	}
	return object
}

// Schema describes a standard's file to an editor. It has the reader's own keys, in their usual letter case.
func Schema() []byte {
	schema := objectOf(standardKeys, schemaOfKey)
	schema.Dialect, schema.Description = "http://json-schema.org/draft-07/schema#", "A company's standard for PIM."
	schema.Patterns = map[string]*jsonSchema{`^(x-|\$schema$)`: {}}
	schema.Definitions = map[string]*jsonSchema{"floor": floorShape().schema(), "selector": objectOf(selectorKeys, schemaOfKey)}
	encoded, _ := json.MarshalIndent(schema, "", "  ") // It holds only text and flags.
	return append(encoded, '\n')
}

func schemaOfKey(key string) *jsonSchema {
	switch key {
	case "controls":
		return listOf("What the company demands.", objectOf(controlKeys, schemaOfKey, "id"))
	case "stricter_for":
		return listOf("Stricter floors of this control, for some policies.", objectOf(stricterKeys, schemaOfKey, stricterKeys...))
	case "exceptions":
		return listOf("The findings that the company has accepted.", objectOf(exceptionKeys, schemaOfKey, "control", "role", "reason", "owner"))
	}
	return map[string]*jsonSchema{
		"baselines":          listOf("Built-in baselines to enforce as well.", textOf("", Names()...)),
		"emergency_accounts": listOf("Sign-in names or object ids of the accounts that are meant to hold a role permanently.", textOf("")),
		"reason_pattern":     textOf("A regular expression. A weakening_reason that does not match excuses nothing."),

		"id":            textOf("What findings and exceptions call the control."),
		"title":         textOf("The control in one sentence."),
		"severity":      textOf("High and medium, the default, fail a plan. Low warns.", severities...),
		"applies_to":    {Ref: "#/definitions/selector"},
		"at_least":      {Ref: "#/definitions/floor"},
		"has_recipient": listOf("Notifications that must have a recipient, default or other.", textOf("", notificationPaths()...)),

		"roles":      listOf("Names of built-in roles, ids of any role, member or owner.", textOf("")),
		"groups":     listOf("Object ids of groups.", textOf("")),
		"kinds":      listOf("Kinds of policy.", textOf("", policy.TargetKinds...)),
		"privileged": {Type: "boolean", Description: "Microsoft's label, SCuBA's eight roles, four Azure roles, and groups known to hold one of those."},
		"except":     listOf("Roles, and object ids of groups, to leave out.", textOf("")),

		"control":   textOf("The id of a control of this file, or of a built-in baseline."),
		"role":      textOf("The role, as in a resource."),
		"group_id":  textOf("The group's object id, with the role member or owner."),
		"scope":     textOf("The scope of an Azure role."),
		"principal": textOf("The sign-in name or object id of one holder."),
		"reason":    textOf("Why the finding is accepted."),
		"owner":     textOf("Who answers for it."),
		"expires":   textOf("The last day on which it holds, in UTC, such as 2027-03-31."),
	}[key]
}

func (s *shape) schema() *jsonSchema {
	switch s.key.Setting.(type) {
	case nil:
		return objectOf(s.names, func(name string) *jsonSchema { return s.inner[name].schema() })
	case *policy.Field[bool]:
		return &jsonSchema{Type: "boolean"}
	case *policy.Field[int64]:
		if !s.key.HasOrder() {
			return nil
		}
		return &jsonSchema{Type: "integer"}
	case *policy.Field[policy.Duration]:
		return textOf("The longest that is allowed, in ISO 8601, such as PT4H or P90D.")
	case *policy.Field[policy.TextSet]:
		return listOf("Addresses that must be among the recipients.", textOf(""))
	case *policy.Field[policy.Approvers]:
		return objectOf(approverKeys, func(string) *jsonSchema {
			return listOf("Object ids of the only approvers that are allowed.", textOf(""))
		})
	}
	if s.key.Setting == policy.NotificationLevel {
		return textOf("", policy.NotificationLevels...)
	}
	return textOf("")
}
