package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"maps"
	"slices"
	"strings"
	"time"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"
	"github.com/hashicorp/terraform-plugin-framework/provider"
	"github.com/hashicorp/terraform-plugin-log/tflog"

	"terraform-provider-pim/internal/auth"
	"terraform-provider-pim/internal/baseline"
	"terraform-provider-pim/internal/graph"
	"terraform-provider-pim/internal/outline"
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
	"terraform-provider-pim/internal/transport"
)

// tuningArguments can be unknown at plan without keeping Graph out of reach.
// Those of reviewArguments then keep the plan from being judged in full.
var (
	reviewArguments = []string{"weakening", "baselines"}
	tuningArguments = append([]string{"retry_timeout", "consistency_timeout"}, reviewArguments...)
)

func (p *pimProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	config, around, logger := tfmap.AttrsOf(req.Config.Raw), p.options.lookAround(), slog.New(terraformLog{})
	// Terraform has validated it. An unknown argument reads as "", and so gets its
	// default for the plan and its true value for the apply.
	consistencyTimeout, _ := parseTimeout(config.Text("consistency_timeout"))

	s := &run{command: around.command, notes: around.notes, outline: outline.New(around.source, around.command)}
	s.unknownArguments = slices.DeleteFunc(unknownArguments(config), func(name string) bool { return slices.Contains(tuningArguments, name) })
	resp.ResourceData, resp.DataSourceData, resp.ListResourceData = s, s, s

	warnOfMisspeltNames(ctx, around, &resp.Diagnostics)

	var endpoint string
	switch {
	case len(s.unknownArguments) == 0:
		if client, connection := p.connect(ctx, config, logger, &resp.Diagnostics); client != nil {
			endpoint = connection.Graph.Endpoint
			s.tenant = tenant.New(client, tenant.Options{
				ConsistencyTimeout: consistencyTimeout, TokenTenant: connection.TenantID,
				Turns: around.turns, Aliases: around.aliases, Endpoint: endpoint, Clock: p.options.Clock, Logger: logger,
			})
		}
		warnOfUnknownGates(config, &resp.Diagnostics)
	case req.ClientCapabilities.DeferralAllowed:
		resp.Deferred = &provider.Deferred{Reason: provider.DeferredReasonProviderConfigUnknown}
	default:
		resp.Diagnostics.AddWarning("This plan cannot read the tenant", s.whyUnconnected()+
			" It shows no drift and is not compared with the live policies. Each change is checked during the apply, before it is written.")
	}

	s.review = review.New(review.Options{
		Weakening: policy.Fold(config.Text("weakening")), Baselines: baselinesOf(config),
		Parallelism: around.command.Parallelism, AppliesSavedPlan: around.command.Applies != "", Patience: p.options.PeerPatience,
		Notes: around.notes, HasAliases: around.aliases != nil, Endpoint: endpoint, Logger: logger,
	})
}

func unknownArguments(config tfmap.Attrs) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(config)), func(name string) bool { return config[name].IsFullyKnown() })
}

func warnOfUnknownGates(config tfmap.Attrs, diags *diag.Diagnostics) {
	for _, name := range unknownArguments(config) {
		if slices.Contains(reviewArguments, name) {
			diags.AddWarning("Not judged yet: the provider's "+name, "It is not known until apply, which may then refuse a change before writing it.")
		}
	}
}

func baselinesOf(config tfmap.Attrs) (baselines []baseline.Baseline) {
	for _, name := range policy.NewTextSet(tfmap.Texts(config["baselines"])...) {
		if b, ok := baseline.Find(name); ok {
			baselines = append(baselines, b)
		}
	}
	return baselines
}

func (p *pimProvider) connect(ctx context.Context, config tfmap.Attrs, logger *slog.Logger, diags *diag.Diagnostics) (*graph.Client, auth.Connection) {
	version, err := graph.ParseVersion(cmp.Or(config.Text("api_version"), p.options.getenv("PIM_API_VERSION")))
	if err != nil {
		diags.AddAttributeError(path.Root("api_version"), "Invalid PIM_API_VERSION", policy.Sentence(err))
		return nil, auth.Connection{}
	}
	connection, err := auth.Connect(signInSettings(config), p.options.Options)
	err = cmp.Or(err, connection.Graph.Unavailable)
	var setting *auth.SettingError
	if errors.As(err, &setting) {
		// No attribute path: Terraform would print the line, and the secret on it.
		diags.AddError("Cannot sign in: check "+setting.Argument, setting.Problem)
		return nil, auth.Connection{}
	}
	var client *graph.Client
	if err == nil {
		retryTimeout, _ := parseTimeout(config.Text("retry_timeout"))
		client, err = graph.NewClient(version, transport.Options{
			Endpoint: connection.Graph.Endpoint, Scope: connection.Graph.Scope, Credential: connection.Graph.Credential,
			UserAgent: "terraform-provider-pim/" + cmp.Or(p.options.Version, "dev"), RetryTimeout: retryTimeout,
			Transport: p.options.Transport, Clock: p.options.Clock, Logger: logger,
		})
	}
	if err != nil {
		diags.AddError("Cannot set up the connection to Graph", policy.Sentence(err))
		return nil, auth.Connection{}
	}
	// A shell that still points at a fixture would report an apply that the tenant never saw.
	if connection.Graph.Local && connection.PassedOver != "" {
		diags.AddWarning("This run uses a server on this machine", fmt.Sprintf("It reads and writes %s with a ready token, and %s is not used. "+
			"That is right for a rehearsal. To reach your tenant, unset PIM_GRAPH_ENDPOINT and PIM_ACCESS_TOKEN, "+
			"or remove graph_endpoint and access_token.", connection.Graph.Endpoint, connection.PassedOver))
	}
	tflog.Debug(ctx, "Configured", map[string]any{"sign_in": connection.Method, "graph": connection.Graph.Endpoint, "api_version": version})
	return client, connection
}

func signInSettings(config tfmap.Attrs) auth.Settings {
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
		GraphEndpoint:                  config.Text("graph_endpoint"),
		AuthorityHost:                  config.Text("authority_host"),
		UseOIDC:                        config.Flag("use_oidc"),
		UseAKSWorkloadIdentity:         config.Flag("use_aks_workload_identity"),
		UseMSI:                         config.Flag("use_msi"),
		UseCLI:                         config.Flag("use_cli"),
	}
}

// parseTimeout reads "10m", and also "PT10M", which the rest of a
// configuration uses. "" gives 0, which stands for the default.
func parseTimeout(text string) (time.Duration, error) {
	compact := strings.ToLower(strings.Join(strings.Fields(text), ""))
	if compact == "" {
		return 0, nil
	}
	timeout, err := time.ParseDuration(compact)
	if iso, isoErr := policy.ParseDuration(text); isoErr == nil && iso <= 365*policy.Day {
		timeout, err = time.Duration(iso)*time.Second, nil
	}
	if err != nil || timeout < 0 {
		return 0, fmt.Errorf("%q is not a length of time. Write it like \"30s\", \"10m\" or \"1h\"", text)
	}
	return max(timeout, time.Nanosecond), nil // "0s" means no waiting, not the default.
}

// terraformLog sends the lower packages' log to Terraform's.
type terraformLog struct{}

func (terraformLog) Enabled(context.Context, slog.Level) bool { return true }
func (l terraformLog) WithAttrs([]slog.Attr) slog.Handler     { return l }
func (l terraformLog) WithGroup(string) slog.Handler          { return l }

func (terraformLog) Handle(ctx context.Context, record slog.Record) error {
	fields := make(map[string]any, record.NumAttrs())
	for attribute := range record.Attrs {
		fields[attribute.Key] = attribute.Value.Any()
	}
	tflog.Debug(ctx, record.Message, fields)
	return nil
}
