package provider

import (
	"context"

	"github.com/hashicorp/terraform-plugin-framework/function"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/attribute"
)

var durationParameter = []function.Parameter{function.StringParameter{
	Name: "duration", CustomType: attribute.DurationType{},
	MarkdownDescription: "An ISO 8601 duration in weeks, days, hours, minutes and seconds, in any letter case.",
}}

func runOnDuration[T any](ctx context.Context, req function.RunRequest, resp *function.RunResponse, convert func(policy.Duration) T) {
	var argument attribute.DurationValue
	if resp.Error = req.Arguments.Get(ctx, &argument); resp.Error != nil {
		return
	}
	duration, _ := argument.Parse() // The type has validated it.
	resp.Error = resp.Result.Set(ctx, convert(duration))
}

type durationSecondsFunction struct{}

func (durationSecondsFunction) Metadata(_ context.Context, _ function.MetadataRequest, resp *function.MetadataResponse) {
	resp.Name = "duration_seconds"
}

func (durationSecondsFunction) Definition(_ context.Context, _ function.DefinitionRequest, resp *function.DefinitionResponse) {
	resp.Definition = function.Definition{
		Summary:             "Convert a duration to seconds",
		MarkdownDescription: "Returns the length of an ISO 8601 duration in seconds, so that durations can be compared. Fails for what `maximum_duration` refuses.",
		Parameters:          durationParameter,
		Return:              function.Int64Return{},
	}
}

func (durationSecondsFunction) Run(ctx context.Context, req function.RunRequest, resp *function.RunResponse) {
	runOnDuration(ctx, req, resp, func(d policy.Duration) int64 { return int64(d) })
}

type normalizeDurationFunction struct{}

func (normalizeDurationFunction) Metadata(_ context.Context, _ function.MetadataRequest, resp *function.MetadataResponse) {
	resp.Name = "normalize_duration"
}

func (normalizeDurationFunction) Definition(_ context.Context, _ function.DefinitionRequest, resp *function.DefinitionResponse) {
	resp.Definition = function.Definition{
		Summary:             "Spell a duration as Graph does",
		MarkdownDescription: "Returns an ISO 8601 duration in days, hours, minutes and seconds: `pt90m` becomes `PT1H30M`, and `P2W` becomes `P14D`.",
		Parameters:          durationParameter,
		Return:              function.StringReturn{},
	}
}

func (normalizeDurationFunction) Run(ctx context.Context, req function.RunRequest, resp *function.RunResponse) {
	runOnDuration(ctx, req, resp, policy.Duration.String)
}
