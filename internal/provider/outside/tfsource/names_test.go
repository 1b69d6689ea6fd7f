package tfsource

import (
	"fmt"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
)

var (
	activationNames = Names{
		"enablement": {"require_ticket": nil, "require_mfa": nil},
		"expiration": {"maximum_duration": nil},
		"approval":   {"required": nil, "approvers": {"user_ids": nil, "group_ids": nil}},
	}
	knownNames = map[string]Names{
		"pim_role_policy": {
			"role": nil, "activation": activationNames,
			"eligible_assignment": {"expiration": {"required": nil, "maximum_duration": nil}},
		},
		"data.pim_baseline": {"role_groups": {"name": nil, "roles": nil}},
	}
)

// activation is a root module whose one policy has the given activation.
func activation(expr string, localValues ...string) tree {
	return tree{"main.tf": policy("a", "activation = "+expr) + locals(localValues...)}
}

func eachActivation(forEach, expr string) tree {
	return tree{"main.tf": policy("a", "for_each = "+forEach, "activation = "+expr)}
}

// throughModule passes arguments to a module whose policy has var.x as its activation.
func throughModule(variable string, arguments ...string) tree {
	return tree{
		"main.tf":   moduleCall("m", "./m", arguments...),
		"m/main.tf": hclBlock(`variable "x"`, variable) + policy("a", "activation = var.x"),
	}
}

func (files tree) with(name, content string) tree {
	files[name] = content
	return files
}

func unknownNames(t *testing.T, files tree) string {
	t.Helper()
	c := Read(files.write(t))
	if _, isBroken := files["broken_override.tf"]; c.Complete == isBroken {
		t.Fatalf("complete is %t", c.Complete)
	}
	var names []string
	all, _ := c.UnknownNames(knownNames)
	for _, unknown := range all {
		names = append(names, unknown.Name)
	}
	return strings.Join(names, " ")
}

func TestUnknownNamesSayWhereTheyAre(t *testing.T) {
	files := tree{
		"main.tf": "\ufeff" + strings.ReplaceAll(moduleCall("m", "./m", "x = {", "enablement = {", "mfa = true }", "approvl = null }"), "\n", "\r\n"),
		"m/main.tf": hclBlock(`variable "x"`) + policy("a", "activation = var.x") + policy("b", "activation = var.x") +
			hclBlock(`check "c"`, hclBlock(`data "pim_baseline" "d"`, `role_groups = [{ name = "a" }, { role = [] }]`)),
		"z.tf.json": `{"resource": {"pim_role_policy": {"j": {"activation": {"//": "note",
			"expiry": {},
			"approval": "${merge(\n\n{ require = true })}"}}}}}`,
	}
	const policyType = "pim_role_policy"
	want := []UnknownName{
		{"m/main.tf", 11, "data.pim_baseline", "module.m.data.pim_baseline.d", []string{"role_groups"}, "role"},
		{"main.tf", 4, policyType, "module.m.pim_role_policy.a", []string{"activation", "enablement"}, "mfa"},
		{"main.tf", 5, policyType, "module.m.pim_role_policy.a", []string{"activation"}, "approvl"},
		{"z.tf.json", 2, policyType, "pim_role_policy.j", []string{"activation"}, "expiry"},
		{"z.tf.json", 3, policyType, "pim_role_policy.j", []string{"activation", "approval"}, "require"},
	}
	got, _ := Read(files.write(t)).UnknownNames(knownNames)
	if diff := cmp.Diff(want, got); diff != "" {
		t.Error(diff)
	}
}

func TestUnknownNamesAreFound(t *testing.T) {
	for name, files := range map[string]tree{
		"alone":                activation(`{ bad = 1 }`),
		"quoted":               activation(`{ "bad" : 1 }`),
		"in parentheses":       activation(`("${{ ("bad") = 1 }}")`),
		"null":                 activation(`{ approval = { approvers = { bad = null } } }`),
		"picked":               activation(`local.t["a"].x[1]`, `t = { a = { x = [{ other = 1 }, { bad = 1 }] }, b = { x = [{}, { other = 1 }] } }`),
		"key in a local":       activation(`local.t[local.k]`, `k = "a"`, `t = { a = { bad = 1 }, b = { approval = {}, other = 1 } }`),
		"any tier":             activation(`local.t[var.k].activation`, `t = { a = { note = 1, activation = { bad = 1 } }, b = { roles = [] } }`),
		"deep in any tier":     activation(`local.t[var.k].activation`, `t = { a = { activation = { expiration = { bad = 1 } } } }`),
		"any member":           activation(`local.t[var.k]`, `t = { a = { approval = {}, bad = 1 }, b = { other = 1 } }`),
		"any merged member":    activation(`local.t[var.k]`, `t = { a = merge({ approval = {} }, { bad = 1 }) }`),
		"either branch":        activation(`var.c ? null : local.a`, `a = { bad = 1 }`),
		"guarded":              activation(`local.a != null ? local.a : {}`, `a = { bad = 1 }`),
		"merged":               activation(`merge({ bad = 1 }, var.more, null)`),
		"perhaps replaced":     activation(`merge({ approval = { bad = 1 } }, var.c ? { approval = {} } : {})`),
		"spread":               activation(`merge([{ approval = { other = 1 } }, { approval = { bad = 1 } }]...)`),
		"spread from a loop":   activation(`merge([for x in var.xs : { bad = x }]...)`),
		"try":                  activation(`try(var.x, coalesce(var.y, { bad = 1 }))`),
		"lookup":               activation(`lookup({ a = { bad = 1 }, b = { other = 1 } }, "a", null)`),
		"lookup's default":     activation(`lookup(var.m, "a", { bad = 1 })`),
		"copied by a loop":     activation(`{ for k, v in local.a : k => v }`, `a = { bad = 1 }`),
		"each.value":           eachActivation(`{ a = { bad = 1 } }`, `each.value`),
		"part of each.value":   eachActivation(`tomap({ a = { note = 1, x = { bad = 1 } } })`, `try(each.value.x, null)`),
		"body of a loop":       eachActivation(`{ for k, v in var.m : k => { bad = v } if v != null }`, `each.value`),
		"flattened":            eachActivation(`{ for x in flatten([concat([{ id = 1, a = { bad = 1 } }], values(var.m))]) : x.id => x }`, `each.value.a`),
		"argument":             throughModule(`default = { other = 1 }`, `x = { bad = 1 }`),
		"argument of map(any)": throughModule(`type = map(any)`, `x = { bad = 1 }`),
		"argument of any":      throughModule(`type = any`, `for_each = { a = { bad = 1 } }`, `x = each.value`),
		"default":              throughModule(`default = { bad = 1 }`),
		"default in the root":  activation(`var.x`).with("v.tf.json", `{"variable": {"x": {"type": "any", "default": {"bad": "${"}}}}`),
		"override":             activation(`local.a`, `a = { other = 1 }`).with("override.tf.json", `{"locals": {"a": {"bad": 1}}}`),
		"beside a cycle":       activation(`local.a`, `a = merge(local.b, { bad = [local.a] })`, `b = [local.b, local.a]`),
	} {
		t.Run(name, func(t *testing.T) {
			if got := unknownNames(t, files); got != "bad" {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestCleanOrUnclearSourceDrawsNothing(t *testing.T) {
	const tier = `t = { description = "x", expiration = "soon", activation = { approval = {} } }`
	const mixed = `{ a = { kind = "pim", x = { approval = {} } }, b = { kind = "vm", x = { size = 1 } } }`
	for name, files := range map[string]tree{
		"unknown argument":       {"main.tf": policy("a", `activaton = { x = 1 }`, `role = { x = 1 }`)},
		"another's block":        {"main.tf": hclBlock(`resource "other" "a"`, `activation = { x = 1 }`) + hclBlock(`data "pim_role_policy" "a"`, `activation = { x = 1 }`)},
		"extra keys of a tier":   activation(`local.t.activation`, tier),
		"part or whole":          activation(`try(local.t.activation, local.t)`, tier),
		"part or whole, by if":   activation(`var.c ? local.m[var.k].activation : local.m[var.k]`, tier, `m = { a = local.t }`),
		"part or whole, by key":  activation(`lookup(local.t, "activation", local.t)`, tier),
		"members of others":      activation(`local.m[var.k]`, `m = { a = { approval = {} }, tags = { owner = "x" } }`),
		"parts of others":        activation(`local.m[var.k].x`, `m = `+mixed),
		"right elsewhere":        activation(`{ expiration = local.m[var.k] }`, `m = { a = { maximum_duration = 1 }, b = { required = true, maximum_duration = 1 } }`),
		"right elsewhere, deep":  activation(`local.m[var.k]`, `m = { a = { expiration = { required = true } } }`),
		"chosen among each":      eachActivation(mixed, `each.value.kind == "pim" ? each.value.x : null`),
		"chosen, further in":     eachActivation(`{ a = { size = 1 } }`, `each.key == "pim" ? { approval = each.value } : null`),
		"right for its namesake": activation(`{ expiration = local.m[var.k].expiration }`, `m = { a = { expiration = { required = true } } }`),
		"wrapped, then chosen":   activation(`local.m[var.k]`, `m = { for k, v in { a = { size = 1 } } : k => { approval = v } }`),
		"chosen in a loop":       eachActivation(`{ for k, v in `+mixed+` : k => v.kind == "pim" ? v.x : null }`, `each.value`),
		"chosen by count": throughModule(``, `for_each = `+mixed, `x = each.value.x`).
			with("m/override.tf", policy("a", `count = can(var.x.size) ? 0 : 1`)),
		"filtered members":  eachActivation(`{ for k, v in `+mixed+` : k => v if v.kind == "pim" }`, `each.value.x`),
		"filtered keys":     activation(`{ for k, v in { approval = {}, note = 1 } : k => v if k != "note" }`),
		"renamed keys":      activation(`{ for k, v in { xapproval = {} } : trimprefix(k, "x") => v }`),
		"keys from a table": activation(`{ for k, v in { old = {} } : local.names[k] => v }`, `names = { old = "approval", other = "x" }`),
		"dynamic keys":      activation(`{ (var.k) = { x = 1 }, "a${var.k}" = 1, (k) = 1 }`),
		"shadowed local":    activation(`[for local in var.xs : local.a][0]`, `a = { x = 1 }`),
		"replaced":          activation(`merge({ expiration = { required = true } }, merge(var.x, { expiration = {} }))`),
		"our own merge":     activation(`provider::pim::merge({ x = 1 }, { activation = { x = 1 } }).activation`),
		"another function":  activation(`zipmap(["approval"], [{ x = 1 }.y])`),
		"typed variable":    throughModule(`type = object({ approval = any })`, `x = { approval = {}, note = 1 }`),
		"type overridden":   throughModule(``, `x = { note = 1 }`).with("m/override.tf", hclBlock(`variable "x"`, `type = object({})`)),
		"overridden":        activation(`{ x = 1 }`).with("override.tf", policy("a", `activation = {}`)),
		"override lost":     activation(`{ x = 1 }`).with("broken_override.tf", "{"),
		"argument lost":     throughModule(``, `x = { x = 1 }`).with("broken_override.tf", "{"),
		"nonsense":          activation(`merge(lookup(), lookup(1), try([]...), each.value, local, var.none, local.a[null], [][1.5])`, `a = {}`),
	} {
		t.Run(name, func(t *testing.T) {
			if got := unknownNames(t, files); got != "" {
				t.Errorf("got %q", got)
			}
		})
	}
}

func TestRoutesThatDoubleAtEveryStepEnd(t *testing.T) {
	for step, want := range map[string]string{
		`var.c ? PREVIOUS : PREVIOUS`: "bad",
		`merge(PREVIOUS, PREVIOUS)`:   "bad",
		`[PREVIOUS, PREVIOUS]`:        "bad",
		`var.c ? { for k, v in PREVIOUS : k => v } : { for k, v in PREVIOUS : k => v }`: "",
	} {
		t.Run(step, func(t *testing.T) {
			chain := []string{`l0 = { bad = 1 }`}
			for i := range 64 {
				chain = append(chain, fmt.Sprintf("l%d = %s", i+1, strings.ReplaceAll(step, "PREVIOUS", fmt.Sprint("local.l", i))))
			}
			if got := unknownNames(t, activation("local.l64", chain...)); got != want {
				t.Errorf("got %q, want %q", got, want)
			}
		})
	}
}
