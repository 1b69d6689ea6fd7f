package auth

import "strings"

// target is one service, as the settings describe it.
type target struct {
	name                            string
	endpointArgument, tokenArgument string

	endpoint, audience string
	given              bool // the endpoint was set, and is not there by default
	local              bool
	ready              *method // nil without a ready token
}

// targets checks every value that was given for a service, whether or not the service can be used.
func targets(s Settings, c cloud) (graph, arm target, err error) {
	graph, err = target{
		name: "Microsoft Graph", endpointArgument: "graph_endpoint", tokenArgument: "access_token",
		endpoint: c.graph, audience: c.graph,
	}.with(s.GraphEndpoint, s.AccessToken)
	if err != nil {
		return target{}, target{}, err
	}
	arm, err = target{
		name: "Azure Resource Manager", endpointArgument: "arm_endpoint", tokenArgument: "arm_access_token",
		endpoint: c.arm, audience: c.armAudience,
	}.with(s.ARMEndpoint, s.ARMAccessToken)
	return graph, arm, err
}

// with applies an endpoint and a ready token, either of which may be unset.
func (t target) with(endpoint, token string) (target, error) {
	if endpoint != "" {
		u, err := serviceEndpoint(t.endpointArgument, endpoint, t.endpoint)
		if err != nil {
			return target{}, err
		}
		t.given, t.local = true, isLoopback(u)
		// Another host is its own audience, so it is never sent a token that the cloud would accept.
		if u.String() != t.endpoint {
			t.endpoint, t.audience = u.String(), u.String()
		}
	}
	if token != "" {
		ready, err := readyToken(t.tokenArgument, token)
		if err != nil {
			return target{}, err
		}
		t.ready = &ready
	}
	return t, nil
}

func (t target) scope() string { return t.audience + "/.default" }

// withheldBy keeps a rehearsal against the other service from reaching a real tenant through this one.
func (t target) withheldBy(other target) bool { return other.local && !t.given }

// checkEndpoint says why the endpoint must not be used, if there is a reason.
func (t target) checkEndpoint(other target) error {
	if t.withheldBy(other) {
		return settingError(t.endpointArgument,
			"%s is on this machine and %s is not set, so %s is not used: a rehearsal must not reach a real tenant. To rehearse, set %s and %s for the local server. To reach the tenant, unset %s.",
			named(other.endpointArgument), named(t.endpointArgument), t.name, t.endpointArgument, named(t.tokenArgument), other.endpointArgument)
	}
	if strings.HasPrefix(t.endpoint, "http:") && t.ready == nil {
		return settingError(t.endpointArgument, "%s uses plain HTTP, which is not allowed with a real sign-in. Use HTTPS, or set %s.",
			named(t.endpointArgument), named(t.tokenArgument))
	}
	return nil
}
