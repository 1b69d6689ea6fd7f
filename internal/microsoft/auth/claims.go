package auth

import (
	"encoding/base64"
	"encoding/json"
	"strings"
	"time"
)

// claims is what an access token says of itself. The signature is
// not checked, so these serve to refuse or describe a token and never to trust one.
type claims struct {
	Tenant   string `json:"tid"`
	ClientV1 string `json:"appid"`
	ClientV2 string `json:"azp"`
	Expiry   int64  `json:"exp"`
}

// readClaims returns the zero value for a token that is not a JWT.
func readClaims(token string) claims {
	parts := strings.Split(token, ".")
	if len(parts) != 3 {
		return claims{}
	}
	var c claims
	payload, err := base64.RawURLEncoding.DecodeString(parts[1])
	if err != nil || json.Unmarshal(payload, &c) != nil {
		return claims{}
	}
	return c
}

func (c claims) expiry() time.Time {
	if c.Expiry == 0 {
		return time.Time{}
	}
	return time.Unix(c.Expiry, 0)
}

func (c claims) issuedTo(client string) bool {
	return strings.EqualFold(c.ClientV1, client) || strings.EqualFold(c.ClientV2, client)
}
