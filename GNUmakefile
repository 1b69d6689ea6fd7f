VERSION ?= 0.3.0
# For dist: a comma-separated list such as linux_amd64. Empty means all.
PLATFORMS ?=

# Tools are pinned here, outside the provider's own dependencies.
GOLANGCI_LINT := github.com/golangci/golangci-lint/v2/cmd/golangci-lint@v2.15.0
TFPLUGINDOCS  := github.com/hashicorp/terraform-plugin-docs/cmd/tfplugindocs@v0.25.0
OPA           := github.com/open-policy-agent/opa@v1.22.4
ACTIONLINT    := github.com/rhysd/actionlint/cmd/actionlint@v1.7.12
GORELEASER    := github.com/goreleaser/goreleaser/v2@v2.17.0
# It takes minutes to build, so it is kept, in a folder named for its version.
GORELEASER_BIN := .cache/$(notdir $(GORELEASER))/goreleaser

export CHECKPOINT_DISABLE := 1

.PHONY: build install dist goreleaser demo test test-race test-rego test-dist testacc fuzz bench lint fmt generate terraform

build:
	go build -ldflags '-X main.version=$(VERSION)' -o terraform-provider-pim .

# tfpim goes where go install puts programs. GOBIN=/some/folder chooses another.
install:
	go run ./internal/tools/release install -version $(VERSION)

dist: goreleaser
	go run ./internal/tools/release dist -version $(VERSION) -platforms '$(PLATFORMS)' -goreleaser '$(abspath $(GORELEASER_BIN))'

goreleaser: $(GORELEASER_BIN)
$(GORELEASER_BIN):
	GOBIN='$(abspath $(@D))' go install $(GORELEASER)

# CLIS names the CLIs to play it on, such as "terraform tofu".
demo: terraform
	@go run ./internal/tools/demo $(CLIS)

test: terraform
	go test -timeout 30m $(TESTFLAGS) ./...

# The race detector runs where goroutines share memory: in these packages, and in a few lifecycles with pairs and aliases.
RACE_PACKAGES := provider/peers provider/outside tenant microsoft/transport microsoft/auth fixture
RACE_TESTS    := TestTradesFromASavedPlanAreOneWriteEach|TestAliasesWriteOneAtATimeAndOutlastStaleReads|TestApprovalAndItsApproversInTwoResources|TestThirtyRolesShareTheirChecks|TestWritesToOnePolicyGoOneAtATimeWhileOthersGoOn
test-race: terraform
	go test -race $(addprefix ./internal/,$(RACE_PACKAGES))
	go test -race -run '^($(RACE_TESTS))$$' ./internal/acceptance/provider

test-rego: terraform
	PIM_TEST_OPA='go run $(OPA)' go test -count=1 -v -run '^TestRegoExample$$' ./internal/acceptance/provider

test-dist: goreleaser
	PIM_TEST_GORELEASER='$(abspath $(GORELEASER_BIN))' go test -count=1 -v -run '^TestGoReleaser' ./internal/tools/release

# Changes a real tenant: see docs/guides/live-suite.md.
testacc: terraform
	go test ./internal/acceptance/provider -count=1 -v -timeout 3h -run '^TestLiveTenant$$' -live

FUZZTIME ?= 20s
fuzz:
	go test -run '^$$' -fuzz '^FuzzParseDuration$$' -fuzztime $(FUZZTIME) ./internal/pim/policy
	go test -run '^$$' -fuzz '^FuzzParseImportID$$' -fuzztime $(FUZZTIME) ./internal/pim/policy
	go test -run '^$$' -fuzz '^FuzzGraphResponse$$' -fuzztime $(FUZZTIME) ./internal/microsoft/graph
	go test -run '^$$' -fuzz '^FuzzParse$$' -fuzztime $(FUZZTIME) ./internal/pim/baseline

bench: terraform
	@go run ./internal/tools/bench $(BENCHFLAGS)

lint: terraform
	go vet ./...
	go run $(GOLANGCI_LINT) run
	go run $(ACTIONLINT) -shellcheck= -pyflakes= .github/workflows/*.yml examples/review/workflow.yml
	TF_CLI_CONFIG_FILE=/dev/null terraform fmt -check -diff -recursive examples

fmt: terraform
	gofmt -w main.go internal
	TF_CLI_CONFIG_FILE=/dev/null terraform fmt -recursive examples

generate: terraform
	go run ./internal/tools/docs go run $(TFPLUGINDOCS)

terraform:
	@command -v terraform >/dev/null || { echo "There is no terraform on the PATH. Install Terraform 1.8 or later," \
		"from developer.hashicorp.com/terraform/install or your package manager, and run again." >&2; exit 1; }
