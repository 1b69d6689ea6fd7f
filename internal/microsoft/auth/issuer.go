package auth

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"
	"net/http"
	"net/url"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore/runtime"
)

const (
	// The azuread provider asks for this in every cloud, so existing federated credentials expect it.
	defaultAudience     = "api://AzureADTokenExchange"
	pipelinesAPIVersion = "7.1"
)

// ciSystem describes how a CI system hands out OIDC tokens. azidentity's credential for
// Azure Pipelines is no substitute, because it cannot take its URL from an argument.
type ciSystem struct {
	name                       string
	urlVariable, tokenVariable string
	verb                       string
	defaults                   map[string]string // query parameters, unless the URL has them
	advice                     string
}

func (b builder) gitHubActions() (method, error) {
	system := ciSystem{
		name:          "GitHub Actions",
		urlVariable:   "ACTIONS_ID_TOKEN_REQUEST_URL",
		tokenVariable: "ACTIONS_ID_TOKEN_REQUEST_TOKEN",
		verb:          http.MethodGet,
		defaults:      map[string]string{"audience": defaultAudience},
		advice:        "Check that the job has the permission id-token: write, which pull requests from forks do not get.",
	}
	if b.env.get(system.urlVariable) == "" {
		pipelinesURL := b.env.get("SYSTEM_OIDCREQUESTURI")
		// A pipeline may run an issuer of its own that answers as GitHub's does.
		ownIssuer := b.OIDCRequestToken != "" && b.OIDCRequestURL != "" && b.OIDCRequestURL != pipelinesURL
		if !ownIssuer && (pipelinesURL != "" || b.env.get("SYSTEM_ACCESSTOKEN") != "") {
			const argument = "ado_pipeline_service_connection_id"
			return method{}, settingError(argument, "OIDC in Azure Pipelines needs the id of the service connection. Set %s.", named(argument))
		}
		if b.oidcArgument() == "" {
			return method{}, noOIDCSource()
		}
	}
	return b.issuedBy(system)
}

func (b builder) azurePipelines() (method, error) {
	if err := checkLine("ado_pipeline_service_connection_id", b.ADOPipelineServiceConnectionID); err != nil {
		return method{}, err
	}
	return b.issuedBy(ciSystem{
		name:          "Azure Pipelines",
		urlVariable:   "SYSTEM_OIDCREQUESTURI",
		tokenVariable: "SYSTEM_ACCESSTOKEN",
		verb:          http.MethodPost,
		defaults:      map[string]string{"api-version": pipelinesAPIVersion, "serviceConnectionId": b.ADOPipelineServiceConnectionID},
		advice:        "Check that the step maps SYSTEM_ACCESSTOKEN to $(System.AccessToken), and that a task in the job uses the service connection with this id.",
	})
}

// issuedBy reads one system's variables only, so that one's token never goes to the other's URL.
func (b builder) issuedBy(system ciSystem) (method, error) {
	const urlArgument, tokenArgument = "oidc_request_url", "oidc_request_token"
	missing := func(argument, variable string) error {
		return settingError(argument, "OIDC in %s needs %s or %s, and neither is set. %s", system.name, named(argument), variable, system.advice)
	}
	rawURL := cmp.Or(b.OIDCRequestURL, b.env.get(system.urlVariable))
	if rawURL == "" {
		return method{}, missing(urlArgument, system.urlVariable)
	}
	token := cmp.Or(b.OIDCRequestToken, b.env.get(system.tokenVariable))
	if token == "" {
		return method{}, missing(tokenArgument, system.tokenVariable)
	}
	if err := checkWord(tokenArgument, token); err != nil {
		return method{}, err
	}
	u, err := parseURL(urlArgument, rawURL, "https://host/path")
	if err != nil {
		return method{}, err
	}
	if u.Scheme == "http" && !isLoopback(u) {
		return method{}, settingError(urlArgument, "%s uses plain HTTP, which would expose the request token. Use HTTPS.", named(urlArgument))
	}
	addDefaults(u, system.defaults)

	b.secrets.add(token)
	i := issuer{system, u.String(), token, runtime.NewPipeline("pim", "oidc", runtime.PipelineOptions{}, &b.client)}
	return b.federated(system.name+" OIDC", i.assertion)
}

// addDefaults appends, so that what the issuer put in its URL goes back byte for byte.
func addDefaults(u *url.URL, defaults map[string]string) {
	present, missing := u.Query(), url.Values{}
	for name, value := range defaults {
		if !present.Has(name) {
			missing.Set(name, value)
		}
	}
	if u.RawQuery != "" && len(missing) > 0 {
		u.RawQuery += "&"
	}
	u.RawQuery += missing.Encode()
}

// issuer is the OIDC endpoint of one job.
type issuer struct {
	ciSystem
	url, token string
	pipeline   runtime.Pipeline
}

func (i issuer) assertion(ctx context.Context) (string, error) {
	assertion, err := i.request(ctx)
	if err != nil {
		return "", &TokenError{Cause: fmt.Sprintf("%s gave no OIDC token: %v", i.name, err), Advice: i.advice}
	}
	return assertion, nil
}

func (i issuer) request(ctx context.Context) (string, error) {
	req, err := runtime.NewRequest(ctx, i.verb, i.url)
	if err != nil {
		return "", err
	}
	header := req.Raw().Header
	header.Set("Authorization", "Bearer "+i.token)
	header.Set("Accept", "application/json")
	if i.verb == http.MethodPost {
		header.Set("Content-Type", "application/json")
		// Without this, Azure DevOps answers a bad token with its sign-in page.
		header.Set("X-TFS-FedAuthRedirect", "Suppress")
	}
	runtime.SkipBodyDownload(req)
	resp, err := i.pipeline.Do(req)
	if err != nil {
		return "", err
	}
	defer resp.Body.Close()
	body, err := io.ReadAll(io.LimitReader(resp.Body, maxSize))
	if err != nil {
		return "", err
	}

	var answer struct {
		GitHub    string `json:"value"`
		Pipelines string `json:"oidcToken"`
	}
	if resp.StatusCode == http.StatusOK && json.Unmarshal(body, &answer) == nil {
		if assertion := cmp.Or(answer.GitHub, answer.Pipelines); assertion != "" {
			return assertion, nil
		}
	}
	return "", fmt.Errorf("it answered %s", describeAnswer(resp.StatusCode, body))
}
