package auth

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"io"
	"net/http"
	"regexp"
	"slices"
	"strings"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/runtime"
	"github.com/Azure/azure-sdk-for-go/sdk/azidentity"
)

const (
	// signInTimeout covers azidentity's retries. It also replaces
	// the ten seconds that azidentity gives az, too few for a cold start.
	signInTimeout  = 2 * time.Minute
	maxCauseLength = 1000

	networkAdvice = "Check that this machine can reach the service and trusts its certificate; HTTPS_PROXY and NO_PROXY apply."
)

var (
	entraCode = regexp.MustCompile(`AADSTS(\d+)`)
	// azidentity's own framing, and the raw response that MSAL appends when it cannot decode one.
	libraryNoise = regexp.MustCompile(`(?s)^\w+Credential: |\s*(To troubleshoot, visit|json message bytes were|raw message was).*`)
)

// TokenError is a failure to get a token. Its text holds no secret.
type TokenError struct {
	Method string
	Cause  string
	Advice string

	ended error // the caller's context error, if any
}

func (e *TokenError) Error() string {
	return fmt.Sprintf("sign-in by %s failed: %s. %s", e.Method, strings.TrimRight(e.Cause, "."), e.Advice)
}

// Unwrap exposes only a context's end, because the underlying error may quote a secret.
func (e *TokenError) Unwrap() error { return e.ended }

// NonRetriable tells azcore's pipeline that retrying has already been done.
func (*TokenError) NonRetriable() {}

// credential serves one service. It gives every method the same time limit and the same kind of error.
type credential struct {
	method           method
	scope            string
	endpointArgument string
	secrets          *redactor
}

// Format keeps the secrets out of every fmt verb.
func (c *credential) Format(f fmt.State, _ rune) { _, _ = io.WriteString(f, c.method.name) }

func (c *credential) GetToken(ctx context.Context, options policy.TokenRequestOptions) (azcore.AccessToken, error) {
	// A ready token ignores the scope, and must not reach the client of the other service.
	if !slices.Equal(options.Scopes, []string{c.scope}) {
		cause := fmt.Sprintf("a token for %q was asked of the credential for %s", options.Scopes, c.scope)
		return azcore.AccessToken{}, &TokenError{Method: c.method.name, Cause: cause, Advice: "Report this as a bug in the provider."}
	}
	limited, cancel := context.WithTimeout(ctx, signInTimeout)
	defer cancel()
	var kept error
	token, err := c.method.getToken(context.WithValue(limited, causeKey{}, &kept), options)
	if err == nil && (token.Token == "" || strings.ContainsFunc(token.Token, isBlank)) {
		err = errors.New("the answer holds no usable token")
	}
	if err == nil {
		return token, nil
	}
	if ctx.Err() != nil {
		return azcore.AccessToken{}, &TokenError{c.method.name, ctx.Err().Error(), "Run again.", ctx.Err()}
	}
	cause, advice := c.explain(cmp.Or(kept, err))
	if limited.Err() != nil {
		cause, advice = fmt.Sprintf("there was no answer within %s", signInTimeout), networkAdvice+" "+cmp.Or(advice, c.method.advice)
	}
	if c.method.name == managedIdentityName && strings.HasPrefix(advice, networkAdvice) {
		advice = "" // No proxy applies, so the method's own advice is the right one.
	}
	return azcore.AccessToken{}, &TokenError{Method: c.method.name, Cause: c.tidy(cause), Advice: cmp.Or(advice, c.method.advice)}
}

type causeKey struct{}

// keepCause passes err from a callback to GetToken, since azidentity would reduce it to a string.
func keepCause(ctx context.Context, err error) error {
	if kept, ok := ctx.Value(causeKey{}).(*error); ok {
		*kept = err
	}
	return err
}

// tidy makes one short line. It redacts first, so that no secret is cut in two and missed.
func (c *credential) tidy(cause string) string {
	line := []rune(strings.Join(strings.FieldsFunc(c.secrets.redact(cause), isBlank), " "))
	if len(line) > maxCauseLength {
		return string(line[:maxCauseLength]) + "…"
	}
	return string(line)
}

// explain returns a cause that is not yet redacted, and advice if it knows one.
func (c *credential) explain(err error) (cause, advice string) {
	if e, ok := errors.AsType[*TokenError](err); ok {
		return e.Cause, e.Advice
	}
	if e, ok := errors.AsType[*SettingError](err); ok {
		return "the token file is no longer usable", e.Problem
	}
	if e, ok := errors.AsType[*azidentity.AuthenticationFailedError](err); ok && e.RawResponse != nil {
		body, _ := runtime.Payload(e.RawResponse) // the status alone is still worth reporting
		cause = "the login service answered " + describeAnswer(e.RawResponse.StatusCode, body)
	} else {
		cause = libraryNoise.ReplaceAllString(err.Error(), "")
	}
	return cause, adviceFor(cause, c.endpointArgument)
}

// describeAnswer quotes only a JSON error's message. Any other body may be a proxy's echo of the request.
func describeAnswer(status int, body []byte) string {
	text := strings.TrimSpace(fmt.Sprintf("%d %s", status, http.StatusText(status)))
	if status/100 == 3 {
		return text + ", and redirects are not followed"
	}
	var answer struct {
		Description string `json:"error_description"`
		Message     string `json:"message"`
		Code        string `json:"error"`
	}
	_ = json.Unmarshal(body, &answer) // keep whichever fields did decode
	if message := cmp.Or(answer.Description, answer.Message, answer.Code); message != "" {
		return text + ": " + message
	}
	return text
}

// adviceFor knows the refusals that are usual in setting up a pipeline.
func adviceFor(cause, endpointArgument string) string {
	match := entraCode.FindStringSubmatch(cause)
	if match == nil {
		// A managed identity endpoint speaks plain HTTP, and being out of reach there has other advice.
		if strings.Contains(cause, `"https://`) && (strings.Contains(cause, "dial tcp") || strings.Contains(cause, "x509:")) {
			return networkAdvice
		}
		return ""
	}
	switch match[1] {
	case "7000215":
		return "Set " + named("client_secret") + " to the secret's value, not its id. A new secret can take a few minutes to work."
	case "7000222":
		return "The secret has expired. Add a new one to the app registration, and update " + named("client_secret") + "."
	case "700027":
		return "Upload this certificate to the app registration, or renew it if it has expired."
	case "700016":
		return "Set " + named("client_id") + " to the application (client) id, not the object id, and check that " + named("tenant_id") + " is the application's tenant."
	case "90002", "900023":
		return "Check " + named("tenant_id") + ", and that " + named("environment") + " names the tenant's cloud."
	case "900382", "500011":
		return "Set " + named("environment") + " to the tenant's cloud, and check " + named(endpointArgument) + " if it is set."
	case "70021", "70025", "700211", "700213":
		return "Add a federated credential to the application with exactly this job's issuer and subject. Letter case counts, as does any @ID in a subject from GitHub."
	case "700212":
		return "Make the federated credential's audience match the token's. In GitHub Actions, an audience parameter in " + named("oidc_request_url") + " chooses it."
	case "700024":
		return "The OIDC token has expired. Use a source that can be renewed: GitHub Actions, Azure Pipelines, or a file that is rotated."
	}
	return ""
}
