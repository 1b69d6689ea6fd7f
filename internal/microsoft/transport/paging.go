package transport

import (
	"bytes"
	"cmp"
	"context"
	"encoding/json"
	"errors"
	"net/http"
	"net/url"
	"strings"
)

// The limits of one list, all its pages together. The largest real one, the
// policies of an Azure scope, has about 1,000 items in 9 MB.
const (
	maxItems = 50_000
	maxBytes = 48 << 20
	// maxValues bounds what the items hold, which costs far more in memory than in bytes.
	maxValues = 2_000_000
	maxPages  = 500
	// A service may send a few empty pages, but not many in a row.
	maxPagesWithNothingNew = 5
)

// Item is an item of a collection.
type Item interface{ ItemID() string }

type page[T Item] struct {
	items    []T
	nextLink string
	size     listSize
}

type listSize struct{ items, bytes, values int }

func (s listSize) plus(more listSize) listSize {
	return listSize{s.items + more.items, s.bytes + more.bytes, s.values + more.values}
}

func (c *Client) checkSize(s listSize) error {
	const refusal = "list has more than %d %s, which is more than any tenant holds"
	switch {
	case s.items > maxItems:
		return c.refuse(refusal, maxItems, "items")
	case s.bytes > maxBytes:
		return c.refuse(refusal, maxBytes>>20, "MiB")
	case s.values > maxValues:
		return c.refuse(refusal, maxValues, "values")
	}
	return nil
}

// decodePage goes item by item, so that it stops at the first that takes the list past a limit.
func decodePage[T Item](c *Client, body []byte, before listSize) (p page[T], err error) {
	p.size = before.plus(listSize{bytes: len(body), values: bytes.Count(body, []byte(","))})
	if err := c.checkSize(p.size); err != nil {
		return p, err
	}
	if !json.Valid(body) {
		return p, errors.New("it is not JSON, or is cut off")
	}
	decoder := json.NewDecoder(bytes.NewReader(body))
	if open, _ := decoder.Token(); open != json.Delim('{') {
		return p, errNoList
	}
	for decoder.More() && err == nil {
		switch name, _ := decoder.Token(); name {
		case "value":
			err = p.decodeItems(c, decoder)
		case "@odata.nextLink", "nextLink":
			err = decoder.Decode(&p.nextLink)
		default:
			err = decoder.Decode(new(json.RawMessage))
		}
	}
	if err == nil && p.items == nil {
		err = errNoList
	}
	return p, err
}

var errNoList = errors.New("it holds no list")

func (p *page[T]) decodeItems(c *Client, decoder *json.Decoder) error {
	if open, _ := decoder.Token(); open != json.Delim('[') {
		return errNoList
	}
	for p.items = []T{}; decoder.More(); {
		var item T
		p.size.items++
		if err := cmp.Or(c.checkSize(p.size), decoder.Decode(&item)); err != nil {
			return err
		}
		p.items = append(p.items, item)
	}
	_, err := decoder.Token()
	return err
}

// List follows a collection to its end, and returns each item once.
func List[T Item](ctx context.Context, c *Client, request Call) ([]T, error) {
	var items []T
	var current page[T]
	var size listSize
	var idlePages int
	seen := map[string]bool{}
	request.Method = http.MethodGet
	request.Decode = func(body []byte) (err error) {
		current, err = decodePage[T](c, body, size)
		return err
	}
	for range maxPages {
		if err := c.Send(ctx, request); err != nil {
			return nil, err
		}
		request.Answered = nil // A list is as old as its first page.
		size = current.size
		idlePages++
		for _, item := range current.items {
			if id := item.ItemID(); id == "" || !seen[id] {
				seen[id], items, idlePages = true, append(items, item), 0
			}
		}
		if current.nextLink == "" {
			return items, nil
		}
		if idlePages >= maxPagesWithNothingNew {
			break
		}
		next, err := url.Parse(current.nextLink)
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
