package auth

import (
	"context"
	"regexp"
	"strings"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

// Instance discovery only confirms that the login host is Microsoft's. Here the host is
// either built in or chosen by the user, so the request would be wasted or would fail.
const disableInstanceDiscovery = true

const managedIdentityName = "managed identity"

var tenantPattern = regexp.MustCompile(`^[A-Za-z0-9][A-Za-z0-9.-]*$`)

// method is one way to sign in, ready to use.
type method struct {
	name     string
	getToken func(context.Context, policy.TokenRequestOptions) (azcore.AccessToken, error)
	advice   string // for a failure that has no more exact advice
}

// builder holds what the methods are made from.
type builder struct {
	Settings
	env          environment
	client       azcore.ClientOptions
	directClient azcore.ClientOptions // uses no proxy
	secrets      *redactor
}

// identity says who signs in. Either id may be empty.
type identity struct {
	tenant, client string
}

func (b builder) identity() (identity, error) {
	client, err := source{"client_id", b.ClientID, "client_id_file_path", b.ClientIDFilePath, checkWord, strings.EqualFold}.read()
	if err != nil {
		return identity{}, err
	}
	id := identity{tenant: b.TenantID, client: client}
	if isTrue(b.UseAKSWorkloadIdentity) {
		if id.tenant, err = b.fromPod("tenant_id", id.tenant, "AZURE_TENANT_ID"); err != nil {
			return identity{}, err
		}
		if id.client, err = b.fromPod("client_id", id.client, "AZURE_CLIENT_ID"); err != nil {
			return identity{}, err
		}
	}
	if err := checkLine("tenant_id", id.tenant); err != nil {
		return identity{}, err
	}
	// The tenant goes into a URL, or onto the command line of az.
	if id.tenant != "" && !tenantPattern.MatchString(id.tenant) {
		return identity{}, settingError("tenant_id", "%s is not a tenant id or a domain name. Give the directory's id alone, with no braces, quotes or URL.", named("tenant_id"))
	}
	return id, nil
}

// fromPod reconciles an id with the one that workload identity gives the pod.
func (b builder) fromPod(argument, value, variable string) (string, error) {
	injected := b.env.get(variable)
	if injected == "" {
		return value, nil
	}
	if value != "" && !strings.EqualFold(value, injected) {
		return "", settingError(argument, "%s differs from %s, which %s reads. Remove one of them, or make them agree.",
			named(argument), variable, named("use_aks_workload_identity"))
	}
	return injected, nil
}

// application is identity for the methods that need both ids.
func (b builder) application(methodName string) (identity, error) {
	id, err := b.identity()
	if err != nil {
		return identity{}, err
	}
	tenant := named("tenant_id")
	client := named("client_id") + " or " + named("client_id_file_path")
	switch {
	case id.tenant == "" && id.client == "":
		return identity{}, settingError("tenant_id", "Sign-in by %s needs the tenant's and the application's ids. Set %s, and %s.", methodName, tenant, client)
	case id.tenant == "":
		return identity{}, settingError("tenant_id", "Sign-in by %s needs the tenant's id. Set %s.", methodName, tenant)
	case id.client == "":
		return identity{}, settingError("client_id", "Sign-in by %s needs the application's id. Set %s.", methodName, client)
	}
	return id, nil
}

// refused reports that azidentity would not build a credential from settings that passed the checks here.
func (b builder) refused(argument string, err error) error {
	return settingError(argument, "The credential cannot be built from %s: %s.", named(argument), b.secrets.redact(err.Error()))
}

func (b builder) secret() (method, error) {
	const name = "client secret"
	id, err := b.application(name)
	if err != nil {
		return method{}, err
	}
	secret, err := source{"client_secret", b.ClientSecret, "client_secret_file_path", b.ClientSecretFilePath, checkLine, identical}.read()
	if err != nil {
		return method{}, err
	}
	b.secrets.add(secret)
	cred, err := azidentity.NewClientSecretCredential(id.tenant, id.client, secret, &azidentity.ClientSecretCredentialOptions{
		ClientOptions:            b.client,
		DisableInstanceDiscovery: disableInstanceDiscovery,
	})
	if err != nil {
		return method{}, b.refused("client_secret", err)
	}
	return method{name, cred.GetToken,
		"Check " + namedList("and", "tenant_id", "client_id", "client_secret", "environment") + " against the app registration."}, nil
}

func (b builder) managedIdentity() (method, error) {
	id, err := b.identity()
	if err != nil {
		return method{}, err
	}
	options := azidentity.ManagedIdentityCredentialOptions{ClientOptions: b.directClient}
	if id.client != "" {
		options.ID = azidentity.ClientID(id.client)
	}
	// On App Service and its relatives these prove the caller to the identity endpoint.
	b.secrets.add(b.env.get("IDENTITY_HEADER"))
	b.secrets.add(b.env.get("MSI_SECRET"))
	cred, err := azidentity.NewManagedIdentityCredential(&options)
	if err != nil {
		return method{}, b.refused("use_msi", err)
	}
	return method{managedIdentityName, cred.GetToken,
		"Check that this machine runs in Azure and has the identity. " + named("client_id") + " selects a user-assigned identity; leave it unset for the system-assigned one."}, nil
}
