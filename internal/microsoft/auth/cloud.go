package auth

import "strings"

// cloud holds base URLs, none with a trailing slash, and the audience of Resource Manager's tokens.
type cloud struct {
	graph, login string
	arm          string
	armAudience  string // its trailing slash is part of it
}

// chooseCloud takes the named cloud's hosts, with authority_host if that is set.
func chooseCloud(s Settings) (cloud, error) {
	c, err := cloudNamed(s.Environment)
	if err != nil || s.AuthorityHost == "" {
		return c, err
	}
	c.login, err = authorityHost(s.AuthorityHost)
	return c, err
}

func cloudNamed(name string) (cloud, error) {
	switch strings.ToLower(name) {
	case "", "global", "public":
		return cloud{
			graph: "https://graph.microsoft.com", login: "https://login.microsoftonline.com",
			arm: "https://management.azure.com", armAudience: "https://management.core.windows.net/",
		}, nil
	case "usgovernmentl4", "usgovernment":
		return usGovernment("https://graph.microsoft.us"), nil
	case "usgovernmentl5", "dod":
		return usGovernment("https://dod-graph.microsoft.us"), nil
	case "china":
		return cloud{
			graph: "https://microsoftgraph.chinacloudapi.cn", login: "https://login.chinacloudapi.cn",
			arm: "https://management.chinacloudapi.cn", armAudience: "https://management.core.chinacloudapi.cn/",
		}, nil
	}
	return cloud{}, settingError("environment",
		"%s is %q, which is not a known cloud. Use global (or public), usgovernmentl4 (or usgovernment), usgovernmentl5 (or dod), or china.",
		named("environment"), name)
}

// usGovernment serves both levels, which differ only in Graph's host.
func usGovernment(graph string) cloud {
	return cloud{
		graph: graph, login: "https://login.microsoftonline.us",
		arm: "https://management.usgovcloudapi.net", armAudience: "https://management.core.usgovcloudapi.net/",
	}
}
