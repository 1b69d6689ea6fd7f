package adopt

// rolesFile says which policies there are, and which tier each is in.
func rolesFile(tiers []*tier, members []*member, heading []string) []byte {
	roles := object().spreadOut()
	for _, t := range tiers {
		keys := list().spreadOut().named(t.name)
		for _, m := range t.members {
			keys.add(text(m.key).remarked(m.overrideRemark()))
		}
		roles.add(keys)
	}

	targets := object().spreadOut()
	for _, m := range members {
		if !m.keyIsItsRole() {
			targets.add(m.targetNode())
		}
	}

	return localsFile(heading,
		local{name: "roles", value: roles, about: []string{
			"The policies of each tier in settings.tf. Move a line to give a role another tier's settings.",
		}},
		local{name: "targets", value: targets, about: []string{
			"What each name above stands for, where it is not a built-in directory role.",
			"These go by id, so that a plan needs no permission to read names, and a renaming changes nothing.",
		}},
		local{name: "weakening_reasons", value: object(), about: []string{
			`Why a change may loosen a policy, by its name above, such as "Exchange Administrator" = "CHG-1042".`,
			"A reason works once. Delete it after the apply.",
		}},
	)
}

// adoptedFile goes by import id, so that a policy keeps its settings when its name in the module changes.
func adoptedFile(members []*member) []byte {
	ids := list().spreadOut()
	ids.packed = true
	for _, m := range members {
		ids.add(text(m.importID()))
	}
	return localsFile(nil, local{name: "adopted", value: ids, about: []string{
		"The import ids of the policies that were adopted. Only these get adopted_only in settings.tf. Keep this file.",
	}})
}

// importID is what import_id_of in main.tf makes of the member.
func (m *member) importID() string {
	switch {
	case m.target.IsAzure():
		return "azure" + m.target.Scope + "|" + m.role()
	case m.target.IsGroup():
		return "group/" + m.target.GroupID + "/" + m.role()
	}
	return "directory/" + m.role()
}

// overrideRemark warns where the tier's name would mislead.
func (m *member) overrideRemark() string {
	switch {
	case m.override.States(limitKey):
		return "has an override, with a time limit of its own"
	case len(m.override) > 0:
		return "has an override"
	}
	return ""
}

func (m *member) targetNode() *node {
	target := object(text(m.role()).named("role")).keyed(m.key)
	switch {
	case m.target.IsGroup():
		target.add(text(m.target.GroupID).named("group_id"))
	case m.target.IsAzure():
		target.add(text(m.target.Scope).named("scope"))
		target.spreadOut()
	}
	return target
}

// unmanagedHeading leaves out why a policy was not read, as the request ids would differ from run to run.
func unmanagedHeading(gaps []string, unread []*member) (lines []string) {
	for _, gap := range gaps {
		lines = append(lines, "NOT THE WHOLE TENANT: "+gap)
	}
	if len(unread) > 0 {
		lines = append(lines, "NOT MANAGED: these policies could not be read. Once they can be, list them under a tier.")
	}
	for _, m := range unread {
		lines = append(lines, "- "+m.key+": "+m.target.String())
	}
	return lines
}
