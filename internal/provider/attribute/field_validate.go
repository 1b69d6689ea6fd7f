package attribute

import (
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-framework/diag"
	"github.com/hashicorp/terraform-plugin-framework/path"

	"terraform-provider-pim/internal/pim/policy"
)

// Validate checks what needs more than one attribute. Anything that Graph can
// hold is left to the plan, so that an imported policy always validates.
// isSpeltRight is asked about an object that states nothing.
func (fs fields) Validate(config Attrs, parent path.Path, isSpeltRight func(steps []string) bool, diags *diag.Diagnostics) {
	for _, f := range fs {
		value := f.in(config)
		if !IsSet(value) {
			continue
		}
		if f.derive != nil {
			diags.AddAttributeError(parent.AtName(f.name), parent.AtName(f.name).String()+" is read-only", "Leave it out. To copy the settings of a data source "+
				"or of another resource, pass it through the function that drops what is read-only: provider::pim::merge(data.pim_role_policy.<name>).activation.")
		}
		if f.switchedBy != "" && config[f.switchedBy].IsNull() {
			diags.AddAttributeError(parent.AtName(f.name), f.name+" needs "+f.switchedBy,
				"On its own it would look like a safeguard while it may be switched off. Add "+f.switchedBy+" = true, or "+f.switchedBy+" = false.")
		}
		if f.children == nil {
			continue
		}
		inner, at := AttrsOf(value), parent.AtName(f.name)
		names := f.children.settable()
		statesNothing := !slices.ContainsFunc(names, func(name string) bool { return !inner[name].IsNull() })
		if statesNothing && !isSpeltRight(strings.Split(at.String(), ".")) {
			// This is all that the protocol shows of a misspelt name.
			advice := "If it is meant to be empty, leave it out or make it null."
			if f.setting != nil {
				advice = "As it stands it leaves the approvers alone; to remove them all, write " + names[0] + " = []."
			}
			diags.AddAttributeWarning(at, at.String()+" states no setting", "Terraform drops a misspelt name inside an object without a word, "+
				"so check the spelling. It takes "+policy.CodeList(names)+". "+advice)
		}
		f.children.Validate(inner, at, isSpeltRight, diags)
	}
}

func (fs fields) settable() (names []string) {
	for _, f := range fs {
		if f.derive == nil {
			names = append(names, f.name)
		}
	}
	return names
}
