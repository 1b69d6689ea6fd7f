#!/bin/sh
set -eu
if [ -e .terraform ] || [ -e terraform.tfstate ]; then
  echo "This folder has been used with Terraform. Rehearse in a fresh clone." >&2
  exit 1
fi
work=$(mktemp -d)
tfpim serve --tenant tenant --env-file "$work/env" --quiet >/dev/null &
fixture=$!
trap 'rm -rf "$work" .terraform rehearsal_override.tf; kill $fixture' EXIT
trap 'exit 1' INT TERM
until [ -f "$work/env" ]; do kill -0 $fixture; sleep 1; done
. "$work/env"

cat >rehearsal_override.tf <<END
terraform {
  backend "local" { path = "$work/rehearsal.tfstate" }
}
END
terraform init -input=false
terraform plan -input=false -out="$work/plan"
terraform apply "$work/plan"

# Not -detailed-exitcode, which counts a check block's data source as a change.
terraform plan -input=false -out="$work/plan"
terraform show -no-color "$work/plan" >"$work/plan.txt"
if grep '^Plan: .*[1-9]' "$work/plan.txt"; then
  echo "One apply was not enough: the plan above still has changes." >&2
  exit 1
fi
echo "The rehearsal passed: one apply was enough."
