package provider_test

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/datasource"
	framework "github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/providerserver"
	fwresource "github.com/hashicorp/terraform-plugin-framework/resource"
	"github.com/hashicorp/terraform-plugin-framework/resource/schema"

	"terraform-provider-pim/internal/fixture"
)

// standIn has another provider's policy resource, as far as its state goes.
type (
	standIn       struct{ policy standInPolicy }
	standInPolicy struct {
		typeName  string
		arguments map[string]string
	}
)

func (p standInPolicy) providerName() string { return strings.Split(p.typeName, "_")[0] }

func (s standIn) Metadata(_ context.Context, _ framework.MetadataRequest, resp *framework.MetadataResponse) {
	resp.TypeName = s.policy.providerName()
}
func (standIn) Schema(context.Context, framework.SchemaRequest, *framework.SchemaResponse)          {}
func (standIn) Configure(context.Context, framework.ConfigureRequest, *framework.ConfigureResponse) {}
func (standIn) DataSources(context.Context) []func() datasource.DataSource                          { return nil }
func (s standIn) Resources(context.Context) []func() fwresource.Resource {
	return []func() fwresource.Resource{func() fwresource.Resource { return s.policy }}
}

func (p standInPolicy) Metadata(_ context.Context, _ fwresource.MetadataRequest, resp *fwresource.MetadataResponse) {
	resp.TypeName = p.typeName
}

func (p standInPolicy) Schema(_ context.Context, _ fwresource.SchemaRequest, resp *fwresource.SchemaResponse) {
	resp.Schema = schema.Schema{
		Attributes: map[string]schema.Attribute{},
		Blocks: map[string]schema.Block{"activation_rules": schema.ListNestedBlock{NestedObject: schema.NestedBlockObject{
			Attributes: map[string]schema.Attribute{"maximum_duration": schema.StringAttribute{Optional: true}},
		}}},
	}
	for name := range p.arguments {
		resp.Schema.Attributes[name] = schema.StringAttribute{Required: true}
	}
}

func (standInPolicy) Create(_ context.Context, req fwresource.CreateRequest, resp *fwresource.CreateResponse) {
	resp.State.Raw = req.Plan.Raw
}
func (standInPolicy) Read(context.Context, fwresource.ReadRequest, *fwresource.ReadResponse)       {}
func (standInPolicy) Update(context.Context, fwresource.UpdateRequest, *fwresource.UpdateResponse) {}
func (standInPolicy) Delete(context.Context, fwresource.DeleteRequest, *fwresource.DeleteResponse) {}

// managedBy puts a policy into the state as the other provider would.
func (w *world) managedBy(other standInPolicy, name string, ref fixture.Ref) {
	w.t.Helper()
	w.serve("hashicorp/"+other.providerName(), providerserver.NewProtocol6(standIn{other}))
	lines := []string{"activation_rules {\nmaximum_duration = \"PT2H\"\n}"}
	for argument, value := range other.arguments {
		lines = append(lines, fmt.Sprintf("%s = %q", argument, value))
	}
	w.apply(block("resource", other.typeName, name, lines...)).passes()
	w.edit(ref, expirationRule, lasts("PT2H"))
}

func (w *world) managedByAzuread(name string, ref fixture.Ref) {
	w.t.Helper()
	w.managedBy(standInPolicy{"azuread_group_role_management_policy", map[string]string{"group_id": ref.GroupID, "role_id": ref.RoleID}}, name, ref)
}
