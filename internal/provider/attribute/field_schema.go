package attribute

import (
	dataschema "github.com/hashicorp/terraform-plugin-framework/datasource/schema"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"
	"github.com/hashicorp/terraform-plugin-framework/types"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// ResourceSchema makes every setting optional and computed: what is omitted
// shows its live value.
func (fs fields) ResourceSchema() map[string]schema.Attribute {
	attributes := make(map[string]schema.Attribute, len(fs))
	for _, f := range fs {
		var attribute schema.Attribute
		switch text := f.description; {
		case f.children != nil:
			object := schema.SingleNestedAttribute{Optional: true, Computed: true, MarkdownDescription: text, Attributes: f.children.ResourceSchema()}
			// Otherwise the framework builds the type anew for every path that it walks.
			object.CustomType = object.GetType().(types.ObjectType)
			attribute = object
		case f.isDuration:
			attribute = schema.StringAttribute{Optional: true, Computed: true, MarkdownDescription: text, CustomType: DurationType{}}
		case f.valueType.Is(tftypes.String):
			attribute = schema.StringAttribute{Optional: true, Computed: true, MarkdownDescription: text}
		case f.valueType.Is(tftypes.Bool):
			attribute = schema.BoolAttribute{Optional: true, Computed: true, MarkdownDescription: text}
		case f.valueType.Is(tftypes.Number):
			attribute = schema.Int64Attribute{Optional: f.derive == nil, Computed: true, MarkdownDescription: text}
		default:
			attribute = schema.SetAttribute{Optional: true, Computed: true, MarkdownDescription: text, ElementType: types.StringType, Validators: f.setValidators}
		}
		attributes[f.name] = attribute
	}
	return attributes
}

func (fs fields) DataSchema() map[string]dataschema.Attribute {
	attributes := make(map[string]dataschema.Attribute, len(fs))
	for _, f := range fs {
		var attribute dataschema.Attribute
		switch text := f.description; {
		case f.children != nil:
			object := dataschema.SingleNestedAttribute{Computed: true, MarkdownDescription: text, Attributes: f.children.DataSchema()}
			object.CustomType = object.GetType().(types.ObjectType)
			attribute = object
		case f.valueType.Is(tftypes.String):
			attribute = ComputedText(text)
		case f.valueType.Is(tftypes.Bool):
			attribute = dataschema.BoolAttribute{Computed: true, MarkdownDescription: text}
		case f.valueType.Is(tftypes.Number):
			attribute = dataschema.Int64Attribute{Computed: true, MarkdownDescription: text}
		default:
			attribute = dataschema.SetAttribute{Computed: true, MarkdownDescription: text, ElementType: types.StringType}
		}
		attributes[f.name] = attribute
	}
	return attributes
}

func ComputedText(description string) dataschema.StringAttribute {
	return dataschema.StringAttribute{Computed: true, MarkdownDescription: description}
}
