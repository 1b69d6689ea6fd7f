package main

import (
	"fmt"
	"net/http"
	"net/http/httptest"
	"strings"
)

// measureLimits points the provider at a server whose list goes past each limit in turn.
func measureLimits(b bench) error {
	fmt.Print("\nRefusing a list that is too large.\n\n| Answer | Time | Provider memory |\n|---|---|---|\n")
	bigItem := `{"policy":{"rules":[{"padding":"` + strings.Repeat("x", 1<<20) + `"}]}}`
	for _, answer := range []struct {
		name, item string
		count      int
		pages      bool
	}{
		{"One page of a million `{}`", "{}", 1_000_000, false},
		{"One item of three million values", `{"policy":{"rules":[` + strings.Repeat("{},", 3_000_000) + "{}]}}", 1, false},
		{"One page of 100 MB", bigItem, 100, false},
		{"Pages of 10 MB without end", bigItem, 10, true},
	} {
		items := strings.Repeat(answer.item+",", answer.count-1) + answer.item
		server := httptest.NewServer(http.HandlerFunc(func(w http.ResponseWriter, r *http.Request) {
			next := ""
			if answer.pages {
				next = `"@odata.nextLink":"http://` + r.Host + `/next",`
			}
			fmt.Fprint(w, "{", next, `"value":[`, items, "]}")
		}))
		r := b.newRig(rolePolicies(1), 0, true)
		if r.err == nil {
			r.workspace.Env, r.refusal = append(r.workspace.Env, "PIM_GRAPH_ENDPOINT="+server.URL), "more than any tenant holds"
		}
		c := r.terraform("plan")
		server.Close()
		if err := r.close(); err != nil {
			return err
		}
		fmt.Printf("| %s | %s | %d MB |\n", answer.name, seconds(c.wall), c.megabytes())
	}
	return nil
}
