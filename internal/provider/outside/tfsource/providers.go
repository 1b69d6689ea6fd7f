package tfsource

import (
	"strings"

	"github.com/hashicorp/hcl/v2/hclsyntax"
)

// addsProvider says whether a call may bring a configuration of our provider
// other than the root's default one, which exists even where no block declares it.
func addsProvider(c *call) bool {
	for localName, requirement := range c.module.requiredProviders {
		source := strings.ToLower(providerSource(requirement))
		if localName != providerName && strings.HasSuffix("/"+source, "/"+providerName) {
			return true
		}
	}
	for _, b := range c.module.providers {
		isRootDefault := c.parent == nil && b.arguments["alias"] == nil && !b.repeats()
		if b.labels[0] == providerName && !isRootDefault {
			return true
		}
	}
	return false
}

func providerSource(requirement hclsyntax.Expression) string {
	object, ok := unwrap(requirement).(*hclsyntax.ObjectConsExpr)
	if !ok {
		return ""
	}
	for _, item := range object.Items {
		if key, _ := literalKey(item.KeyExpr); key == "source" {
			source, _ := literalString(item.ValueExpr)
			return source
		}
	}
	return ""
}
