package provider

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/provider/attribute"
	"terraform-provider-pim/internal/provider/outside"
)

const baselineType = "data.pim_baseline"

var roleGroupNames = outside.Names{"group_id": nil, "role": nil}

// KnownNames lists the names inside the objects of each type of block that has any.
func KnownNames() map[string]outside.Names {
	known := map[string]outside.Names{baselineType: {"role_groups": roleGroupNames}}
	for _, s := range attribute.Shapes {
		known[s.TypeName] = s.Names()
	}
	return known
}

// warnOfMisspeltNames reads the source, because Terraform drops such a name before the provider sees it.
func warnOfMisspeltNames(ctx context.Context, view outside.View, diags *diag.Diagnostics) {
	if view.Command().AppliesSavedPlan {
		return // The plan has searched its own source, which may not be this folder's.
	}
	strays, cutShort := view.Source().UnknownNames(KnownNames())
	if (len(strays) == 0 && !cutShort) || !view.Files().IsFirst(ctx, "misspelt names") {
		return
	}
	if cutShort {
		diags.AddWarning("The search for misspelt names was cut short", "Part of the configuration is too large or too deeply nested to search. "+
			"Terraform drops a misspelt name inside an object without a word. To have every name checked, pass the settings through provider::pim::merge.")
	}
	for _, stray := range strays {
		diags.AddWarning(fmt.Sprintf("%s:%d: %q is not a setting, and has no effect", stray.File, stray.Line, stray.Name),
			fmt.Sprintf("Terraform drops it from %s of %s. %s", strings.Join(stray.Path, "."), stray.Resource, adviceFor(stray)))
	}
}

func adviceFor(stray outside.UnknownName) string {
	if s, isResource := attribute.ShapeOf(stray.Type); isResource {
		return s.Advice(stray.Path, stray.Name)
	}
	return attribute.NearestAdvice(stray.Name, slices.Sorted(maps.Keys(roleGroupNames)))
}
