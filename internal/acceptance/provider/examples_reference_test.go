package provider_test

import (
	"fmt"
	"io/fs"
	"slices"
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/zclconf/go-cty/cty"
	ctyjson "github.com/zclconf/go-cty/cty/json"

	"terraform-provider-pim/internal/fixture"
)

// joinExamples makes one configuration of the files that match.
func joinExamples(patterns ...string) (config string) {
	for _, pattern := range patterns {
		names, err := fs.Glob(examplesFS, pattern)
		must(err)
		for _, name := range names {
			config += exampleText(name)
		}
	}
	return config
}

// firstBlock parses an example that this Terraform may be too old for.
func firstBlock(t *testing.T, name string) *hclsyntax.Block {
	t.Helper()
	file, diags := hclsyntax.ParseConfig([]byte(exampleText(name)), name, hcl.InitialPos)
	if diags.HasErrors() {
		t.Fatal(diags)
	}
	return file.Body.(*hclsyntax.Body).Blocks[0]
}

func literal(t *testing.T, attribute *hclsyntax.Attribute) cty.Value {
	t.Helper()
	value, diags := attribute.Expr.Value(nil)
	if diags.HasErrors() {
		t.Fatal(diags)
	}
	return value
}

func literalJSON(value cty.Value) []byte {
	return []byte(encode(ctyjson.SimpleJSONValue{Value: value}))
}

func TestTheProviderExample(t *testing.T) {
	w := crowdedWorld(t).openExample("provider")
	w.convergeExample().isQuiet()
	w.holds(exchange, expirationRule, lasts("PT1H45M"))
	w.holds(w.role("Privileged Role Administrator"), enablementRule, `{"enabledRules":["MultiFactorAuthentication","Justification"]}`)
}

func TestTheReferenceExamplesApply(t *testing.T) {
	w := crowdedWorld(t)
	resources := joinExamples("resources/*/resource.tf")
	if r := w.apply(resources + joinExamples("resources/*/"+byIDFile)).passes().isQuiet(); r.imports != 7 {
		t.Errorf("made %d imports, want 7", r.imports)
	}
	w.holds(global, approvalRule, approvalBy(true, group(approverGroup)))
	w.holds(fixture.Owner(fixture.GroupID), expirationRule, lasts("PT2H"))
	w.holds(exchange, "Expiration_Admin_Eligibility", `{"isExpirationRequired":true,"maximumDuration":"P180D"}`)

	w.apply(resources+joinExamples("data-sources/*/*.tf", "functions/*/*.tf")).passes().sendsPatches(2).
		outputHolds("global_admin_limit", `"PT1H"`).
		outputHolds("exchange_activation_hours", "1.75").
		outputHolds("global_admin_needs_mfa", "true").
		outputHolds("operator_approver_groups", encode([]string{approverGroup})).
		outputHolds("sharepoint_needs_context", "true").
		outputHolds("told_of_exchange_activations", `["soc@example.com"]`).
		outputHolds("policies_with_approval", encode([]string{importID(global), importID(members)})).
		outputHolds("failed_controls", `["MS.AAD.7.7v1","MS.AAD.7.9v1"]`).
		outputHolds("teams_has_an_extension", "false").
		outputHolds("security_approvers", fmt.Sprintf(`{"user_ids":[%q],"group_ids":[%q]}`, fixture.UserID, fixture.ApproverGroupID)).
		outputHolds("groups_that_hold_a_role", `["Production Operators","Database Administrators"]`).
		outputHolds("activation_seconds", "5400").
		outputHolds("normalized", `"PT1H30M"`)
	w.holds(w.role("Helpdesk Administrator"), expirationRule, lasts("PT2H"))
	w.holds(w.role("Billing Administrator"), expirationRule, lasts("PT1H"))
}

func TestTheIdentityExamplesImport(t *testing.T) {
	needIdentity(t)
	if r := crowdedWorld(t).apply(joinExamples("resources/*/resource.tf", "resources/*/"+byIdentityFile)).passes().isQuiet(); r.imports != 7 {
		t.Errorf("made %d imports, want 7", r.imports)
	}
}

func TestTheQueryExampleGeneratesAPlanOfImportsAlone(t *testing.T) {
	needQuery(t)
	w := crowdedWorld(t).openExample("list-resources/pim_role_policy")
	w.write("")
	w.run("query", "-json", "-generate-config-out=generated.tf").passes()
	listed := slices.DeleteFunc(w.server.Refs(), func(ref fixture.Ref) bool { return ref.GroupID != "" && ref.GroupID != fixture.GroupID })
	if r := w.planExample().isEmpty().isQuiet(); r.imports != len(listed) {
		t.Errorf("planned %d imports, want %d", r.imports, len(listed))
	}
}

func TestTheThreeImportExamplesOfAResourceAgree(t *testing.T) {
	p := crowdedWorld(t).protocol(t)
	for typeName := range p.schemas.ResourceSchemas {
		dir := "resources/" + typeName + "/"
		address := func(file string) string {
			return string(firstBlock(t, dir+file).Body.Attributes["to"].Expr.Range().SliceBytes([]byte(exampleText(dir + file))))
		}
		id := literal(t, firstBlock(t, dir+byIDFile).Body.Attributes["id"]).AsString()
		if got, want := exampleText(dir+"import.sh"), fmt.Sprintf("terraform import %s %q", address(byIDFile), id); strings.TrimSpace(got) != want {
			t.Errorf("%simport.sh says %s, want %s", dir, got, want)
		}

		imported := func(request tfprotov6.ImportResourceStateRequest) string {
			request.TypeName = typeName
			response, err := p.server.ImportResourceState(t.Context(), &request)
			p.succeeded(response.Diagnostics, err)
			return p.state(typeName, response.ImportedResources[0].State, "id")
		}
		identity := &tfprotov6.DynamicValue{JSON: literalJSON(literal(t, firstBlock(t, dir+byIdentityFile).Body.Attributes["identity"]))}
		got := address(byIdentityFile) + " " + imported(tfprotov6.ImportResourceStateRequest{Identity: &tfprotov6.ResourceIdentityData{IdentityData: identity}})
		if want := address(byIDFile) + " " + imported(tfprotov6.ImportResourceStateRequest{ID: id}); got != want {
			t.Errorf("%s%s imports %s, want %s", dir, byIdentityFile, got, want)
		}
	}
}

func TestTheQueryExampleFindsEveryPolicy(t *testing.T) {
	w := wholeTenant(t)
	query := firstBlock(t, "list-resources/pim_role_policy/"+queryFile)
	config := map[string]cty.Value{}
	for name, attribute := range query.Body.Blocks[0].Body.Attributes {
		config[name] = literal(t, attribute)
	}
	limit, _ := literal(t, query.Body.Attributes["limit"]).AsBigFloat().Int64()

	p := w.protocol(t)
	stream, err := p.server.(tfprotov6.ListResourceServer).ListResource(t.Context(), &tfprotov6.ListResourceRequest{
		TypeName: query.Labels[0], Limit: limit, Config: &tfprotov6.DynamicValue{JSON: literalJSON(cty.ObjectVal(config))},
	})
	p.succeeded(nil, err)
	var got, want int
	for found := range stream.Results {
		p.succeeded(found.Diagnostics, nil)
		got++
	}
	for _, ref := range w.server.Refs() {
		if ref.GroupID == "" || ref.GroupID == fixture.GroupID {
			want++
		}
	}
	if got != want {
		t.Errorf("found %d policies, want %d", got, want)
	}
}
