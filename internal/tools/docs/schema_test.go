package main

import (
	"maps"
	"os"
	"regexp"
	"slices"
	"strings"
	"testing"

	"github.com/google/go-cmp/cmp"
	tfjson "github.com/hashicorp/terraform-json"
)

func schemaOf(t *testing.T) *tfjson.ProviderSchema {
	schema, err := providerSchema(t.Context())
	if err != nil {
		t.Fatal(err)
	}
	return schema
}

// byPath lists attributes at every depth.
func byPath(prefix string, attributes map[string]*tfjson.SchemaAttribute) map[string]*tfjson.SchemaAttribute {
	all := map[string]*tfjson.SchemaAttribute{}
	for name, attribute := range attributes {
		all[prefix+name] = attribute
		if nested := attribute.AttributeNestedType; nested != nil {
			maps.Copy(all, byPath(prefix+name+".", nested.Attributes))
		}
	}
	return all
}

func TestEverythingHasADescription(t *testing.T) {
	schema := schemaOf(t)
	check := func(what, description string) {
		if description == "" {
			t.Errorf("%s has no description", what)
		}
	}
	for kind, schemas := range map[string]map[string]*tfjson.Schema{
		"provider ": {providerName: schema.ConfigSchema}, "resource ": schema.ResourceSchemas,
		"data source ": schema.DataSourceSchemas, "list resource ": schema.ListResourceSchemas,
	} {
		for name, s := range schemas {
			check(kind+name, s.Block.Description)
			for path, attribute := range byPath(kind+name+": ", s.Block.Attributes) {
				check(path, attribute.Description)
			}
		}
	}
	for name, identity := range schema.ResourceIdentitySchemas {
		for part, attribute := range identity.Attributes {
			check("identity of "+name+": "+part, attribute.Description)
		}
	}
	for name, function := range schema.Functions {
		check(name, function.Description)
		for _, parameter := range function.Parameters {
			check(name+": "+parameter.Name, parameter.Description)
		}
	}
}

// The three pages of whole policies rest on one table, in place of 17 nested schemas each.
func TestTheTableOfRulesIsTrueToTheSchema(t *testing.T) {
	schema := schemaOf(t)
	page, err := os.ReadFile("../../../templates/resources/role_policy.md.tmpl")
	if err != nil {
		t.Fatal(err)
	}
	codeWords := func(cell string) (words []string) {
		for _, match := range regexp.MustCompile("`([^`]+)`").FindAllStringSubmatch(cell, -1) {
			words = append(words, match[1])
		}
		return words
	}

	var documented []string
	for _, row := range regexp.MustCompile(`(?m)^\| (.+) \| (.+) \| \[(.+)\]\((role_policy_rule_\w+)\.md#schema\) \|$`).FindAllStringSubmatch(string(page), -1) {
		rule := schema.ResourceSchemas["pim_"+row[4]].Block.Attributes
		maps.DeleteFunc(rule, func(name string, _ *tfjson.SchemaAttribute) bool {
			return slices.Contains([]string{"id", "role", "role_id", "group_id", "policy_id", "rule_id", "applies_to", "recipient_type", "on_destroy", "weakening_reason", "pending_settings", "scope", "stage"}, name)
		})
		if diff := cmp.Diff(names(rule), slices.Sorted(slices.Values(codeWords(row[3])))); diff != "" {
			t.Errorf("the settings of %s (-schema +page):\n%s", row[4], diff)
		}
		for _, object := range codeWords(row[1]) {
			for _, parent := range codeWords(row[2]) {
				documented = append(documented, leaves(byPath(parent+"."+object+".", rule))...)
			}
		}
	}
	slices.Sort(documented)

	for name, attributes := range map[string]map[string]*tfjson.SchemaAttribute{
		"the resource":      schema.ResourceSchemas["pim_role_policy"].Block.Attributes,
		"the data source":   schema.DataSourceSchemas["pim_role_policy"].Block.Attributes,
		"pim_role_policies": schema.DataSourceSchemas["pim_role_policies"].Block.Attributes["policies"].AttributeNestedType.Attributes,
	} {
		nested := slices.DeleteFunc(leaves(byPath("", attributes)), func(path string) bool { return !strings.Contains(path, ".") })
		if diff := cmp.Diff(nested, documented); diff != "" {
			t.Errorf("the nested attributes of %s (-schema +page):\n%s", name, diff)
		}
	}
}

func leaves(attributes map[string]*tfjson.SchemaAttribute) []string {
	return slices.DeleteFunc(names(attributes), func(path string) bool { return attributes[path].AttributeNestedType != nil })
}
