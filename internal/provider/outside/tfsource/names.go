package tfsource

import (
	"cmp"
	"maps"
	"slices"
	"strings"
)

// Names has the names of an object, or of each object in a list. It is nil for
// any other value, and for a map, whose keys are free.
type Names map[string]Names

// UnknownName is a name that Terraform will drop without a word.
type UnknownName struct {
	// File is relative to Options.Dir, with slashes.
	File string
	Line int
	// Type and Resource are the type, as in known, and the address, without
	// instance keys, of the first block that the name reaches.
	Type     string
	Resource string
	// Path leads from that block to the object that holds the name.
	Path []string
	Name string
}

// UnknownNames finds the names inside our blocks' objects that known lacks,
// each once, in order of file and position. Known is by resource type, or
// "data.<type>", and its top level is the block's arguments. An unknown
// argument is not reported, since Terraform refuses it. cutShort is set where
// the search has reached one of its limits.
func (c *Configuration) UnknownNames(known map[string]Names) (_ []UnknownName, cutShort bool) {
	checker := newChecker(known)
	found := map[text]UnknownName{}
	for _, call := range c.calls {
		for _, b := range call.module.resources {
			blockType := strings.TrimSuffix(b.address(), "."+b.labels[1])
			for _, stray := range checker.checkBlock(call, b, known[blockType]) {
				if _, seen := found[stray.name]; !seen {
					found[stray.name] = UnknownName{
						File: stray.name.at.Filename, Line: stray.name.at.Start.Line,
						Type: blockType, Resource: call.address(b), Path: stray.path, Name: stray.name.value,
					}
				}
			}
		}
	}

	var sorted []UnknownName
	for _, name := range slices.SortedFunc(maps.Keys(found), byPosition) {
		sorted = append(sorted, found[name])
	}
	return sorted, c.skipsSome || checker.tooDeep || !checker.spend(0)
}

func byPosition(a, b text) int {
	return cmp.Or(
		cmp.Compare(a.at.Filename, b.at.Filename),
		cmp.Compare(a.at.Start.Byte, b.at.Start.Byte),
		cmp.Compare(a.value, b.value),
	)
}
