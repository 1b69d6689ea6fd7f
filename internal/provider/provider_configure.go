package provider

import (
	"cmp"
	"context"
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

	"terraform-provider-pim/internal/pim/baseline"
	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/pim/review"
	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/peers"
	"terraform-provider-pim/internal/support/clock"
	"terraform-provider-pim/internal/tenant"
)

// tuningArguments can be unknown at plan without keeping Graph out of reach.
// Those of reviewArguments then keep the plan from being judged in full.
var (
	reviewArguments = []string{"weakening", "baselines", "standard", "references"}
	tuningArguments = append([]string{"retry_timeout", "consistency_timeout"}, reviewArguments...)
)

func (p *pimProvider) Configure(ctx context.Context, req provider.ConfigureRequest, resp *provider.ConfigureResponse) {
	config, view, logger := attribute.AttrsOf(req.Config.Raw), p.outside(), slog.New(terraformLog{})
	s := &run{outside: view, peers: peers.NewMeeting(view, p.options.PeerTimeouts), followsUnknowns: view.Files().Has(unknownsTopic)}
	// Terraform has validated the arguments. An unknown one reads as "", and so gets its
	// default for the plan and its true value for the apply.
	s.gates = review.Gates{
		Weakening: policy.Fold(config.Text("weakening")), WeakeningUnknown: config.Unknown("weakening"),
		References: policy.Fold(config.Text("references")),
	}
	if text := config.Text("standard"); attribute.IsSet(config["standard"]) {
		standard, err := baseline.Parse(text, cmp.Or[clock.Clock](p.options.Clock, clock.System{}).Now())
		if err != nil {
			resp.Diagnostics.AddAttributeError(path.Root("standard"), "Invalid standard", standardError(text, err))
			return
		}
		s.standard = &standard
		s.gates.Standard = standard
	}
	s.gates.Standard, s.standardUnknown = s.gates.Standard.With(baselinesOf(config)...), config.Unknown("standard")
	s.unknownArguments = slices.DeleteFunc(unknownArguments(config), func(name string) bool { return slices.Contains(tuningArguments, name) })
	resp.ResourceData, resp.DataSourceData, resp.ListResourceData = s, s, s

	warnOfMisspeltNames(ctx, view, &resp.Diagnostics)

	switch {
	case len(s.unknownArguments) == 0:
		if clients, ok := p.connect(ctx, config, logger, &resp.Diagnostics); ok {
			options := tenant.Options{Clock: p.options.Clock, Logger: logger}
			options.ConsistencyTimeout, _ = parseTimeout(config.Text("consistency_timeout"))
			if view.Files().HasAliases() {
				options.Aliases = view.Files()
			}
			s.tenant = tenant.New(clients, options)
		}
		warnOfUnknownGates(config, &resp.Diagnostics)
	case req.ClientCapabilities.DeferralAllowed:
		resp.Deferred = &provider.Deferred{Reason: provider.DeferredReasonProviderConfigUnknown}
	default:
		resp.Diagnostics.AddWarning(review.CannotReadTenant, s.whyUnconnected()+
			" It shows no drift and is not compared with the live policies. Each change is checked during the apply, before it is written.")
	}
}

func standardError(text string, err error) string {
	if !strings.ContainsAny(text, ":\n") && strings.TrimSpace(text) != "" {
		return fmt.Sprintf("standard takes the file's text, and not its name. Write standard = file(%q).", text)
	}
	return "The standard cannot be used:\n\n" + err.Error()
}

func unknownArguments(config attribute.Attrs) []string {
	return slices.DeleteFunc(slices.Sorted(maps.Keys(config)), func(name string) bool { return config[name].IsFullyKnown() })
}

func warnOfUnknownGates(config attribute.Attrs, diags *diag.Diagnostics) {
	for _, name := range unknownArguments(config) {
		if slices.Contains(reviewArguments, name) {
			diags.AddWarning("Not judged yet: the provider's "+name, "It is not known until apply, which may then refuse a change before writing it.")
		}
	}
}

func baselinesOf(config attribute.Attrs) (baselines []baseline.Baseline) {
	for _, name := range policy.NewTextSet(attribute.Texts(config["baselines"])...) {
		if b, ok := baseline.Find(name); ok {
			baselines = append(baselines, b)
		}
	}
	return baselines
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
