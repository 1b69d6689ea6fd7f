package auth

import (
	"context"
	"errors"
	"fmt"
	"strings"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

// az says this when given --tenant in Cloud Shell, or after az login --identity.
const tenantRefusal = "Tenant shouldn't be specified"

// cliLogin takes tokens from whoever is signed in to the Azure CLI.
type cliLogin struct {
	want                      identity // an empty id matches any
	withTenant, withoutTenant azcore.TokenCredential
}

func (b builder) cli() (method, error) {
	id, err := b.identity()
	if err != nil {
		return method{}, err
	}
	// A client id with no credential is either a pipeline that ran az login as that
	// application, or one whose secret went missing. Only the token tells them apart.
	if isTrue(b.UseCLI) {
		id.client = ""
	}
	login := cliLogin{want: id}
	if login.withTenant, err = azidentity.NewAzureCLICredential(&azidentity.AzureCLICredentialOptions{TenantID: id.tenant}); err != nil {
		return method{}, b.refused("tenant_id", err)
	}
	if login.withoutTenant, err = azidentity.NewAzureCLICredential(nil); err != nil {
		return method{}, b.refused("use_cli", err)
	}

	advice := fmt.Sprintf("Install the Azure CLI and run az login for this tenant and cloud, or sign in as an application with %s.", applicationCredentials())
	if id.client != "" {
		advice = fmt.Sprintf("%s is set without a credential, so the Azure CLI must be signed in as that application. Set %s; or set %s to true to accept whoever is signed in to the CLI.",
			named("client_id"), applicationCredentials(), named("use_cli"))
	}
	return method{"Azure CLI", login.getToken, advice}, nil
}

func (c cliLogin) getToken(ctx context.Context, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	token, err := c.withTenant.GetToken(ctx, options)
	if err != nil && strings.Contains(err.Error(), tenantRefusal) {
		token, err = c.withoutTenant.GetToken(ctx, options)
		if err == nil && !strings.EqualFold(readClaims(token.Token).Tenant, c.want.tenant) {
			err = errors.New("the CLI is signed in to a tenant whose id is not " + named("tenant_id"))
		}
	}
	if err != nil {
		return azcore.AccessToken{}, err
	}
	if c.want.client != "" && !readClaims(token.Token).issuedTo(c.want.client) {
		return azcore.AccessToken{}, errors.New("the CLI is not signed in as the application in " + named("client_id"))
	}
	return token, nil
}
