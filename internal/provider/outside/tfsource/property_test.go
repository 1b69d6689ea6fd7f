package tfsource

import (
	"flag"
	"fmt"
	"maps"
	"os"
	"slices"
	"strings"
	"testing"

	"pgregory.net/rapid"
)

// TestMain fixes the seed. The command line can still give another.
func TestMain(m *testing.M) {
	if err := flag.Set("rapid.seed", "1"); err != nil {
		panic(err)
	}
	os.Exit(m.Run())
}

// routes carry a VALUE along unchanged. LOCAL is a new local that holds it.
var routes = []string{
	`(VALUE)`, `"${VALUE}"`, `LOCAL`, `[{ decoy = 1 }, VALUE][1]`, `{ decoy = { decoy = 1 }, it = VALUE }.it`,
	`{ it = LOCAL }["it"]`, `(var.flag ? VALUE : null)`, `(var.flag ? {} : LOCAL)`, `merge(VALUE, var.more)`,
	`merge([{}, VALUE]...)`, `try(VALUE, null)`, `coalesce(var.more, VALUE)`, `lookup({ it = VALUE }, "it", null)`,
	`{ for k, v in VALUE : k => v }`,
}

// writer draws a configuration.
type writer struct {
	t      *rapid.T
	locals []string
}

// object writes some of the names, and a wrong one at the end of the path if there is one.
func (w *writer) object(names Names, wrongAt []string, isWrong bool) string {
	var items []string
	for _, name := range slices.Sorted(maps.Keys(names)) {
		onPath := isWrong && len(wrongAt) > 0 && wrongAt[0] == name
		switch {
		case onPath:
			items = append(items, name+" = "+w.object(names[name], wrongAt[1:], true))
		case !rapid.Bool().Draw(w.t, name):
		case names[name] == nil:
			items = append(items, name+" = true")
		default:
			items = append(items, name+" = "+w.object(names[name], nil, false))
		}
	}
	if isWrong && len(wrongAt) == 0 {
		items = append(items, rapid.SampledFrom([]string{`wrong = 1`, `"wrong" = null`, `("wrong") : {}`}).Draw(w.t, "spelling"))
	}
	return w.route("{\n" + strings.Join(items, "\n") + "\n}")
}

func (w *writer) route(expr string) string {
	for _, route := range rapid.SliceOfN(rapid.SampledFrom(routes), 0, 3).Draw(w.t, "route") {
		if strings.Contains(route, "LOCAL") {
			name := fmt.Sprint("l", len(w.locals))
			w.locals = append(w.locals, name+" = "+expr)
			expr = strings.Replace(route, "LOCAL", "local."+name, 1)
		} else {
			expr = strings.Replace(route, "VALUE", expr, 1)
		}
	}
	return expr
}

func (w *writer) configuration(wrongAt []string, isWrong bool) tree {
	expr := w.object(activationNames, wrongAt, isWrong)
	tiers := "{ a = { note = 1, activation = " + expr + " }, b = { roles = [] } }"
	files := rapid.SampledFrom([]tree{
		activation(expr),
		activation(tiers + "[var.tier].activation"),
		eachActivation(tiers, "try(each.value.activation, null)"),
		throughModule("type = any", "x = "+expr),
	}).Draw(w.t, "arrival")
	return files.with("locals.tf", locals(w.locals...))
}

func TestOneWrongNameIsFoundByAnyRoute(t *testing.T) {
	paths := [][]string{{}, {"enablement"}, {"expiration"}, {"approval"}, {"approval", "approvers"}}
	rapid.Check(t, func(rt *rapid.T) {
		wrongAt := rapid.SampledFrom(paths).Draw(rt, "depth")
		isWrong := rapid.IntRange(0, 4).Draw(rt, "clean if 4") < 4
		files := (&writer{t: rt}).configuration(wrongAt, isWrong)

		c := Read(files.write(t))
		found, _ := c.UnknownNames(knownNames)
		if !c.Complete || isWrong != (len(found) > 0) || len(found) > 1 {
			rt.Fatalf("complete %t, found %+v in %s", c.Complete, found, files)
		}
		for _, unknown := range found {
			line := strings.Split(files[unknown.File], "\n")[unknown.Line-1]
			if unknown.Name != "wrong" || !strings.Contains(line, "wrong") || !slices.Equal(unknown.Path[1:], wrongAt) {
				rt.Fatalf("found %+v in %s", unknown, files)
			}
		}
	})
}
