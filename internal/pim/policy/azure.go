package policy

import (
	_ "embed"
	"fmt"
	"regexp"
	"slices"
	"strings"
	"sync"
	"unicode"
)

// The table spares a request for each scope. Other roles resolve through ARM.
//
//go:embed azure_roles.tsv
var azureRolesTSV string

var azureRoles = sync.OnceValue(func() roleTable { return parseRoles(azureRolesTSV) })

// BuiltInAzureRoles lists the Azure roles that the provider knows by name.
func BuiltInAzureRoles() []Role { return slices.Clone(azureRoles().all) }

const (
	managementGroups = "/providers/Microsoft.Management/managementGroups/"
	// RoleDefinitions comes between a scope and a role's GUID in the role's id.
	RoleDefinitions = "/providers/Microsoft.Authorization/roleDefinitions/"
)

// ScopeKind is one of the four things that an Azure role can be held on.
type ScopeKind int

const (
	ManagementGroup ScopeKind = iota
	Subscription
	ResourceGroup
	Resource
)

var scopePattern = regexp.MustCompile(`^(?:/providers/microsoft\.management/managementgroups/([^/]+)|` +
	`/subscriptions/([^/]+)(/resourcegroups/[^/]+)?(/providers/[^/]+(?:/[^/]+/[^/]+)+)?)$`)

// ParseScope reads the id of a scope in any letter case, with or without outer
// slashes, and gives every way to write it one spelling.
func ParseScope(text string) (string, error) {
	path := "/" + strings.Trim(strings.ToLower(strings.TrimSpace(text)), "/")
	if id, err := ParseID(path[1:]); err == nil {
		return "", fmt.Errorf("%q is an id and not a scope. For a subscription, write \"/subscriptions/%s\"", text, id)
	}
	if strings.Contains(path, strings.ToLower(RoleDefinitions)) {
		return "", fmt.Errorf("%q is the id of a role and not a scope. Give it to role, and write where its policy applies here", text)
	}
	parts := scopePattern.FindStringSubmatch(path)
	climbs := slices.ContainsFunc(strings.Split(path, "/"), func(segment string) bool { return segment == "." || segment == ".." })
	if parts == nil || climbs || strings.ContainsAny(path, "|?#\\") || strings.ContainsFunc(path, unicode.IsControl) {
		return "", fmt.Errorf("%q is not a scope. Write the id of a subscription, \"/subscriptions/<id>\", of a resource group or resource "+
			"under it, or of a management group, \"%s<name>\"", text, managementGroups)
	}
	if parts[1] != "" {
		return managementGroups + parts[1], nil
	}
	subscription, err := ParseID(parts[2])
	if err != nil {
		return "", fmt.Errorf("%q is not a scope: %q is not a subscription's id. Write its GUID, and not its name", text, parts[2])
	}
	return "/subscriptions/" + subscription + strings.Replace(parts[3], "/resourcegroups/", "/resourceGroups/", 1) + parts[4], nil
}

// CanonicalScope is ParseScope for text that has been, or will be, checked elsewhere.
func CanonicalScope(text string) string {
	if scope, err := ParseScope(text); err == nil {
		return scope
	}
	return text
}

// KindOfScope takes a canonical scope.
func KindOfScope(scope string) ScopeKind {
	switch depth := strings.Count(scope, "/"); {
	case strings.HasPrefix(scope, managementGroups):
		return ManagementGroup
	case depth == 2:
		return Subscription
	case depth == 4:
		return ResourceGroup
	}
	return Resource
}

// AzureRoleGUID reads a role's GUID, bare or at the end of its role definition id.
// The id of an azurerm_role_definition ends in "|" and the scope where the role is defined, which is ignored.
func AzureRoleGUID(role string) (string, bool) {
	if id, scope, found := strings.Cut(role, "|"); found && strings.HasPrefix(scope, "/") {
		role = id
	}
	text := strings.TrimRight(strings.ToLower(strings.TrimSpace(role)), "/")
	if _, guid, isPath := strings.Cut("/"+text, strings.ToLower(RoleDefinitions)); isPath {
		text = guid
	}
	guid, err := ParseID(text)
	return guid, err == nil
}
