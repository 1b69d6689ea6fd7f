package main

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"slices"

	tfjson "github.com/hashicorp/terraform-json"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
	"github.com/zclconf/go-cty/cty"

	"terraform-provider-pim/internal/provider"
)

// providerSchema is what terraform providers schema -json says of the provider.
func providerSchema(ctx context.Context) (*tfjson.ProviderSchema, error) {
	server := provider.NewServer(provider.Options{})
	schemas, err := server.GetProviderSchema(ctx, &tfprotov6.GetProviderSchemaRequest{})
	if err != nil {
		return nil, err
	}
	identities, err := server.GetResourceIdentitySchemas(ctx, &tfprotov6.GetResourceIdentitySchemasRequest{})
	if err != nil {
		return nil, err
	}
	var c converter
	for _, d := range slices.Concat(schemas.Diagnostics, identities.Diagnostics) {
		c.errs = append(c.errs, fmt.Errorf("%s: %s", d.Summary, d.Detail))
	}
	if c.errs != nil {
		return nil, errors.Join(c.errs...)
	}
	converted := &tfjson.ProviderSchema{
		ConfigSchema:            c.schema(schemas.Provider),
		ResourceSchemas:         mapValues(schemas.ResourceSchemas, c.schema),
		DataSourceSchemas:       mapValues(schemas.DataSourceSchemas, c.schema),
		ListResourceSchemas:     mapValues(schemas.ListResourceSchemas, c.schema),
		Functions:               mapValues(schemas.Functions, c.function),
		ResourceIdentitySchemas: mapValues(identities.IdentitySchemas, c.identity),
	}
	return converted, errors.Join(c.errs...)
}

func mapValues[From, To any](from map[string]From, convert func(From) To) map[string]To {
	to := make(map[string]To, len(from))
	for name, value := range from {
		to[name] = convert(value)
	}
	return to
}

// converter turns the protocol's types into terraform-json's, and collects
// what it cannot turn.
type converter struct{ errs []error }

var (
	descriptionKinds = map[tfprotov6.StringKind]tfjson.SchemaDescriptionKind{
		tfprotov6.StringKindPlain:    tfjson.SchemaDescriptionKindPlain,
		tfprotov6.StringKindMarkdown: tfjson.SchemaDescriptionKindMarkdown,
	}
	nestingModes = map[tfprotov6.SchemaObjectNestingMode]tfjson.SchemaNestingMode{
		tfprotov6.SchemaObjectNestingModeSingle: tfjson.SchemaNestingModeSingle,
		tfprotov6.SchemaObjectNestingModeList:   tfjson.SchemaNestingModeList,
		tfprotov6.SchemaObjectNestingModeSet:    tfjson.SchemaNestingModeSet,
		tfprotov6.SchemaObjectNestingModeMap:    tfjson.SchemaNestingModeMap,
	}
)

func (c *converter) schema(s *tfprotov6.Schema) *tfjson.Schema {
	for _, block := range s.Block.BlockTypes {
		c.errs = append(c.errs, fmt.Errorf("%s is a block, and only attributes are converted", block.TypeName))
	}
	return &tfjson.Schema{Version: uint64(s.Version), Block: &tfjson.SchemaBlock{
		Attributes:  c.attributes(s.Block.Attributes),
		Description: s.Block.Description, DescriptionKind: descriptionKinds[s.Block.DescriptionKind], Deprecated: s.Block.Deprecated,
	}}
}

func (c *converter) attributes(from []*tfprotov6.SchemaAttribute) map[string]*tfjson.SchemaAttribute {
	to := make(map[string]*tfjson.SchemaAttribute, len(from))
	for _, a := range from {
		attribute := &tfjson.SchemaAttribute{
			Description: a.Description, DescriptionKind: descriptionKinds[a.DescriptionKind], Deprecated: a.Deprecated,
			Required: a.Required, Optional: a.Optional, Computed: a.Computed, Sensitive: a.Sensitive, WriteOnly: a.WriteOnly,
		}
		if nested := a.NestedType; nested != nil {
			attribute.AttributeNestedType = &tfjson.SchemaNestedAttributeType{Attributes: c.attributes(nested.Attributes), NestingMode: nestingModes[nested.Nesting]}
		} else {
			attribute.AttributeType = c.valueType(a.Type)
		}
		to[a.Name] = attribute
	}
	return to
}

func (c *converter) identity(s *tfprotov6.ResourceIdentitySchema) *tfjson.IdentitySchema {
	identity := &tfjson.IdentitySchema{Version: uint64(s.Version), Attributes: map[string]*tfjson.IdentityAttribute{}}
	for _, a := range s.IdentityAttributes {
		identity.Attributes[a.Name] = &tfjson.IdentityAttribute{
			IdentityType: c.valueType(a.Type), Description: a.Description,
			RequiredForImport: a.RequiredForImport, OptionalForImport: a.OptionalForImport,
		}
	}
	return identity
}

func (c *converter) function(f *tfprotov6.Function) *tfjson.FunctionSignature {
	signature := &tfjson.FunctionSignature{
		Summary: f.Summary, Description: f.Description, DeprecationMessage: f.DeprecationMessage, ReturnType: c.valueType(f.Return.Type),
	}
	for _, p := range f.Parameters {
		signature.Parameters = append(signature.Parameters, c.parameter(p))
	}
	if f.VariadicParameter != nil {
		signature.VariadicParameter = c.parameter(f.VariadicParameter)
	}
	return signature
}

func (c *converter) parameter(p *tfprotov6.FunctionParameter) *tfjson.FunctionParameter {
	return &tfjson.FunctionParameter{Name: p.Name, Description: p.Description, IsNullable: p.AllowNullValue, Type: c.valueType(p.Type)}
}

// valueType goes through JSON, which is also how a type reaches Terraform.
func (c *converter) valueType(from tftypes.Type) (to cty.Type) {
	encoded, err := json.Marshal(from)
	if err == nil {
		err = json.Unmarshal(encoded, &to)
	}
	c.errs = append(c.errs, err)
	return to
}
