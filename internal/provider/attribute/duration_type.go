package attribute

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/attr/xattr"
	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types/basetypes"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/pim/policy"
)

// DurationType is a string that holds an ISO 8601 duration.
type DurationType struct{ basetypes.StringType }

func (DurationType) String() string                       { return "durationType" }
func (DurationType) ValueType(context.Context) attr.Value { return DurationValue{} }

func (DurationType) Equal(other attr.Type) bool {
	_, ok := other.(DurationType)
	return ok
}

func (DurationType) ValueFromString(_ context.Context, in basetypes.StringValue) (basetypes.StringValuable, diag.Diagnostics) {
	return DurationValue{in}, nil
}

func (t DurationType) ValueFromTerraform(ctx context.Context, in tftypes.Value) (attr.Value, error) {
	value, err := t.StringType.ValueFromTerraform(ctx, in)
	text, _ := value.(basetypes.StringValue)
	return DurationValue{text}, err
}

type DurationValue struct{ basetypes.StringValue }

var (
	_ basetypes.StringValuableWithSemanticEquals = DurationValue{}
	_ xattr.ValidateableAttribute                = DurationValue{}
	_ function.ValidateableParameter             = DurationValue{}
)

func (DurationValue) Type(context.Context) attr.Type { return DurationType{} }

// Equal is exact, as the framework requires.
func (v DurationValue) Equal(other attr.Value) bool {
	o, ok := other.(DurationValue)
	return ok && v.StringValue.Equal(o.StringValue)
}

func (v DurationValue) StringSemanticEquals(_ context.Context, other basetypes.StringValuable) (bool, diag.Diagnostics) {
	o, ok := other.(DurationValue)
	a, errA := v.Parse()
	b, errB := o.Parse()
	return ok && errA == nil && errB == nil && a == b, nil
}

func (v DurationValue) Parse() (policy.Duration, error) { return policy.ParseDuration(v.ValueString()) }

func (v DurationValue) invalid() error {
	if v.IsNull() || v.IsUnknown() {
		return nil
	}
	_, err := v.Parse()
	return err
}

func (v DurationValue) ValidateAttribute(_ context.Context, req xattr.ValidateAttributeRequest, resp *xattr.ValidateAttributeResponse) {
	if err := v.invalid(); err != nil {
		resp.Diagnostics.AddAttributeError(req.Path, "Invalid "+attributeName(req.Path), policy.Sentence(err))
	}
}

func (v DurationValue) ValidateParameter(_ context.Context, req function.ValidateParameterRequest, resp *function.ValidateParameterResponse) {
	if err := v.invalid(); err != nil {
		resp.Error = function.NewArgumentFuncError(req.Position, err.Error())
	}
}
