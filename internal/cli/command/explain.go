package command

import (
	"strings"

	"terraform-provider-pim/internal/tenant"
)

// forTheCommandLine puts the flag or variable in the place of a provider argument, since no provider block is read here.
// It drops the advice that is only for a plan or an apply.
var forTheCommandLine = strings.NewReplacer(
	"retry_timeout", "--timeout",
	"graph_endpoint", "PIM_GRAPH_ENDPOINT",
	"arm_endpoint", "PIM_ARM_ENDPOINT",
	"api_version", "PIM_API_VERSION",
	"an arm_access_token", "PIM_ARM_ACCESS_TOKEN",
	"an access_token", "PIM_ACCESS_TOKEN",
	"tenant_id", "ARM_TENANT_ID",
	"Check environment", "Check ARM_ENVIRONMENT",
	"that environment", "that ARM_ENVIRONMENT",
	", or raise consistency_timeout for an apply", "",
	"; remove the resource of a deleted one with terraform state rm", "",
	" If only this role fails, its policy is damaged on Microsoft's side: quote the request id to their support.", "",
)

// Explain says why a read of the tenant failed and what to do, and then gives the service's own words.
func Explain(err error) string { return forTheCommandLine.Replace(tenant.Explain(err)) }
