package provider

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"log/slog"
	"os"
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
	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/review"
	"terraform-provider-pim/internal/tenant"
	"terraform-provider-pim/internal/tfmap"
	"terraform-provider-pim/internal/transport"
)

const (
	defaultPeerPatience = 10 * time.Second
)

// tuningArguments can be unknown at plan without keeping Graph out of reach.
var tuningArguments = []string{"weakening", "baselines", "retry_timeout", "consistency_timeout"}

func (p *pimProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	config := tfmap.AttrsOf(req.Config.Raw)
	// Terraform has validated these. An unknown one reads as "", and so gets its
	// default for the plan and its true value for the apply.
	retryTimeout, _ := parseTimeout(config.Text("retry_timeout"))
	consistencyTimeout, _ := parseTimeout(config.Text("consistency_timeout"))
	consistencyTimeout = cmp.Or(consistencyTimeout, tenant.DefaultConsistencyTimeout)

	logger := slog.New(terraformLog{})
	s := &run{review: review.Reviewer{
		Weakening: cmp.Or(policy.Fold(config.Text("weakening")), review.Warn),
		Ledger:    review.NewLedger(cmp.Or(p.options.PeerPatience, defaultPeerPatience), consistencyTimeout, logger),
	}}
	for _, name := range policy.NewTextSet(tfmap.Texts(config["baselines"])...) {
		if b, ok := baseline.Find(name); ok {
			s.review.Baselines = append(s.review.Baselines, b)
		}
	}
	for name, value := range config {
		if !value.IsFullyKnown() && !slices.Contains(tuningArguments, name) {
			s.unknownArguments = append(s.unknownArguments, name)
		}
	}
	slices.Sort(s.unknownArguments)
	resp.ResourceData, resp.DataSourceData, resp.ListResourceData = s, s, s

	switch {
	case len(s.unknownArguments) == 0:
		if client := p.connect(ctx, config, retryTimeout, logger, &resp.Diagnostics); client != nil {
			s.tenant = tenant.New(client, tenant.Options{ConsistencyTimeout: consistencyTimeout, Clock: p.options.Clock, Logger: logger})
			s.review.Known = s.tenant.Known
		}
	case req.ClientCapabilities.DeferralAllowed:
		resp.Deferred = &provider.Deferred{Reason: provider.DeferredReasonProviderConfigUnknown}
	default:
		resp.Diagnostics.AddWarning("This plan cannot read the tenant", s.whyUnconnected()+
			" It shows no drift and is not compared with the live policies. Each change is checked during the apply, before it is written.")
	}
}

func (p *pimProvider) connect(ctx context.Context, config tfmap.Attrs, retryTimeout time.Duration, logger *slog.Logger, diags *diag.Diagnostics) *graph.Client {
	getenv := p.options.Getenv
	if getenv == nil {
		getenv = os.Getenv
	}
	version, err := graph.ParseVersion(cmp.Or(config.Text("api_version"), getenv("PIM_API_VERSION")))
	if err != nil {
		diags.AddAttributeError(path.Root("api_version"), "Invalid PIM_API_VERSION", policy.Sentence(err))
		return nil
	}
	connection, err := auth.Connect(signInSettings(config), p.options.Options)
	var setting *auth.SettingError
	if errors.As(err, &setting) {
		// No attribute path: Terraform would print the line, and the secret on it.
		diags.AddError("Cannot sign in: check "+setting.Argument, setting.Problem)
		return nil
	}
	var client *graph.Client
	if err == nil {
		client, err = graph.NewClient(version, transport.Options{
			Endpoint: connection.GraphEndpoint, Scope: connection.Scope, Credential: connection.Credential,
			UserAgent: "terraform-provider-pim/" + cmp.Or(p.options.Version, "dev"), RetryTimeout: retryTimeout,
			Transport: p.options.Transport, Clock: p.options.Clock, Logger: logger,
		})
	}
	if err != nil {
		diags.AddError("Cannot set up the connection to Graph", policy.Sentence(err))
		return nil
	}
	// A shell that still points at a fixture would report an apply that the tenant never saw.
	if connection.Local && connection.PassedOver != "" {
		diags.AddWarning("This run uses a server on this machine", fmt.Sprintf("It reads and writes %s with a ready token, and %s is not used. "+
			"That is right for a rehearsal. To reach your tenant, unset PIM_GRAPH_ENDPOINT and PIM_ACCESS_TOKEN, "+
			"or remove graph_endpoint and access_token.", connection.GraphEndpoint, connection.PassedOver))
	}
	tflog.Debug(ctx, "Configured", map[string]any{"sign_in": connection.Method, "graph": connection.GraphEndpoint, "api_version": version})
	return client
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
