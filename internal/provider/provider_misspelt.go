package provider

import (
	"context"
	"fmt"
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/tfmap"
	"terraform-provider-pim/internal/tfsource"
)

const (
	baselineType = "data.pim_baseline"
	// misspeltTopic has a note once one of the run's provider processes has given the warnings.
	misspeltTopic = "misspelt names"
)

var (
	resourceShapes = append([]tfmap.Shape{tfmap.WholePolicy}, tfmap.RuleShapes...)
	roleGroupNames = tfsource.Names{"group_id": nil, "role": nil}
)

// KnownNames lists the names inside the objects of each type of block that has any.
func KnownNames() map[string]tfsource.Names {
	known := map[string]tfsource.Names{baselineType: {"role_groups": roleGroupNames}}
	for _, s := range resourceShapes {
		known[s.TypeName] = s.Names()
	}
	return known
}

// warnOfMisspeltNames reads the source, because Terraform drops such a name before the provider sees it.
func warnOfMisspeltNames(ctx context.Context, around surroundings, diags *diag.Diagnostics) {
	strays := around.source.UnknownNames(KnownNames())
	if len(strays) == 0 || !isFirstToSay(ctx, around.notes, misspeltTopic) {
		return
	}
	for _, stray := range strays {
		diags.AddWarning(fmt.Sprintf("%s:%d: %q is not a setting, and has no effect", stray.File, stray.Line, stray.Name),
			fmt.Sprintf("Terraform drops it from %s of %s. %s", strings.Join(stray.Path, "."), stray.Resource, adviceFor(stray)))
	}
}

func adviceFor(stray tfsource.UnknownName) string {
	for _, s := range resourceShapes {
		if s.TypeName == stray.Type {
			return s.Advice(stray.Path, stray.Name)
		}
	}
	return tfmap.NearestAdvice(stray.Name, slices.Sorted(maps.Keys(roleGroupNames)))
}

// isFirstToSay errs on the side of saying it again.
func isFirstToSay(ctx context.Context, notes *board.Board, topic string) bool {
	unlock, err := notes.Lock(ctx, topic)
	if err != nil {
		return true
	}
	defer unlock()
	if len(board.Read[bool](notes, topic)) > 0 {
		return false
	}
	_ = board.Post(notes, topic, true)
	return true
}
