package provider

import (
	"context"
	"strings"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/attr"
	"github.com/hashicorp/terraform-plugin-framework/function"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/provider/attribute"
)

// nullOnOpenTofu is for the page of each function that takes settings.
const nullOnOpenTofu = "Write `{}`, not `null`, for an argument that states nothing, and `merge({}, x)` for one that may be null. " +
	"OpenTofu does not call a provider's function with a bare `null` argument. It takes the result as unknown, and the apply fails."

type mergeFunction struct{}

func (mergeFunction) Metadata(_ context.Context, _ function.MetadataRequest, resp *function.MetadataResponse) {
	resp.Name = "merge"
}

func (mergeFunction) Definition(_ context.Context, _ function.DefinitionRequest, resp *function.DefinitionResponse) {
	resp.Definition = function.Definition{
		Summary: "Merge layers of settings, and check every name",
		MarkdownDescription: "Returns `activation`, `eligible_assignment` and `active_assignment` for `pim_role_policy`. " +
			"A later layer wins, setting by setting; `approvers` and `recipients` are one setting each. " +
			"Null, at any depth, is not stated, and an object in which nothing is stated comes out null. " +
			"A name that is not known is an error that gives its layer, its path and the name to write. " +
			"A layer `{ role = each.key }` states nothing, and puts that name in the error too. " +
			"A whole `pim_role_policy`, data source or resource, is a valid layer, which is how one role copies another.\n\n" + nullOnOpenTofu,
		VariadicParameter: function.DynamicParameter{
			Name: "layers", AllowNullValue: true, AllowUnknownValues: true,
			MarkdownDescription: "Objects with any of the three names, from HCL, YAML or JSON.",
		},
		Return: function.ObjectReturn{AttributeTypes: layersType().AttrTypes},
	}
}

func (mergeFunction) Run(ctx context.Context, req function.RunRequest, resp *function.RunResponse) {
	var arguments types.Tuple
	if resp.Error = req.Arguments.GetArgument(ctx, 0, &arguments); resp.Error == nil {
		runOnLayers(ctx, arguments.Elements(), resp, attribute.MergeLayers)
	}
}

// runOnLayers is the body of a function that takes layers of settings, and returns one.
func runOnLayers(ctx context.Context, arguments []attr.Value, resp *function.RunResponse, combine func([]tftypes.Value) (tftypes.Value, error)) {
	result, err := combineLayers(ctx, arguments, combine)
	if err != nil {
		resp.Error = function.NewFuncError(strings.TrimSuffix(err.Error(), ".")) // Terraform adds the full stop.
		return
	}
	resp.Result = function.NewResultData(result)
}

func combineLayers(ctx context.Context, arguments []attr.Value, combine func([]tftypes.Value) (tftypes.Value, error)) (_ attr.Value, err error) {
	layers := make([]tftypes.Value, len(arguments))
	for i, argument := range arguments {
		if layers[i], err = argument.ToTerraformValue(ctx); err != nil {
			return nil, err
		}
	}
	combined, err := combine(layers)
	if err != nil {
		return nil, err
	}
	return layersType().ValueFromTerraform(ctx, combined)
}

var layersType = sync.OnceValue(func() types.ObjectType { return frameworkType(attribute.LayersType()).(types.ObjectType) })

// frameworkType covers the types that settings have.
func frameworkType(t tftypes.Type) attr.Type {
	switch t := t.(type) {
	case tftypes.Object:
		attributes := map[string]attr.Type{}
		for name, each := range t.AttributeTypes {
			attributes[name] = frameworkType(each)
		}
		return types.ObjectType{AttrTypes: attributes}
	case tftypes.Set:
		return types.SetType{ElemType: frameworkType(t.ElementType)}
	}
	return map[string]attr.Type{
		tftypes.Bool.String(): types.BoolType, tftypes.Number.String(): types.NumberType, tftypes.String.String(): types.StringType,
	}[t.String()]
}
