// Package arm speaks Azure Resource Manager's routes and wire format for the PIM policies of Azure roles.
package arm

import (
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"regexp"
	"slices"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/policy"
)

const (
	stableVersion = "2020-10-01"
	// previewVersion also shows the members who are excepted from an expiration rule.
	previewVersion     = "2024-09-01-preview"
	definitionsVersion = "2022-04-01"
)

// The built-in roles that allow a request, for the errors that say so.
const (
	RoleToRead  = "Reader"
	RoleToWrite = "User Access Administrator or Owner"
)

// Service is what messages call it.
const Service = "Azure"

// Client is safe for concurrent use.
type Client struct {
	http    *transport.Client
	version string
}

func NewClient(preview bool, o transport.Options) (*Client, error) {
	http, err := transport.NewClient(transport.Service{Name: Service, RequestIDHeader: "x-ms-request-id", ReadComplaint: readComplaint}, o)
	if err != nil {
		return nil, err
	}
	if preview {
		return &Client{http: http, version: previewVersion}, nil
	}
	return &Client{http: http, version: stableVersion}, nil
}

// readComplaint takes an envelope, an object with only a message, or a bare string. Of a page of HTML the status says enough.
func readComplaint(body []byte) transport.Complaint {
	var text string
	if json.Unmarshal(body, &text) == nil {
		return transport.Complaint{Message: text}
	}
	var envelope struct {
		Code, Message string
		Error         struct{ Code, Message string }
	}
	_ = json.Unmarshal(body, &envelope)
	return transport.Complaint{Code: cmp.Or(envelope.Error.Code, envelope.Code), Message: cmp.Or(envelope.Error.Message, envelope.Message)}
}

// address builds every route from the scope, since the ids that ARM returns are not all routes.
func (c *Client) address(scope, query string, below ...string) string {
	segments := strings.Split(strings.TrimPrefix(scope, "/"), "/")
	if len(below) > 0 {
		segments = slices.Concat(segments, []string{"providers", "Microsoft.Authorization"}, below)
	}
	return c.http.Address(query, segments...)
}

// RoleDefinition is an Azure role.
type RoleDefinition struct {
	GUID       string `json:"name"`
	Properties struct {
		RoleName string `json:"roleName"`
	} `json:"properties"`
}

func (r RoleDefinition) ItemID() string { return r.GUID }

func (c *Client) roleDefinitions(scope string) transport.Call {
	return transport.Call{URL: c.address(scope, "api-version="+definitionsVersion, "roleDefinitions"), Permission: RoleToRead}
}

// RoleDefinitions lists every role, so that one request serves all of a scope's names, and a slip gets the nearest.
func (c *Client) RoleDefinitions(ctx context.Context, scope string) ([]RoleDefinition, error) {
	return transport.List[RoleDefinition](ctx, c.http, c.roleDefinitions(scope))
}

var (
	scopeVersions = map[policy.ScopeKind]string{
		policy.ManagementGroup: "2020-05-01", policy.Subscription: "2022-12-01", policy.ResourceGroup: "2021-04-01", policy.Resource: "2021-04-01",
	}
	versionPattern = regexp.MustCompile(`\b\d{4}-\d\d-\d\d(-preview)?\b`)
)

// SaysDeleted reports whether an error of ReadScope says that the scope is not there.
// A 404 alone does not: ARM also gives it for an API version that a type lacks, and a proxy for anything.
func SaysDeleted(err error) bool {
	refusal, ok := errors.AsType[*transport.Error](err)
	return ok && refusal.Status == http.StatusNotFound && strings.HasSuffix(strings.ToLower(refusal.Code), "notfound")
}

// ReadScope asks for the scope itself, to learn whether it is there.
func (c *Client) ReadScope(ctx context.Context, scope string) error {
	read := func(version string) error {
		return c.http.Send(ctx, transport.Call{
			Method: http.MethodGet, URL: c.address(scope, "api-version="+version), Permission: RoleToRead, Decode: func([]byte) error { return nil },
		})
	}
	first := scopeVersions[policy.KindOfScope(scope)]
	err := read(first)
	// Each type of resource has versions of its own, which a refusal lists.
	if refusal, ok := errors.AsType[*transport.Error](err); ok && (refusal.Status == http.StatusBadRequest || transport.HasCode(err, policy.CodeNoSuchVersion)) {
		versions := versionPattern.FindAllString(refusal.Message, -1)
		if others := slices.DeleteFunc(versions, func(version string) bool { return version == first }); len(others) > 0 {
			return read(slices.Max(others))
		}
	}
	return err
}
