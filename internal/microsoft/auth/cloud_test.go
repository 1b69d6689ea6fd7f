package auth_test

import (
	"testing"

	"terraform-provider-pim/internal/microsoft/auth"
)

func TestClouds(t *testing.T) {
	// azidentity would follow this if the cloud were not given to it.
	t.Setenv("AZURE_AUTHORITY_HOST", "https://elsewhere.test")
	for _, tc := range []struct {
		names        []string
		graph, login string
	}{
		{[]string{"", "global", " Public "}, "graph.microsoft.com", "login.microsoftonline.com"},
		{[]string{"usgovernmentl4", "USGovernment"}, "graph.microsoft.us", "login.microsoftonline.us"},
		{[]string{"usgovernmentl5", "DoD"}, "dod-graph.microsoft.us", "login.microsoftonline.us"},
		{[]string{"china"}, "microsoftgraph.chinacloudapi.cn", "login.chinacloudapi.cn"},
	} {
		for _, name := range tc.names {
			n := &network{}
			c := n.connect(t, auth.Settings{}, app(vars{"ARM_ENVIRONMENT": name, "ARM_CLIENT_SECRET": secret}))
			wantEqual(t, "endpoint", c.Graph.Endpoint, "https://"+tc.graph)
			wantToken(t, c, issuedToken)
			n.wantGrant(t, vars{"scope": "https://" + tc.graph + "/.default"})
			for _, r := range n.requests {
				wantEqual(t, "login host", r.URL.Scheme+"://"+r.URL.Host, "https://"+tc.login)
			}
		}
	}
	wantSettingError(t, auth.Settings{Environment: "germany"}, nil, "environment", `"germany"`, "usgovernmentl4")
}

func TestGraphEndpoint(t *testing.T) {
	for given, want := range map[string]string{
		"https://graph.test":        "https://graph.test",
		"HTTPS://Graph.Test:443/":   "https://graph.test",
		"https://graph.test/Proxy/": "https://graph.test/Proxy",
		"http://127.0.0.1:8080/":    "http://127.0.0.1:8080",
		"http://[::1]:8080":         "http://[::1]:8080",
		"http://LocalHost:8080":     "http://localhost:8080",
	} {
		c := new(network).connect(t, auth.Settings{GraphEndpoint: given, AccessToken: "t"}, nil)
		wantEqual(t, "endpoint", c.Graph.Endpoint, want)
		wantEqual(t, "scope", c.Graph.Scope, want+"/.default")
	}
	for given, phrase := range map[string]string{
		"graph.test":                     "not an HTTPS URL",
		"ftp://graph.test":               "not an HTTPS URL",
		"https://":                       "not an HTTPS URL",
		"https://u:s3cr3t@graph.test:x":  "not an HTTPS URL",
		"https://u:s3cr3t@graph.test":    "password",
		"https://graph.test/v1.0":        "api_version",
		"https://graph.test/Beta/":       "api_version",
		"https://graph.test?key=s3cr3t":  "query",
		"https://graph.test#":            "fragment",
		"http://graph.test":              "loopback",
		"http://localhost.graph.test":    "loopback",
		"http://127.0.0.1.graph.test:80": "loopback",
	} {
		wantSettingError(t, auth.Settings{GraphEndpoint: given, AccessToken: "t"}, nil, "graph_endpoint", phrase)
	}
	wantSettingError(t, auth.Settings{GraphEndpoint: "http://127.0.0.1:8080", ClientSecret: secret}, app(nil), "graph_endpoint", "access_token")
}

func TestAuthorityHost(t *testing.T) {
	n := &network{}
	wantToken(t, n.connect(t, auth.Settings{AuthorityHost: "https://login.test/", ClientSecret: secret}, app(nil)), issuedToken)
	wantEqual(t, "instance discoveries", len(n.sentTo("/discovery/instance")), 0)
	for _, r := range n.requests {
		wantEqual(t, "host", r.URL.Host, "login.test")
	}

	for given, phrase := range map[string]string{
		"login.test":                     "not an HTTPS URL",
		"http://127.0.0.1:8080":          "HTTPS",
		"https://login.test/" + tenantID: "tenant_id",
	} {
		wantSettingError(t, auth.Settings{AuthorityHost: given, ClientSecret: secret}, app(nil), "authority_host", phrase)
	}
}
