package provider_test

import (
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tftypes"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/provider"
)

// protocol speaks to the provider as a newer Terraform would.
type protocol struct {
	*testing.T
	server     tfprotov6.ProviderServer
	schemas    *tfprotov6.GetProviderSchemaResponse
	identities map[string]*tfprotov6.ResourceIdentitySchema
}

func (w *world) protocol(t *testing.T) protocol {
	p := protocol{T: t, server: provider.NewServer(w.options)}
	var err error
	p.schemas, err = p.server.GetProviderSchema(t.Context(), &tfprotov6.GetProviderSchemaRequest{})
	p.succeeded(p.schemas.Diagnostics, err)
	identities, err := p.server.GetResourceIdentitySchemas(t.Context(), &tfprotov6.GetResourceIdentitySchemasRequest{})
	p.succeeded(identities.Diagnostics, err)
	p.identities = identities.IdentitySchemas
	configured, err := p.server.ConfigureProvider(t.Context(), &tfprotov6.ConfigureProviderRequest{Config: &tfprotov6.DynamicValue{JSON: []byte("{}")}})
	p.succeeded(configured.Diagnostics, err)
	return p
}

func (p protocol) succeeded(diags []*tfprotov6.Diagnostic, err error) {
	p.Helper()
	if err != nil || len(diags) > 0 {
		p.Fatalf("%v %s", err, encode(diags))
	}
}

// attribute follows a path of names to a string, which is "" where null.
func (p protocol) attribute(value *tfprotov6.DynamicValue, valueType tftypes.Type, names ...string) (text string) {
	object, err := value.Unmarshal(valueType)
	must(err)
	for _, name := range names {
		var attributes map[string]tftypes.Value
		must(object.As(&attributes))
		object = attributes[name]
	}
	must(object.As(&text))
	return text
}

func (p protocol) identity(typeName string, data *tfprotov6.ResourceIdentityData) string {
	var parts []string
	for _, attribute := range p.identities[typeName].IdentityAttributes {
		parts = append(parts, attribute.Name+"="+p.attribute(data.IdentityData, p.identities[typeName].ValueType(), attribute.Name))
	}
	return strings.Join(parts, " ")
}

func (p protocol) state(typeName string, value *tfprotov6.DynamicValue, names ...string) string {
	return p.attribute(value, p.schemas.ResourceSchemas[typeName].ValueType(), names...)
}

func (p protocol) refresh(typeName string, state *tfprotov6.DynamicValue, identity *tfprotov6.ResourceIdentityData, private []byte) *tfprotov6.ReadResourceResponse {
	p.Helper()
	read, err := p.server.ReadResource(p.Context(), &tfprotov6.ReadResourceRequest{TypeName: typeName, CurrentState: state, CurrentIdentity: identity, Private: private})
	p.succeeded(read.Diagnostics, err)
	return read
}

func TestIdentityImportsAndOutlastsOnboarding(t *testing.T) {
	w := newWorld(t)
	fresh := fixture.Owner(fixture.FreshGroupID)
	for _, c := range []struct{ typeName, given, identity, id string }{
		{"pim_role_policy", `{"role_id":"` + globalID + `"}`, "group_id= role_id=" + globalID + " scope=", importID(global)},
		{"pim_role_policy", `{"role_id":"Owner","scope":"` + strings.ToUpper(azureOwner.Scope) + `/"}`, "group_id= role_id=" + azureOwner.RoleID + " scope=" + azureOwner.Scope, importID(azureOwner)},
		{ruleType(approvalRule), `{"role_id":"Global Administrator"}`, "group_id= role_id=" + globalID + " rule_id=" + approvalRule + " scope=", importID(global) + "/" + approvalRule},
		{
			ruleType(adminMailRule), fmt.Sprintf(`{"role_id":"owner","group_id":%q,"rule_id":%q}`, fresh.GroupID, adminMailRule),
			"group_id=" + fresh.GroupID + " role_id=owner rule_id=" + adminMailRule + " scope=", importID(fresh) + "/" + adminMailRule,
		},
	} {
		p := w.protocol(t)
		imported, err := p.server.ImportResourceState(t.Context(), &tfprotov6.ImportResourceStateRequest{
			TypeName: c.typeName, Identity: &tfprotov6.ResourceIdentityData{IdentityData: &tfprotov6.DynamicValue{JSON: []byte(c.given)}},
		})
		p.succeeded(imported.Diagnostics, err)
		r := imported.ImportedResources[0]
		read := p.refresh(c.typeName, r.State, r.Identity, r.Private)
		if strings.Contains(c.given, "owner") {
			w.server.Onboard(fresh.GroupID)
			read = w.protocol(t).refresh(c.typeName, read.NewState, read.NewIdentity, read.Private)
			if got := p.state(c.typeName, read.NewState, "policy_id"); got != w.server.PolicyID(fresh) {
				t.Errorf("policy_id is %s after onboarding", got)
			}
		}
		if identity, id := p.identity(c.typeName, read.NewIdentity), p.state(c.typeName, read.NewState, "id"); identity != c.identity || id != c.id {
			t.Errorf("%s gave %s and the id %s", c.given, identity, id)
		}
	}
}

func TestMoveAtTheProtocolLevel(t *testing.T) {
	w := newWorld(t)
	w.edit(members, expirationRule, lasts("PT2H"))
	p := w.protocol(t)
	move := func(sourceType, state string) *tfprotov6.MoveResourceStateResponse {
		moved, err := p.server.MoveResourceState(t.Context(), &tfprotov6.MoveResourceStateRequest{
			SourceProviderAddress: "mirror.example.com/hashicorp/azuread", SourceTypeName: sourceType, SourceSchemaVersion: 1,
			SourceState: &tfprotov6.RawState{JSON: []byte(state)}, TargetTypeName: "pim_role_policy",
		})
		must(err)
		return moved
	}
	const source = "azuread_group_role_management_policy"
	moved := move(source, `{"id":"Group_old","group_id":"`+strings.ToUpper(fixture.GroupID)+`","role_id":"member","activation_rules":[{"maximum_duration":"PT9H"}],"timeouts":null}`)
	p.succeeded(moved.Diagnostics, nil)
	read := p.refresh("pim_role_policy", moved.TargetState, moved.TargetIdentity, moved.TargetPrivate)
	identity, duration := p.identity("pim_role_policy", moved.TargetIdentity), p.state("pim_role_policy", read.NewState, "activation", "expiration", "maximum_duration")
	if identity != "group_id="+fixture.GroupID+" role_id=member scope=" || duration != "PT2H" {
		t.Errorf("moved to %s with %s", identity, duration)
	}

	if got := encode(move(source, `{"group_id":"`+fixture.GroupID+`","role_id":null}`).Diagnostics); !strings.Contains(got, "removed block") {
		t.Errorf("a state with no role gave %s", got)
	}
	if got := encode(move("azuread_group", `{"group_id":"`+fixture.GroupID+`","role_id":"member"}`).Diagnostics); !strings.Contains(got, "Unable to Move") {
		t.Errorf("another resource type gave %s", got)
	}
}

func TestListAtTheProtocolLevel(t *testing.T) {
	w := wholeTenant(t)
	w.edit(global, expirationRule, lasts("PT2H"))
	p := w.protocol(t)
	list := func(config string, limit int64) []tfprotov6.ListResourceResult {
		stream, err := p.server.(tfprotov6.ListResourceServer).ListResource(t.Context(), &tfprotov6.ListResourceRequest{
			TypeName: "pim_role_policy", Config: &tfprotov6.DynamicValue{JSON: []byte(config)}, IncludeResource: true, Limit: limit,
		})
		must(err)
		return slices.Collect(stream.Results)
	}

	found := map[string]string{}
	for _, r := range list(`{"group_ids":["`+fixture.GroupID+`"]}`, 1000) {
		p.succeeded(r.Diagnostics, nil)
		found[p.identity("pim_role_policy", r.Identity)] = r.DisplayName + ": " + p.state("pim_role_policy", r.Resource, "activation", "expiration", "maximum_duration")
	}
	for _, ref := range w.server.Refs() {
		if _, ok := found["group_id="+ref.GroupID+" role_id="+ref.RoleID+" scope="]; ok != (ref.GroupID == "" || ref.GroupID == fixture.GroupID) {
			t.Errorf("%s listed: %t", ref, ok)
		}
	}
	if got := found["group_id= role_id="+globalID+" scope="] + ", " + found["group_id= role_id="+fixture.CustomRoleID+" scope="]; got != "Global Administrator: PT2H, Fixture Operator: PT8H" {
		t.Errorf("listed %s", got)
	}

	if cut := list("{}", 100); len(cut) != 100 || !strings.Contains(encode(cut[0].Diagnostics), "Raise limit") {
		t.Errorf("a limit of 100 gave %d results and %s", len(cut), encode(cut[0].Diagnostics))
	}
	if failed := list(`{"directory_roles":false,"group_ids":["`+fixture.DynamicGroupID+`"]}`, 100); !strings.Contains(encode(failed[0].Diagnostics), "cannot use PIM") {
		t.Errorf("a dynamic group gave %s", encode(failed))
	}
}

func TestEveryAttributeHasADescription(t *testing.T) {
	p := newWorld(t).protocol(t)
	var check func(path string, attributes []*tfprotov6.SchemaAttribute)
	check = func(path string, attributes []*tfprotov6.SchemaAttribute) {
		for _, a := range attributes {
			if !strings.HasSuffix(a.Description, ".") {
				t.Errorf("%s.%s has the description %q", path, a.Name, a.Description)
			}
			if a.NestedType != nil {
				check(path+"."+a.Name, a.NestedType.Attributes)
			}
		}
	}
	for _, schemas := range []map[string]*tfprotov6.Schema{{"provider": p.schemas.Provider}, p.schemas.ResourceSchemas, p.schemas.DataSourceSchemas, p.schemas.ListResourceSchemas} {
		for name, schema := range schemas {
			check(name, append(schema.Block.Attributes, &tfprotov6.SchemaAttribute{Description: schema.Block.Description}))
		}
	}

	var secrets []string
	for _, a := range p.schemas.Provider.Block.Attributes {
		if a.Sensitive {
			secrets = append(secrets, a.Name)
		}
	}
	if want := []string{"access_token", "arm_access_token", "client_certificate", "client_certificate_password", "client_secret", "oidc_request_token", "oidc_token"}; !slices.Equal(secrets, want) {
		t.Errorf("the sensitive arguments are %q", secrets)
	}
}
