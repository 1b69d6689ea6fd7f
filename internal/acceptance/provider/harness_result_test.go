package provider_test

import (
	"encoding/json"
	"net/http"
	"slices"
	"strings"
	"time"

	"terraform-provider-pim/internal/fixture"
)

// result is what one Terraform command said and sent. Its checks chain.
type result struct {
	t  testingT
	ok bool
	// raw is the output. text has its diagnostics and plain lines.
	raw, text   string
	diagnostics []diagnostic
	// changes holds the planned action, by address, of all that is not a no-op.
	changes  map[string]string
	imports  int
	outputs  map[string]any
	requests []fixture.Request
	waited   time.Duration
}

type diagnostic struct{ Severity, Summary, Detail string }

func (d diagnostic) String() string { return d.Severity + ": " + d.Summary + "\n" + d.Detail + "\n" }

func parseResult(t testingT, output string, ok bool) result {
	r := result{t: t, ok: ok, raw: output, changes: map[string]string{}, outputs: map[string]any{}}
	for line := range strings.Lines(output) {
		var event struct {
			Type       string
			Diagnostic diagnostic
			Change     struct {
				Resource  struct{ Addr string }
				Action    string
				Importing *struct{}
			}
			Outputs map[string]struct{ Value any }
		}
		if json.Unmarshal([]byte(line), &event) != nil {
			r.text += line
		}
		switch event.Type {
		case "diagnostic":
			r.diagnostics, r.text = append(r.diagnostics, event.Diagnostic), r.text+event.Diagnostic.String()
		case "planned_change":
			if event.Change.Importing != nil {
				r.imports++
			}
			if !slices.Contains([]string{"import", "noop", "move"}, event.Change.Action) {
				r.changes[event.Change.Resource.Addr] = event.Change.Action
			}
		case "outputs":
			for name, output := range event.Outputs {
				r.outputs[name] = output.Value
			}
		}
	}
	return r
}

func (r result) passes() result {
	r.t.Helper()
	if !r.ok {
		r.t.Fatalf("Terraform failed:\n%s", r.text)
	}
	return r
}

func (r result) isEmpty() result {
	r.t.Helper()
	if r.passes(); len(r.changes) > 0 {
		r.t.Fatalf("the plan is not empty: %v\n%s", r.changes, r.text)
	}
	return r
}

// plans checks that one resource, and no other, changes.
func (r result) plans(address, action string) result {
	r.t.Helper()
	if r.passes(); len(r.changes) != 1 || r.changes[address] != action {
		r.t.Fatalf("planned %v, want only %s of %s", r.changes, action, address)
	}
	return r
}

// find returns the diagnostics of a severity that have all the phrases.
func (r result) find(severity string, phrases ...string) (found []diagnostic) {
	for _, d := range r.diagnostics {
		if d.Severity == severity && !slices.ContainsFunc(phrases, func(p string) bool { return !strings.Contains(d.String(), p) }) {
			found = append(found, d)
		}
	}
	return found
}

// fails checks for one error with all the phrases.
func (r result) fails(phrases ...string) result {
	r.t.Helper()
	if r.ok || r.find("error", phrases...) == nil {
		r.t.Errorf("want an error with %q, got:\n%s", phrases, r.text)
	}
	return r
}

func (r result) warns(phrases ...string) result {
	r.t.Helper()
	if r.find("warning", phrases...) == nil {
		r.t.Errorf("want a warning with %q, got:\n%s", phrases, r.text)
	}
	return r
}

func (r result) neverSays(phrase string) result {
	r.t.Helper()
	if strings.Contains(r.text, phrase) {
		r.t.Errorf("want nothing about %q, got:\n%s", phrase, r.text)
	}
	return r
}

func (r result) isQuiet() result {
	r.t.Helper()
	if len(r.diagnostics) > 0 {
		r.t.Errorf("want no diagnostics, got:\n%s", r.text)
	}
	return r
}

func isPatch(request fixture.Request) bool { return request.Method == http.MethodPatch }

func (r result) patches() []fixture.Request {
	return slices.DeleteFunc(slices.Clone(r.requests), func(request fixture.Request) bool { return !isPatch(request) })
}

func (r result) sendsPatches(want int) result {
	r.t.Helper()
	if got := len(r.patches()); got != want {
		r.t.Errorf("sent %d PATCH requests, want %d:\n%s", got, want, r.log())
	}
	return r
}

func (r result) sendsRequests(want int) result {
	r.t.Helper()
	if got := len(r.requests); got != want {
		r.t.Errorf("sent %d requests, want %d:\n%s", got, want, r.log())
	}
	return r
}

func (r result) sendsAtMost(most int) result {
	r.t.Helper()
	if got := len(r.requests); got > most {
		r.t.Errorf("sent %d requests, want at most %d:\n%s", got, most, r.log())
	}
	return r
}

func (r result) saysOnly(count int) result {
	r.t.Helper()
	if len(r.diagnostics) != count {
		r.t.Errorf("want %d diagnostics, got:\n%s", count, r.text)
	}
	return r
}

func (r result) waitsBetween(least, most time.Duration) result {
	r.t.Helper()
	if r.waited < least || r.waited > most {
		r.t.Errorf("waited %s, want %s to %s:\n%s", r.waited, least, most, r.log())
	}
	return r
}

func (r result) neverWaits() result {
	r.t.Helper()
	return r.waitsBetween(0, 0)
}

func (r result) outputHolds(name, want string) result {
	r.t.Helper()
	if !contains(r.outputs[name], decode(`{"value":` + want + `}`)["value"]) {
		r.t.Errorf("output %s\n is   %s\n want %s", name, encode(r.outputs[name]), want)
	}
	return r
}

func (r result) log() string {
	var b strings.Builder
	for _, request := range r.requests[:min(len(r.requests), 40)] {
		b.WriteString("  " + request.Method + " " + request.Path + " " + request.Query.Get("$filter") + " " + http.StatusText(request.Status) + "\n")
	}
	return b.String()
}

// says checks plain output, however Terraform has wrapped its lines.
func (r result) says(phrases ...string) result {
	r.t.Helper()
	for _, phrase := range phrases {
		if r.count(phrase) == 0 {
			r.t.Errorf("want %q, got:\n%s", phrase, r.text)
		}
	}
	return r
}

func (r result) count(phrase string) int {
	return strings.Count(strings.Join(strings.Fields(r.text), " "), phrase)
}
