#!/usr/bin/env bash
# Plans the configuration in the current folder, reviews the plan with tfpim and
# the Rego policy, and appends the findings to the job summary. The review alone
# goes to the file that PIM_COMMENT names, if any. Arguments go to the plan.
set -euo pipefail
here=$(dirname "$0")
summary=${GITHUB_STEP_SUMMARY:?names the file that the findings are added to}
work=$(mktemp -d)
trap 'rm -rf "$work"' EXIT
comment=${PIM_COMMENT:-$work/comment.md}
echo "## PIM review: there is no plan to review" >"$comment"

# None of this reaches the log, where the runner would obey a workflow command
# in a role's name. Without a state lock, reading the backend is enough.
status=0
{
  terraform plan -input=false -lock=false -json -out="$work/plan" "$@" >"$work/log" || status=$?
  cat "$work/log"
  # Terraform saves a plan that the provider refused, too.
  if [[ -f $work/plan ]] && terraform show -json "$work/plan" >"$work/plan.json"; then
    # Add --fail-on-weakening here if the provider does not have weakening = "error".
    tfpim review "$work/plan.json" --log "$work/log" --format markdown --out "$comment" || status=$?
    opa eval --fail-defined --format raw --data "$here/policy.rego" --input "$work/plan.json" 'data.pim.deny[_]' || status=$?
  else
    status=1
  fi
} >"$work/output" 2>&1

if ((status != 0)); then
  printf '\n**The check failed.** The job summary says why.\n' >>"$comment"
fi
{
  cat "$comment"
  echo
  jq --null-input --raw-input --raw-output --from-file "$here/summary.jq" "$work/output"
} >>"$summary"
echo "The findings are in the job summary."
exit "$status"
