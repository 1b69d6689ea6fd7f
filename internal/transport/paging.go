package transport

import (
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
)

const (
	maxPages = 500
	// A service may send a few empty pages, but not many in a row.
	maxPagesWithNothingNew = 5
	maxListSize            = 2 * maxBodySize
)

// Item is an item of a collection.
type Item interface{ ItemID() string }

type page[T Item] struct {
	Value    *[]T   `json:"value"`
	NextLink string `json:"@odata.nextLink"`
}

func decodePage[T Item](body []byte) (page[T], error) {
	var p page[T]
	if err := json.Unmarshal(body, &p); err != nil {
		return p, err
	}
	if p.Value == nil {
		return p, errors.New("it holds no list")
	}
	return p, nil
}

// List follows a collection to its end, and returns each item once.
func List[T Item](ctx context.Context, c *Client, request Call) ([]T, error) {
	var items []T
	var current page[T]
	var size, idlePages int
	seen := map[string]bool{}
	request.Method = http.MethodGet
	request.Decode = func(body []byte) (err error) {
		if current, err = decodePage[T](body); err == nil {
			size += len(body)
		}
		return err
	}
	for range maxPages {
		if err := c.Send(ctx, request); err != nil {
			return nil, err
		}
		request.Answered = nil // A list is as old as its first page.
		idlePages++
		for _, item := range *current.Value {
			if id := item.ItemID(); id == "" || !seen[id] {
				seen[id], items, idlePages = true, append(items, item), 0
			}
		}
		if current.NextLink == "" {
			return items, nil
		}
		if idlePages >= maxPagesWithNothingNew || size > maxListSize {
			break
		}
		next, err := url.Parse(current.NextLink)
		if err != nil {
			return nil, c.refuse("answer has a nextLink that is not a URL")
		}
		if err := c.checkOrigin("nextLink", next); err != nil {
			return nil, err
		}
		request.URL = escapeSpaces(next)
	}
	return nil, c.refuse("list of results does not end")
}

// escapeSpaces mends a link that repeats the filter as it was written, which
// would break the request line.
func escapeSpaces(link *url.URL) string {
	link.RawQuery = strings.ReplaceAll(link.RawQuery, " ", "%20")
	return link.String()
}
