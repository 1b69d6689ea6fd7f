package provider

import (
	"context"
	"slices"
	"strings"
	"sync"

	"terraform-provider-pim/internal/tfmap"

	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	"github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"
)

// NewServer returns the provider as Terraform speaks to it.
func NewServer(o Options) tfprotov6.ProviderServer {
	return server{providerserver.NewProtocol6(&pimProvider{options: o})().(frameworkServer), o.Unlogged}
}

type frameworkServer interface {
	tfprotov6.ProviderServer
	tfprotov6.ListResourceServer
}

// server adjusts what goes into the framework and comes out of it.
type server struct {
	frameworkServer
	unlogged bool
}

// call strips the loggers from a request that nobody logs. The framework would
// copy them for each attribute, and keep them until the process ends.
func call[Request, Response any](ctx context.Context, s server, method func(context.Context, Request) (Response, error), req Request) (Response, error) {
	if !s.unlogged {
		return method(ctx, req)
	}
	bare, cancel := context.WithCancel(context.Background())
	defer cancel()
	defer context.AfterFunc(ctx, cancel)()
	return method(bare, req)
}

func (s server) ValidateResourceConfig(ctx context.Context, req *tfprotov6.ValidateResourceConfigRequest) (*tfprotov6.ValidateResourceConfigResponse, error) {
	resp, err := call(ctx, s, s.frameworkServer.ValidateResourceConfig, req)
	if resp != nil {
		// The framework's error names no attribute. ValidateConfig has given one that does.
		explained := slices.ContainsFunc(resp.Diagnostics, func(d *tfprotov6.Diagnostic) bool { return strings.HasSuffix(d.Summary, "is read-only") })
		resp.Diagnostics = slices.DeleteFunc(resp.Diagnostics, func(d *tfprotov6.Diagnostic) bool {
			return explained && d.Summary == "Invalid Configuration for Read-Only Attribute"
		})
	}
	return resp, err
}

func (s server) UpgradeResourceState(ctx context.Context, req *tfprotov6.UpgradeResourceStateRequest) (*tfprotov6.UpgradeResourceStateResponse, error) {
	return call(ctx, s, s.frameworkServer.UpgradeResourceState, req)
}

func (s server) ReadResource(ctx context.Context, req *tfprotov6.ReadResourceRequest) (*tfprotov6.ReadResourceResponse, error) {
	return call(ctx, s, s.frameworkServer.ReadResource, req)
}

func (s server) PlanResourceChange(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	return call(ctx, s, s.plan, withBlankProposal(req))
}

type withholdingKey struct{}

func (s server) plan(ctx context.Context, req *tfprotov6.PlanResourceChangeRequest) (*tfprotov6.PlanResourceChangeResponse, error) {
	var withholds bool
	resp, err := s.frameworkServer.PlanResourceChange(context.WithValue(ctx, withholdingKey{}, &withholds), req)
	if resp != nil {
		// Terraform otherwise insists on the configuration's value or the state's, and
		// then on the same one at apply. Which of them is right is not known yet.
		resp.UnsafeToUseLegacyTypeSystem = withholds //nolint:staticcheck // No other field lets a stated value be planned as unknown.
	}
	return resp, err
}

// noteWithholding says that this plan leaves unknown a value that the configuration states.
func noteWithholding(ctx context.Context) {
	if withholds, ok := ctx.Value(withholdingKey{}).(*bool); ok {
		*withholds = true
	}
}

// withBlankProposal spares the framework three walks of every nested attribute.
// ModifyPlan builds the plan from the configuration and the state alone.
func withBlankProposal(req *tfprotov6.PlanResourceChangeRequest) *tfprotov6.PlanResourceChangeRequest {
	if req.TypeName != tfmap.WholePolicy.TypeName || req.ProposedNewState == nil {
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
	(&policyResource{Shape: tfmap.WholePolicy}).Schema(context.Background(), resource.SchemaRequest{}, &described)
	objectType := described.Schema.Type().TerraformType(context.Background()).(tftypes.Object)
	nulls := tfmap.Attrs{}
	for name, attributeType := range objectType.AttributeTypes {
		nulls[name] = tfmap.Null(attributeType)
	}
	value, err := tfprotov6.NewDynamicValue(objectType, nulls.Object(objectType))
	if err != nil {
		panic(err) // The value is built from its type.
	}
	return &value
})
