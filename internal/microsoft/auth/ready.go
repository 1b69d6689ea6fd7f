package auth

import (
	"context"
	"errors"
	"fmt"
	"strings"
	"time"

	"github.com/Azure/azure-sdk-for-go/sdk/azcore"
	"github.com/Azure/azure-sdk-for-go/sdk/azcore/policy"
)

// clockSkew is how long after its stated expiry a ready token is still left for its service to judge.
const clockSkew = 5 * time.Minute

// readyToken is the method of a token that was got elsewhere and given in the argument.
func readyToken(argument, token string) (method, error) {
	if scheme, rest, _ := strings.Cut(token, " "); strings.EqualFold(scheme, "Bearer") {
		token = trim(rest)
	}
	if token == "" {
		return method{}, settingError(argument, "%s holds the word Bearer and no token. Check the step that fetches the token.", named(argument))
	}
	if err := checkWord(argument, token); err != nil {
		return method{}, err
	}
	expiry := readClaims(token).expiry()
	return method{
		name:   "access token",
		advice: fmt.Sprintf("%s cannot be renewed. Supply a fresh token, or unset it and use another method.", named(argument)),
		getToken: func(context.Context, policy.TokenRequestOptions) (azcore.AccessToken, error) {
			if expiry.IsZero() {
				return azcore.AccessToken{Token: token, ExpiresOn: time.Now().Add(time.Hour)}, nil
			}
			if time.Since(expiry) > clockSkew {
				return azcore.AccessToken{}, errors.New("the token expired at " + expiry.UTC().Format(time.RFC3339))
			}
			return azcore.AccessToken{Token: token, ExpiresOn: expiry}, nil
		},
	}, nil
}
