package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/provider/attribute"
)

type atLeastFunction struct{}

func (atLeastFunction) Metadata(_ context.Context, _ function.MetadataRequest, resp *function.MetadataResponse) {
	resp.Name = "at_least"
}

func (atLeastFunction) Definition(_ context.Context, _ function.DefinitionRequest, resp *function.DefinitionResponse) {
	parameter := func(name, description string) function.Parameter {
		return function.DynamicParameter{Name: name, AllowNullValue: true, AllowUnknownValues: true, MarkdownDescription: description}
	}
	resp.Definition = function.Definition{
		Summary: "Tighten settings to a floor",
		MarkdownDescription: "Returns `activation`, `eligible_assignment` and `active_assignment` for `pim_role_policy`. " +
			"The stricter value of each setting wins, and recipients are united. The floor's approvers are used where `settings` has none; " +
			"otherwise only those that the floor lists are kept.\n\n" +
			"It never loosens what `settings` states. So it does not exchange MFA and an authentication context, or approvers of whom the floor lists none. " +
			"A setting that `settings` leaves out gets the floor's value, which the plan compares with the live one like any other.\n\n" + nullOnOpenTofu,
		Parameters: []function.Parameter{
			parameter("settings", "An object with any of the three names, as `merge` takes one."),
			parameter("floor", "The least that is allowed, in the same shape, such as the `at_least` of a control in your standard."),
		},
		Return: function.ObjectReturn{AttributeTypes: layersType().AttrTypes},
	}
}

func (atLeastFunction) Run(ctx context.Context, req function.RunRequest, resp *function.RunResponse) {
	var settings, floor types.Dynamic
	if resp.Error = req.Arguments.Get(ctx, &settings, &floor); resp.Error == nil {
		runOnLayers(ctx, []attr.Value{settings, floor}, resp, func(layers []tftypes.Value) (tftypes.Value, error) { return attribute.AtLeast(layers[0], layers[1]) })
	}
}
