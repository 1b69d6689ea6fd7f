package auth

import (
	"context"
	"fmt"

	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

// assertionSource yields an OIDC token. It is called at every renewal,
// because an assertion lasts minutes and an apply can last hours.
type assertionSource func(context.Context) (string, error)

// oidcArgument names an OIDC setting that the user gave, or is "" if there is none.
func (s Settings) oidcArgument() string {
	switch {
	case s.OIDCToken != "":
		return "oidc_token"
	case s.OIDCTokenFilePath != "":
		return "oidc_token_file_path"
	case s.ADOPipelineServiceConnectionID != "":
		return "ado_pipeline_service_connection_id"
	case s.OIDCRequestURL != "":
		return "oidc_request_url"
	case s.OIDCRequestToken != "":
		return "oidc_request_token"
	}
	return ""
}

// federation serves both use_oidc and use_aks_workload_identity. As in azuread,
// a source that the user named wins over the one that Kubernetes gives the pod.
func (b builder) federation() (method, error) {
	sourceNamed := b.oidcArgument() != "" && !isFalse(b.UseOIDC)
	if isTrue(b.UseAKSWorkloadIdentity) && !sourceNamed {
		return b.workloadIdentity()
	}
	return b.oidc()
}

func (b builder) oidc() (method, error) {
	switch {
	case b.OIDCTokenFilePath != "":
		return b.oidcFile()
	case b.OIDCToken != "":
		if err := checkWord("oidc_token", b.OIDCToken); err != nil {
			return method{}, err
		}
		return b.federated("OIDC token", func(context.Context) (string, error) { return b.OIDCToken, nil })
	case b.ADOPipelineServiceConnectionID != "":
		return b.azurePipelines()
	}
	return b.gitHubActions()
}

func (b builder) oidcFile() (method, error) {
	file := source{"oidc_token", b.OIDCToken, "oidc_token_file_path", b.OIDCTokenFilePath, checkWord, identical}
	if _, err := file.read(); err != nil {
		return method{}, err
	}
	// The two have to agree only now: the file is rotated and the argument is not.
	file.value = ""
	return b.federated("OIDC token file", func(context.Context) (string, error) { return file.read() })
}

// workloadIdentity reads the file itself: azidentity's credential for it would keep a token for minutes, and read only UTF-8.
func (b builder) workloadIdentity() (method, error) {
	const argument, variable = "use_aks_workload_identity", "AZURE_FEDERATED_TOKEN_FILE"
	path := b.env.get(variable)
	if path == "" {
		return method{}, settingError(argument, "%s is true, but %s is not set. Label the pod azure.workload.identity/use: \"true\", and run it under a service account that has an identity.",
			named(argument), variable)
	}
	if _, err := readText(argument, variable, path); err != nil {
		return method{}, err
	}
	return b.federated("AKS workload identity", func(context.Context) (string, error) { return readText(argument, variable, path) })
}

// federated exchanges assertions for access tokens.
func (b builder) federated(name string, next assertionSource) (method, error) {
	id, err := b.application(name)
	if err != nil {
		return method{}, err
	}
	cred, err := azidentity.NewClientAssertionCredential(id.tenant, id.client, func(ctx context.Context) (string, error) {
		assertion, err := next(ctx)
		if err != nil {
			return "", keepCause(ctx, err)
		}
		b.secrets.add(assertion)
		return assertion, nil
	}, &azidentity.ClientAssertionCredentialOptions{
		ClientOptions:            b.client,
		DisableInstanceDiscovery: disableInstanceDiscovery,
	})
	if err != nil {
		return method{}, b.refused("use_oidc", err)
	}
	advice := "Check " + namedList("and", "tenant_id", "client_id", "environment") +
		", and that the application has a federated credential for this issuer, subject and audience."
	return method{name, cred.GetToken, advice}, nil
}

// noOIDCSource explains use_oidc with nothing to get a token from.
func noOIDCSource() error {
	return &SettingError{Argument: "use_oidc", Problem: fmt.Sprintf(
		"%s is true, but there is no OIDC token. In GitHub Actions, give the job the permission id-token: write. In Azure Pipelines, set %s. Elsewhere set %s or %s, or set use_oidc to false.",
		named("use_oidc"), named("ado_pipeline_service_connection_id"), named("oidc_token"), named("oidc_token_file_path"))}
}
