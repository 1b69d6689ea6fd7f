package transport

import (
	"bytes"
	"context"
	"encoding/json"
)

// rawItem keeps an item whole, and its id for paging to drop repeats by.
type rawItem struct {
	id   string
	data json.RawMessage
}

func (r rawItem) ItemID() string { return r.id }

func (r *rawItem) UnmarshalJSON(data []byte) error {
	var head struct {
		ID string `json:"id"`
	}
	if err := json.Unmarshal(data, &head); err != nil {
		return err
	}
	r.id, r.data = head.ID, bytes.Clone(data)
	return nil
}

// ListRaw is List for a caller that keeps the items as they were sent.
func (c *Client) ListRaw(ctx context.Context, request Call) ([]json.RawMessage, error) {
	items, err := List[rawItem](ctx, c, request)
	if err != nil {
		return nil, err
	}
	raw := make([]json.RawMessage, len(items))
	for i, item := range items {
		raw[i] = item.data
	}
	return raw, nil
}
