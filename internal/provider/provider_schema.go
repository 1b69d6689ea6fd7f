package provider

import (
	"context"
	"fmt"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework-validators/setvalidator"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-framework/provider/schema"
	"github.com/hashicorp/terraform-plugin-framework/schema/validator"
	"github.com/hashicorp/terraform-plugin-framework/types"

	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
)

// signInArguments take their variable's name from the azuread provider: ARM_
// and the argument in capitals.
var signInArguments = []struct {
	name, description string
	secret, flag      bool
	otherVariables    []string
}{
	{name: "tenant_id", description: "The tenant to sign in to."},
	{name: "client_id", description: "The application to sign in as, or a user-assigned managed identity."},
	{name: "client_id_file_path", description: "A file that holds `client_id`."},
	{name: "environment", description: "The cloud: `global` (the default, also `public`), `usgovernmentl4` (`usgovernment`), `usgovernmentl5` (`dod`) or `china`."},
	{name: "client_certificate", description: "A base64 PKCS#12 bundle with the application's certificate and key.", secret: true},
	{name: "client_certificate_path", description: "A PKCS#12 or PEM file with the application's certificate and key."},
	{name: "client_certificate_password", description: "The password of the certificate bundle.", secret: true},
	{name: "client_secret", description: "The application's secret.", secret: true},
	{name: "client_secret_file_path", description: "A file that holds `client_secret`."},
	{name: "use_oidc", description: "Sign in with a federated OIDC token.", flag: true},
	{name: "oidc_token", description: "The OIDC token.", secret: true},
	{name: "oidc_token_file_path", description: "A file that holds the OIDC token. It is read again at each renewal."},
	{
		name: "oidc_request_url", description: "Where GitHub Actions or Azure Pipelines issues OIDC tokens.",
		otherVariables: []string{"ACTIONS_ID_TOKEN_REQUEST_URL", "SYSTEM_OIDCREQUESTURI"},
	},
	{
		name: "oidc_request_token", description: "The bearer token for `oidc_request_url`.", secret: true,
		otherVariables: []string{"ACTIONS_ID_TOKEN_REQUEST_TOKEN", "SYSTEM_ACCESSTOKEN"},
	},
	{
		name: "ado_pipeline_service_connection_id", description: "The Azure Pipelines service connection that issues the OIDC token.",
		otherVariables: []string{"ARM_OIDC_AZURE_SERVICE_CONNECTION_ID"},
	},
	{name: "use_aks_workload_identity", description: "Sign in with Kubernetes workload identity, from `AZURE_TENANT_ID`, `AZURE_CLIENT_ID` and `AZURE_FEDERATED_TOKEN_FILE`.", flag: true},
	{name: "use_msi", description: "Sign in with a managed identity.", flag: true},
	{name: "use_cli", description: "Sign in as the Azure CLI's user where no other method is set up. Defaults to `true`.", flag: true},
}

func (p *pimProvider) Schema(_ context.Context, _ provider.SchemaRequest, resp *provider.SchemaResponse) {
	text := func(description string, validators ...validator.String) schema.StringAttribute {
		return schema.StringAttribute{Optional: true, MarkdownDescription: description, Validators: validators}
	}
	attributes := map[string]schema.Attribute{
		"access_token": schema.StringAttribute{
			Optional: true, Sensitive: true,
			MarkdownDescription: "A ready Graph token, which is used as it is and not renewed. Variable: `PIM_ACCESS_TOKEN`.",
		},
		"api_version": text("`v1.0` (the default) or `beta`, which also reads Azure roles in their preview version. Variable: `PIM_API_VERSION`.", attribute.Parses(graph.ParseVersion)),
		"graph_endpoint": text("Graph's base URL without the version. HTTPS, or plain HTTP on loopback with `access_token`. " +
			"Defaults to the cloud's. Variable: `PIM_GRAPH_ENDPOINT`."),
		"arm_endpoint": text("Azure Resource Manager's base URL. HTTPS, or plain HTTP on loopback with `arm_access_token`. " +
			"Defaults to the cloud's, except while `graph_endpoint` is on loopback. Variable: `PIM_ARM_ENDPOINT`."),
		"arm_access_token": schema.StringAttribute{
			Optional: true, Sensitive: true,
			MarkdownDescription: "A ready token for Azure Resource Manager, which is used as it is and not renewed. Variable: `PIM_ARM_ACCESS_TOKEN`.",
		},
		"references": text("What a plan does when it turns to an authentication context or an approver that would not work, or cannot check one: "+
			"`warn` (the default), `error` or `ignore`.", attribute.OneOf(review.Warn, review.Error, review.Ignore)),
		"authority_host": text("The login service's URL. When it is set, no instance discovery is made. " +
			"Defaults to the cloud's. Variable: `PIM_AUTHORITY_HOST`."),
		"retry_timeout":       text("How long one request may be retried through throttling and server faults. Defaults to `10m`.", attribute.Parses(parseTimeout)),
		"consistency_timeout": text("How long an apply waits for a new group, role or scope, or for a write to show. Defaults to `5m`.", attribute.Parses(parseTimeout)),
		"weakening": text("What a plan does when it would loosen a live setting: `warn` (the default), `error` or `ignore`.",
			attribute.OneOf(review.Warn, review.Error, review.Ignore)),
		"standard": text("The text of your company's standard, such as `file(\"pim-standard.yaml\")`. " +
			"A managed setting that breaks one of its controls fails the plan, unless an exception accepts that."),
		"baselines": schema.SetAttribute{
			Optional: true, ElementType: types.StringType,
			MarkdownDescription: "Baselines to enforce, of " + policy.CodeList(baseline.GateNames()) + ". A managed setting that breaks a control fails the plan.",
			Validators:          []validator.Set{attribute.NoNulls{}, setvalidator.ValueStringsAre(attribute.OneOf(baseline.GateNames()...))},
		},
	}
	for _, a := range signInArguments {
		variables := append([]string{"ARM_" + strings.ToUpper(a.name)}, a.otherVariables...)
		description := fmt.Sprintf("%s Variable: %s.", a.description, policy.CodeList(variables))
		if a.flag {
			attributes[a.name] = schema.BoolAttribute{Optional: true, MarkdownDescription: description}
		} else {
			attributes[a.name] = schema.StringAttribute{Optional: true, Sensitive: a.secret, MarkdownDescription: description}
		}
	}
	resp.Schema = schema.Schema{
		MarkdownDescription: "Manages the Microsoft Entra PIM rules that say how a privileged role, group or Azure role is assigned and activated.",
		Attributes:          attributes,
	}
}
