package graph

import (
	"context"

	"terraform-provider-pim/internal/microsoft/transport"
	"terraform-provider-pim/internal/pim/reference"
)

type wireContext struct {
	ID          string `json:"id"`
	DisplayName string `json:"displayName"`
	IsAvailable bool   `json:"isAvailable"`
}

func (w wireContext) ItemID() string { return w.ID }

func (c *Client) contexts() transport.Call {
	return transport.Call{URL: c.http.Address("", "identity", "conditionalAccess", "authenticationContextClassReferences"), Permission: PermissionReadContexts}
}

func (c *Client) accessPolicies() transport.Call {
	return transport.Call{URL: c.http.Address("", "identity", "conditionalAccess", "policies"), Permission: PermissionReadAccess}
}

func (c *Client) Contexts(ctx context.Context) ([]reference.Context, error) {
	return listAs(ctx, c, c.contexts(), func(w wireContext) reference.Context {
		return reference.Context{ID: w.ID, Name: w.DisplayName, Published: w.IsAvailable}
	})
}

// MayHideAccessPolicies reports whether AccessPolicies may lack those that use preview features, as is reported of v1.0.
func (c *Client) MayHideAccessPolicies() bool { return c.version != Beta }

// AccessPolicies lists them all: the tenant has one request a second for them.
func (c *Client) AccessPolicies(ctx context.Context) ([]reference.AccessPolicy, error) {
	return listAs(ctx, c, c.accessPolicies(), wireAccessPolicy.decode)
}

func listAs[Wire transport.Item, T any](ctx context.Context, c *Client, request transport.Call, decode func(Wire) T) ([]T, error) {
	listed, err := transport.List[Wire](ctx, c.http, request)
	items := make([]T, len(listed))
	for i, item := range listed {
		items[i] = decode(item)
	}
	return items, err
}
