package auth

import (
	"net/netip"
	"net/url"
	"path"
	"strings"
)

// serviceEndpoint checks graph_endpoint or arm_endpoint, and returns it in normal form.
func serviceEndpoint(argument, raw, example string) (*url.URL, error) {
	u, err := parseBaseURL(argument, raw, example)
	if err != nil {
		return nil, err
	}
	if last := strings.ToLower(path.Base(u.Path)); last == "v1.0" || last == "beta" {
		return nil, settingError(argument, "%s ends with an API version. Remove /%s, and choose Graph's version with api_version (PIM_API_VERSION).", named(argument), last)
	}
	if u.Scheme == "http" && !isLoopback(u) {
		return nil, settingError(argument, "%s uses plain HTTP, which would expose the token. Use HTTPS; plain HTTP is only for a loopback address.", named(argument))
	}
	return u, nil
}

func authorityHost(raw string) (string, error) {
	const argument = "authority_host"
	u, err := parseBaseURL(argument, raw, "https://login.microsoftonline.com")
	if err != nil {
		return "", err
	}
	if u.Scheme != "https" {
		return "", settingError(argument, "%s uses plain HTTP, which would expose the credential. Use HTTPS.", named(argument))
	}
	if u.Path != "" {
		return "", settingError(argument, "%s has a path. Give the host alone, and put the tenant in %s.", named(argument), named("tenant_id"))
	}
	return u.String(), nil
}

// parseURL accepts an absolute HTTP or HTTPS URL. Its errors leave the value out, as it may hold a password.
func parseURL(argument, raw, example string) (*url.URL, error) {
	u, err := url.Parse(raw)
	if err != nil || u.Hostname() == "" || (u.Scheme != "https" && u.Scheme != "http") {
		return nil, settingError(argument, "%s is not an HTTPS URL. Write it in the form %s.", named(argument), example)
	}
	if u.User != nil {
		return nil, settingError(argument, "%s holds a user name or password. Remove everything between // and the host.", named(argument))
	}
	return u, nil
}

// parseBaseURL also requires that a path can be appended, and normalizes the URL, which becomes part of a scope.
func parseBaseURL(argument, raw, example string) (*url.URL, error) {
	u, err := parseURL(argument, raw, example)
	if err != nil {
		return nil, err
	}
	if strings.ContainsAny(raw, "?#") {
		return nil, settingError(argument, "%s has a query or a fragment. Remove everything from the first ? or #.", named(argument))
	}
	u.Host = strings.ToLower(u.Host)
	if u.Scheme == "https" {
		u.Host = strings.TrimSuffix(u.Host, ":443")
	}
	u.Path = strings.TrimRight(u.Path, "/")
	u.RawPath = strings.TrimRight(u.RawPath, "/")
	return u, nil
}

func isLoopback(u *url.URL) bool {
	if address, err := netip.ParseAddr(u.Hostname()); err == nil {
		return address.IsLoopback()
	}
	return strings.EqualFold(u.Hostname(), "localhost")
}
