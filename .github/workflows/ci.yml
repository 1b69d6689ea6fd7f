name: CI

on:
  push:
    branches: [main]
  pull_request:
  workflow_call:

permissions:
  contents: read

jobs:
  check:
    runs-on: ubuntu-latest
    timeout-minutes: 90
    steps:
      - uses: actions/checkout@v6
        with:
          persist-credentials: false
      - uses: actions/setup-go@v6
        with:
          go-version: "1.26"
      - uses: hashicorp/setup-terraform@v4
        with:
          terraform_version: 1.11.4
          # The wrapper hides the exit codes that the tests read.
          terraform_wrapper: false
      - uses: mamba-org/setup-micromamba@v3
        with:
          init-shell: none
      - run: bash .ci/run
        env:
          # Optional: a folder that holds a recorded tenant.
          PIM_TEST_RECORDINGS: ${{ vars.PIM_TEST_RECORDINGS }}
