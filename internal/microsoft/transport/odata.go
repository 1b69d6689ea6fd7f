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

// In matches a property with any of the values.
func In(property string, values []string) string {
	quoted := make([]string, len(values))
	for i, value := range values {
		quoted[i] = Quote(value)
	}
	return property + " in (" + strings.Join(quoted, ",") + ")"
}
