package auth

import (
	"cmp"
	"net/url"
	"regexp"
	"slices"
	"strings"
	"sync"
)

const redacted = "[redacted]"

// This catches what never passes through this package: access tokens, and assertions signed with a certificate.
var jwtPattern = regexp.MustCompile(`eyJ[\w-]{8,}[\w.-]*`)

// redactor removes secrets from text that another service wrote.
type redactor struct {
	mu      sync.Mutex
	secrets []string // longest first, in case one contains another
}

// add registers a secret as it is, and as it travels in a form.
func (r *redactor) add(secret string) {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, form := range []string{secret, url.QueryEscape(secret)} {
		if form != "" && !slices.Contains(r.secrets, form) {
			r.secrets = append(r.secrets, form)
		}
	}
	slices.SortFunc(r.secrets, func(a, b string) int { return cmp.Compare(len(b), len(a)) })
}

func (r *redactor) redact(text string) string {
	r.mu.Lock()
	defer r.mu.Unlock()
	for _, secret := range r.secrets {
		text = strings.ReplaceAll(text, secret, redacted)
	}
	return jwtPattern.ReplaceAllLiteralString(text, redacted)
}
