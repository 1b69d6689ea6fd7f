// Package graph speaks Microsoft Graph's routes and wire format for PIM policies.
package graph

import (
	"cmp"
	"encoding/json"
	"fmt"
	"strings"

	"terraform-provider-pim/internal/microsoft/transport"
)

// Version is a Graph API version.
type Version string

const (
	V1   Version = "v1.0"
	Beta Version = "beta"
)

// ParseVersion reads a version in any letter case. "" is the default.
func ParseVersion(text string) (Version, error) {
	switch version := Version(strings.ToLower(strings.TrimSpace(text))); version {
	case "", V1:
		return V1, nil
	case Beta:
		return Beta, nil
	}
	return "", fmt.Errorf("%q is not a version of Graph. Write %q or %q", text, V1, Beta)
}

// Client is safe for concurrent use.
type Client struct {
	http    *transport.Client
	version Version
}

// NewClient takes an endpoint without the version. The version "" is the default.
func NewClient(version Version, o transport.Options) (*Client, error) {
	version = cmp.Or(version, V1)
	o.Endpoint += "/" + string(version)
	http, err := transport.NewClient(transport.Service{Name: "Graph", RequestIDHeader: "request-id", ReadComplaint: readComplaint}, o)
	if err != nil {
		return nil, err
	}
	return &Client{http: http, version: version}, nil
}

// Version is the API version that the client speaks.
func (c *Client) Version() Version { return c.version }

func readComplaint(body []byte) transport.Complaint {
	var envelope struct {
		Error struct {
			Code, Message string
			InnerError    struct {
				RequestID string `json:"request-id"`
			}
		}
	}
	// A gateway's error page has no envelope; the status still says enough.
	_ = json.Unmarshal(body, &envelope)
	var nested struct{ ErrorCode, Message string }
	_ = json.Unmarshal([]byte(envelope.Error.Message), &nested)
	return transport.Complaint{
		Code: envelope.Error.Code, InnerCode: nested.ErrorCode, Message: cmp.Or(nested.Message, envelope.Error.Message),
		RequestID: envelope.Error.InnerError.RequestID,
	}
}
