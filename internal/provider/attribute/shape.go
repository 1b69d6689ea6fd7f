package attribute

import (
	"cmp"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-pim/internal/pim/policy"
)

// Shape is one of the seven things that come as a resource and a data source:
// a rule of one type, or the whole policy.
type Shape struct {
	TypeName string
	Kind     policy.Kind // "" for the whole policy
	Fields   fields
	// Selectors are the arguments that choose the policy and the rule.
	Selectors []Selector
}

// Selector is an argument that chooses the policy or the rule.
type Selector struct {
	Name, Description string
	Optional          bool
	Validators        []validator.String
}

var (
	roleSelector = Selector{Name: "role", Description: "A directory role's display name or template id, built-in or custom. " +
		"With `group_id`: `member` or `owner`. With `scope`: an Azure role's name, GUID or role definition id."}
	ScopeSelector = Selector{
		Name: "scope", Optional: true, Validators: []validator.String{Scope},
		Description: "For an Azure role: the id of a management group, subscription, resource group or resource. It excludes `group_id`.",
	}
	stageSelector = Selector{
		Name: "stage", Description: "When the extension is asked: " + policy.CodeList(policy.Stages) + ".",
		Validators: []validator.String{OneOf(policy.Stages...)},
	}
	GroupSelector = Selector{
		Name: "group_id", Description: "The group's object id, for PIM for Groups.", Optional: true, Validators: []validator.String{ObjectID},
	}
	appliesToSelector = Selector{
		Name: "applies_to", Description: "What the rule governs: " + policy.CodeList(policy.AllAppliesTo) + ".",
		Validators: []validator.String{OneOf(policy.AllAppliesTo...)},
	}
	recipientSelector = Selector{
		Name: "recipient_type", Description: "Whom the e-mail is for: " + policy.CodeList(policy.RecipientTypes) + ".",
		Validators: []validator.String{OneOf(policy.RecipientTypes...)},
	}

	WholePolicy = Shape{TypeName: policy.WholePolicyType, Fields: policyFields(), Selectors: []Selector{roleSelector, GroupSelector, ScopeSelector}}
	Shapes      = []Shape{
		WholePolicy,
		ruleShape(policy.KindExpiration, appliesToSelector),
		ruleShape(policy.KindEnablement, appliesToSelector),
		ruleShape(policy.KindApproval),
		ruleShape(policy.KindContext),
		ruleShape(policy.KindNotification, appliesToSelector, recipientSelector),
		ruleShape(policy.KindExtension, stageSelector),
	}
)

// ShapeOf finds a shape by the type of its resource.
func ShapeOf(typeName string) (Shape, bool) {
	i := slices.IndexFunc(Shapes, func(s Shape) bool { return s.TypeName == typeName })
	return Shapes[max(i, 0)], i >= 0
}

func ruleShape(kind policy.Kind, selectors ...Selector) Shape {
	return Shape{
		TypeName: kind.ResourceType(), Kind: kind, Fields: ruleTypes[kind].fields,
		Selectors: append([]Selector{roleSelector, GroupSelector, ScopeSelector}, selectors...),
	}
}

func (s Shape) IsRule() bool { return s.Kind != "" }

// About completes "Manages ..." and "Reads ...".
func (s Shape) About() string {
	if s.IsRule() {
		return "the PIM rule that says " + ruleTypes[s.Kind].about + ", for a directory role, a group's members or owners, or an Azure role at a scope."
	}
	return "all the PIM rules of a directory role, of a group's members or owners, or of an Azure role at a scope."
}

const RoleIDDescription = "A directory role's template id, `member` or `owner`, or an Azure role's GUID."

// Reported describes the attributes that say what was chosen.
func (s Shape) Reported() map[string]string {
	descriptions := map[string]string{
		"id":        "The import id, with `role_id` for the role.",
		"role_id":   RoleIDDescription,
		"policy_id": "The service's id of the policy, for information only: it changes when a group is first used in PIM, and in Azure may with any write.",
	}
	if s.IsRule() {
		descriptions["rule_id"] = "Graph's id of the rule."
	}
	return descriptions
}

// Pending is null, or unknown where a plan's JSON would hide that a change waits for the apply: a new
// resource's omitted settings are unknown like its pending ones, and a state that was not refreshed looks fresh.
const Pending = "pending_settings"

// PrivilegedDescription describes the one that they add which is not text.
const PrivilegedDescription = "Whether Microsoft labels the directory role privileged. Null where that is not known: " +
	"for a group, an Azure role, and a custom role unless `api_version` is `beta`."

// Described describes what the data sources of whole policies add.
var Described = map[string]string{
	"role_name": "The role's display name, or `member` or `owner`. " +
		"For a role that is not built in, it is the template id unless the caller may list roles.",
	"last_modified_at": "When the policy was last changed. Null for one that never was.",
	"last_modified_by": "Who last changed the policy. Null for one that never was changed.",
}

// Rule returns the rule that the selectors choose. While they are unknown, it
// returns a stand-in of the same type that has no checks of its own.
func (s Shape) Rule(values Attrs) (id policy.RuleID, known bool) {
	if !s.IsRule() {
		return id, true
	}
	known = !values.Unknown("applies_to", "recipient_type", "stage")
	id = policy.RuleID{
		Kind:      s.Kind,
		AppliesTo: cmp.Or(policy.AppliesTo(policy.Fold(values.Text("applies_to"))), policy.Activation),
		Recipient: policy.RecipientType(policy.Fold(values.Text("recipient_type"))),
		Stage:     policy.Stage(policy.Fold(values.Text("stage"))),
	}
	if !known {
		id = s.Kind.RuleIDs()[len(s.Kind.RuleIDs())-1]
	}
	return id, known
}

// Subject reads a state, or a plan during the apply, in which all is known.
func (s Shape) Subject(values Attrs) policy.Subject {
	rule, _ := s.Rule(values)
	target := policy.Target{RoleID: values.Text("role_id"), Scope: policy.CanonicalScope(values.Text("scope"))}
	if group := values.Text("group_id"); group != "" {
		target.GroupID = policy.CanonicalID(group)
	}
	return policy.Subject{Target: target, Rule: rule, Role: values.Text("role")}
}

// Selection returns the selectors that choose about.
func (s Shape) Selection(about policy.Subject) Attrs {
	all := Attrs{
		"role": TextValue(cmp.Or(about.RoleName(), about.Target.RoleID)), "group_id": OptionalText(about.Target.GroupID),
		"applies_to": TextValue(string(about.Rule.AppliesTo)), "recipient_type": TextValue(string(about.Rule.Recipient)),
		"scope": OptionalText(about.Target.Scope), "stage": TextValue(string(about.Rule.Stage)),
	}
	return s.SelectorsOf(all)
}

func (s Shape) SelectorsOf(values Attrs) Attrs {
	chosen := Attrs{}
	for _, selector := range s.Selectors {
		chosen[selector.Name] = values[selector.Name]
	}
	return chosen
}

// Report returns the attributes that reported describes.
func (s Shape) Report(about policy.Subject, policyID string) Attrs {
	values := Attrs{"id": TextValue(about.ID()), "role_id": TextValue(about.Target.RoleID), "policy_id": OptionalText(policyID)}
	if s.IsRule() {
		values["rule_id"] = TextValue(about.Rule.String())
	}
	return values
}

// StepsTo returns the names that lead to the attribute of a setting.
func (s Shape) StepsTo(k policy.Key) []string {
	if s.IsRule() {
		return strings.Split(k.Setting.Name(), ".")
	}
	return k.Path()
}

// PathOf finds the attribute that holds a setting. For one that the resource does not have, that is role.
func (s Shape) PathOf(rule policy.RuleID, k policy.Key) path.Path {
	if k.Setting == nil || (s.IsRule() && k.Rule != rule) {
		return path.Root("role")
	}
	at := path.Empty()
	for _, name := range s.StepsTo(k) {
		at = at.AtName(name)
	}
	return at
}

// ChoiceOf reads the arguments that choose a policy. An unknown one reads as "".
func ChoiceOf(config Attrs) policy.Choice {
	return policy.Choice{Role: config.Text("role"), GroupID: config.Text("group_id"), Scope: config.Text("scope")}
}

// ValidateRole checks that the role, the group and the scope go together.
func ValidateRole(config Attrs, diags *diag.Diagnostics) {
	if !IsSet(config["role"]) || config.Unknown("group_id", "scope") {
		return
	}
	if (IsSet(config["group_id"]) || IsSet(config["scope"])) && ChoiceOf(config) == (policy.Choice{Role: config.Text("role")}) {
		return // One of them is empty, which its own validator reports.
	}
	if err := ChoiceOf(config).Check(); err != nil {
		diags.AddAttributeError(path.Root("role"), "Invalid role", policy.Sentence(err))
	}
}
