package planjson

import (
	"errors"
	"io"
	"io/fs"
	"strings"
	"testing"
	"testing/iotest"
)

// repeated gives a text many times without holding them all.
func repeated(text string, times int) io.Reader {
	parts := make([]io.Reader, times)
	for i := range parts {
		parts[i] = strings.NewReader(text)
	}
	return io.MultiReader(parts...)
}

// planWith has a list of items between two texts.
func planWith(before, item string, items int, after string) io.Reader {
	return io.MultiReader(strings.NewReader(`{"format_version":"1.2","planned_values":{},`+before), repeated(item+",", items-1), strings.NewReader(item+after+"}"))
}

func quoted(size int) string { return `"` + strings.Repeat("a", size) + `"` }

func TestAPlanPastALimitIsRefusedByThatLimit(t *testing.T) {
	const changes, modules = `"resource_changes":[`, `"prior_state":{"values":{"root_module":{"child_modules":[`
	nested := func(depth int) string { return strings.Repeat("[", depth) + strings.Repeat("]", depth) }
	change := func(kind string, size int) string {
		return `{"type":"` + kind + `","change":{"actions":["no-op"],"after":{"a":` + quoted(size) + `}}}`
	}
	for name, c := range map[string]struct {
		plan io.Reader
		// limit is "" for a plan that is within them all.
		limit string
	}{
		"the most resources":         {planWith(changes, "{}", maxResources, "]"), ""},
		"one resource more":          {planWith(changes, "{}", maxResources+1, "]"), "30000 resources"},
		"too many replacements":      {planWith(changes, `{"type":"pim_role_policy","change":{"actions":["delete","create"]}}`, maxResources/2+1, "]"), "30000 resources, where"},
		"three million {}":           {planWith(changes, "{}"+strings.Repeat(",{}", 999), 3000, "]"), "30000 resources"},
		"as many deferred":           {planWith(`"deferred_changes":[`, "{}", maxResources+1, "]"), "30000 resources"},
		"spread over modules":        {planWith(modules, `{"resources":[{}`+strings.Repeat(",{}", 999)+"]}", 3000, "]}}}"), "2000000 fields"},
		"the deepest nesting":        {planWith(`"x":`, nested(maxDepth-1), 1, ""), ""},
		"one level more":             {planWith(`"x":`, nested(maxDepth), 1, ""), "200 levels"},
		"brackets in a string":       {planWith(`"x":`, `"\\\"`+strings.Repeat("[", 2*maxDepth)+`"`, 1, ""), ""},
		"a long string":              {planWith(`"x":`, quoted(maxValueBytes+2*readSize), 1, ""), "32 MiB in one value"},
		"a long list that is kept":   {planWith(`"variables":{"v":{"value":[`, quoted(1<<20), 33, "]}}"), "32 MiB in one value"},
		"a long list that is unused": {planWith(`"x":[`, quoted(1<<20), 33, "]"), ""},
		"a large foreign resource":   {planWith(changes, change("local_file", 2<<20), 1, "]"), ""},
		"a large PIM resource":       {planWith(changes, change("pim_role_policy", 2<<20), 1, "]"), "1 MiB in one PIM resource"},
		"much text":                  {planWith(changes, change("pim_role_policy", 1<<19), 129, "]"), "64 MiB of text"},
	} {
		t.Run(name, func(t *testing.T) {
			_, err := Parse("plan.json", c.plan)
			if c.limit == "" && err != nil || c.limit != "" && (err == nil || !strings.Contains(err.Error(), "plan.json is past the limit of "+c.limit)) {
				t.Errorf("got %v, want the limit %q", err, c.limit)
			}
		})
	}
}

// Reading up to these two limits would take seconds, so the decoder starts just short of them.
func TestTheLimitsOnTotalSize(t *testing.T) {
	var into struct {
		Text string `json:"text"`
	}
	text := `{"text":` + quoted(100) + "}"
	nearlyFull := NewDecoder(strings.NewReader(text))
	nearlyFull.keptBytes = maxKeptBytes - 100
	if limit, ok := errors.AsType[*LimitError](nearlyFull.Decode(&into)); !ok || limit.Limit != 256 {
		t.Errorf("what is kept gave %v", limit)
	}
	nearlyRead := &limitedText{text: strings.NewReader(text), size: maxBytes - 100, decoded: func() int64 { return maxBytes - 100 }}
	if _, err := io.ReadAll(nearlyRead); err == nil || !strings.Contains(err.Error(), "1024 MiB in all") {
		t.Errorf("the whole text gave %v", err)
	}
}

func TestAReadThatFailsIsNotBlamedOnThePlan(t *testing.T) {
	for _, items := range []int{1, 3} { // Before and after the start that is searched.
		_, err := Parse("plan.json", io.MultiReader(strings.NewReader(`{"x":[`), repeated(quoted(startSize/2)+",", items), iotest.ErrReader(&fs.PathError{Op: "read", Err: errors.New("disk on fire")})))
		if err == nil || !strings.Contains(err.Error(), "cannot be read") || !strings.Contains(err.Error(), "disk on fire") {
			t.Errorf("got %v", err)
		}
	}
}
