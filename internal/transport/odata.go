package transport

import (
	"net/url"
	"strings"
)

// Quote makes text a string of an OData filter, whatever it holds.
func Quote(text string) string { return "'" + strings.ReplaceAll(text, "'", "''") + "'" }

// Filter escapes a filter for a URL's query. Not every service reads + as a space.
func Filter(filter string) string {
	return "$filter=" + strings.ReplaceAll(url.QueryEscape(filter), "+", "%20")
}
