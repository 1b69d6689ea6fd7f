package auth

import (
	"net/netip"
	"net/url"
	"path"
	"strings"
)

// cloud is a pair of base URLs, neither with a trailing slash.
type cloud struct {
	graph, login string
}

func (c cloud) local() bool {
	u, err := url.Parse(c.graph)
	return err == nil && isLoopback(u)
}

// chooseCloud takes the named cloud's hosts, then applies the overrides.
func chooseCloud(s Settings) (cloud, error) {
	c, err := cloudNamed(s.Environment)
	if err != nil {
		return cloud{}, err
	}
	if s.GraphEndpoint != "" {
		if c.graph, err = graphEndpoint(s.GraphEndpoint, s.AccessToken != ""); err != nil {
			return cloud{}, err
		}
	}
	if s.AuthorityHost != "" {
		if c.login, err = authorityHost(s.AuthorityHost); err != nil {
			return cloud{}, err
		}
	}
	return c, nil
}

func cloudNamed(name string) (cloud, error) {
	switch strings.ToLower(name) {
	case "", "global", "public":
		return cloud{"https://graph.microsoft.com", "https://login.microsoftonline.com"}, nil
	case "usgovernmentl4", "usgovernment":
		return cloud{"https://graph.microsoft.us", "https://login.microsoftonline.us"}, nil
	case "usgovernmentl5", "dod":
		return cloud{"https://dod-graph.microsoft.us", "https://login.microsoftonline.us"}, nil
	case "china":
		return cloud{"https://microsoftgraph.chinacloudapi.cn", "https://login.chinacloudapi.cn"}, nil
	}
	return cloud{}, settingError("environment",
		"%s is %q, which is not a known cloud. Use global (or public), usgovernmentl4 (or usgovernment), usgovernmentl5 (or dod), or china.",
		named("environment"), name)
}

func graphEndpoint(raw string, readyToken bool) (string, error) {
	const argument = "graph_endpoint"
	u, err := parseBaseURL(argument, raw, "https://graph.microsoft.com")
	if err != nil {
		return "", err
	}
	if last := strings.ToLower(path.Base(u.Path)); last == "v1.0" || last == "beta" {
		return "", settingError(argument, "%s ends with the API version. Remove /%s, and choose the version with api_version (PIM_API_VERSION).", named(argument), last)
	}
	if u.Scheme == "http" {
		if !isLoopback(u) {
			return "", settingError(argument, "%s uses plain HTTP, which would expose the token. Use HTTPS; plain HTTP is only for a loopback address.", named(argument))
		}
		if !readyToken {
			return "", settingError(argument, "%s uses plain HTTP, which is not allowed with a real sign-in. Use HTTPS, or set %s.", named(argument), named("access_token"))
		}
	}
	return u.String(), nil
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
