package provider

import (
	"context"
	"sync"

	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/provider/attribute"
)

// withBlankProposal spares the framework three walks of every nested attribute, which a plan of 1,000 policies needs to meet its figures.
// Nothing is lost, since ModifyPlan builds the plan from the configuration and the state alone.
func withBlankProposal(req *tfprotov6.PlanResourceChangeRequest) *tfprotov6.PlanResourceChangeRequest {
	if req.TypeName != attribute.WholePolicy.TypeName || req.ProposedNewState == nil {
		return req
	}
	if destroys, err := req.ProposedNewState.IsNull(); destroys || err != nil {
		return req
	}
	blank := *req
	blank.ProposedNewState = blankPolicy()
	return &blank
}

var blankPolicy = sync.OnceValue(func() *tfprotov6.DynamicValue {
	var described resource.SchemaResponse
	(&policyResource{Shape: attribute.WholePolicy}).Schema(context.Background(), resource.SchemaRequest{}, &described)
	objectType := described.Schema.Type().TerraformType(context.Background()).(tftypes.Object)
	nulls := attribute.Attrs{}
	for name, attributeType := range objectType.AttributeTypes {
		nulls[name] = attribute.Null(attributeType)
	}
	value, err := tfprotov6.NewDynamicValue(objectType, nulls.Object(objectType))
	if err != nil {
		panic(err) // The value is built from its type.
	}
	return &value
})
