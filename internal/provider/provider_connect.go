package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-log/tflog"

	"terraform-provider-pim/internal/microsoft/auth"
	"terraform-provider-pim/internal/microsoft/connect"
	"terraform-provider-pim/internal/microsoft/graph"
	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

func (p *pimProvider) connect(ctx context.Context, config attribute.Attrs, logger *slog.Logger, diags *diag.Diagnostics) (clients connect.Clients, ok bool) {
	version, err := graph.ParseVersion(cmp.Or(config.Text("api_version"), p.options.getenv("PIM_API_VERSION")))
	if err != nil {
		diags.AddAttributeError(path.Root("api_version"), "Invalid PIM_API_VERSION", policy.Sentence(err))
		return clients, false
	}
	retryTimeout, _ := parseTimeout(config.Text("retry_timeout")) // Terraform has validated it.
	clients, err = connect.Open(signInSettings(config), p.options.Options, version, transport.Options{
		UserAgent: "terraform-provider-pim/" + cmp.Or(p.options.Version, "dev"), RetryTimeout: retryTimeout, Clock: p.options.Clock, Logger: logger,
	})
	if setting, isSetting := errors.AsType[*auth.SettingError](err); isSetting {
		// No attribute path: Terraform would print the line, and the secret on it.
		diags.AddError("Cannot sign in: check "+setting.Argument, setting.Problem)
		return clients, false
	}
	if err != nil {
		diags.AddError("Cannot set up the connection", policy.Sentence(err))
		return clients, false
	}
	c := clients.Connection
	warnOfLocalServer(c, diags)
	tflog.Debug(ctx, "Configured", map[string]any{"sign_in": c.Method, "graph": c.Graph.Endpoint, "arm": c.ARM.Endpoint, "api_version": version})
	return clients, true
}

// warnOfLocalServer is for a shell that still points at a fixture, and would report an apply that the tenant never saw.
func warnOfLocalServer(c auth.Connection, diags *diag.Diagnostics) {
	local := c.Graph
	if !local.Local {
		local = c.ARM
	}
	if local.Local && c.PassedOver != "" {
		diags.AddWarning("This run uses a server on this machine", fmt.Sprintf("It reads and writes %s with a ready token, and %s is not used. "+
			"That is right for a rehearsal. To reach your tenant, unset PIM_GRAPH_ENDPOINT and PIM_ACCESS_TOKEN, and PIM_ARM_ENDPOINT and "+
			"PIM_ARM_ACCESS_TOKEN, or remove the arguments of those names.", local.Endpoint, c.PassedOver))
	}
}

func signInSettings(config attribute.Attrs) auth.Settings {
	return auth.Settings{
		TenantID:                       config.Text("tenant_id"),
		ClientID:                       config.Text("client_id"),
		ClientIDFilePath:               config.Text("client_id_file_path"),
		Environment:                    config.Text("environment"),
		AccessToken:                    config.Text("access_token"),
		ClientCertificate:              config.Text("client_certificate"),
		ClientCertificatePath:          config.Text("client_certificate_path"),
		ClientCertificatePassword:      config.Text("client_certificate_password"),
		ClientSecret:                   config.Text("client_secret"),
		ClientSecretFilePath:           config.Text("client_secret_file_path"),
		OIDCToken:                      config.Text("oidc_token"),
		OIDCTokenFilePath:              config.Text("oidc_token_file_path"),
		OIDCRequestURL:                 config.Text("oidc_request_url"),
		OIDCRequestToken:               config.Text("oidc_request_token"),
		ADOPipelineServiceConnectionID: config.Text("ado_pipeline_service_connection_id"),
		ARMEndpoint:                    config.Text("arm_endpoint"),
		ARMAccessToken:                 config.Text("arm_access_token"),
		GraphEndpoint:                  config.Text("graph_endpoint"),
		AuthorityHost:                  config.Text("authority_host"),
		UseOIDC:                        config.Flag("use_oidc"),
		UseAKSWorkloadIdentity:         config.Flag("use_aks_workload_identity"),
		UseMSI:                         config.Flag("use_msi"),
		UseCLI:                         config.Flag("use_cli"),
	}
}
