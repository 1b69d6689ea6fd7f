package attribute

import (
	"context"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-validators/setvalidator"
	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"

	"terraform-provider-pim/internal/pim/policy"
)

// TextCheck validates a string with a function whose error gives cause and advice.
type TextCheck func(string) error

func (TextCheck) Description(context.Context) string         { return "must be well formed" }
func (TextCheck) MarkdownDescription(context.Context) string { return "must be well formed" }

func (check TextCheck) ValidateString(_ context.Context, req validator.StringRequest, resp *validator.StringResponse) {
	if req.ConfigValue.IsNull() || req.ConfigValue.IsUnknown() {
		return
	}
	if err := check(req.ConfigValue.ValueString()); err != nil {
		resp.Diagnostics.AddAttributeError(req.Path, "Invalid "+attributeName(req.Path), policy.Sentence(err))
	}
}

func Parses[T any](parse func(string) (T, error)) validator.String {
	return TextCheck(func(text string) error {
		_, err := parse(text)
		return err
	})
}

// OneOf takes the choices in any letter case, and with stray spaces.
func OneOf[T ~string](choices ...T) validator.String {
	return TextCheck(func(text string) error {
		if slices.Contains(choices, T(policy.Fold(text))) {
			return nil
		}
		return fmt.Errorf("%q is not one of the choices. Write %s", text, policy.JoinOr(choices, func(c T) string { return strconv.Quote(string(c)) }))
	})
}

var (
	Scope     = Parses(policy.ParseScope)
	ObjectID  = Parses(policy.ParseID)
	ObjectIDs = []validator.Set{NoNulls{}, setvalidator.ValueStringsAre(ObjectID)}
)

// attributeName is a path without the element of a set that it may end in.
func attributeName(p path.Path) string {
	name, _, _ := strings.Cut(p.String(), "[Value(")
	return name
}

// NoNulls refuses a null item of a set or list.
type NoNulls struct{}

func (NoNulls) Description(context.Context) string         { return "must hold no null" }
func (NoNulls) MarkdownDescription(context.Context) string { return "must hold no null" }

func (n NoNulls) ValidateSet(_ context.Context, req validator.SetRequest, resp *validator.SetResponse) {
	n.check(req.ConfigValue.Elements(), req.Path, &resp.Diagnostics)
}

func (n NoNulls) ValidateList(_ context.Context, req validator.ListRequest, resp *validator.ListResponse) {
	n.check(req.ConfigValue.Elements(), req.Path, &resp.Diagnostics)
}

func (NoNulls) check(items []attr.Value, at path.Path, diags *diag.Diagnostics) {
	if slices.ContainsFunc(items, attr.Value.IsNull) {
		diags.AddAttributeError(at, "Invalid "+at.String(), "It holds a null value. Give that item a value, or drop it with compact().")
	}
}
