package outside

import (
	"regexp"
	"slices"
	"strings"

	"terraform-provider-pim/internal/pim/policy"
	"terraform-provider-pim/internal/provider/outside/tfsource"
)

// Source is the configuration's PIM resource blocks. Terraform tells a provider neither
// a resource's address nor its lifecycle, so each answer is about the blocks that may be meant.
type Source struct {
	configuration *tfsource.Configuration
	// complete is false where some of the source could not be read.
	complete bool
	replaces []string
	byPolicy map[policy.Target][]*block
	// anyPolicy holds the blocks whose policy only an evaluation would tell.
	anyPolicy []*block
}

type block struct {
	tfsource.Resource
	// index is its place among the configuration's resources.
	index int
}

func newSource(configuration *tfsource.Configuration, replaces []string) Source {
	s := Source{configuration: configuration, complete: configuration.Complete, replaces: replaces, byPolicy: map[policy.Target][]*block{}}
	for i, resource := range configuration.Resources {
		b := &block{resource, i}
		choice := policy.Choice{Role: b.Literals["role"], GroupID: b.Literals["group_id"], Scope: b.Literals["scope"]}
		if target, resolved := choice.Local(); resolved && target.RoleID != "" && !b.computes("group_id") && !b.computes("scope") {
			s.byPolicy[target] = append(s.byPolicy[target], b)
		} else {
			s.anyPolicy = append(s.anyPolicy, b)
		}
	}
	return s
}

// Names and UnknownName are the terms of the search for misspelt names.
type (
	Names       = tfsource.Names
	UnknownName = tfsource.UnknownName
)

// UnknownNames finds the names that Terraform will drop from the blocks' objects. known is by block type.
func (s Source) UnknownNames(known map[string]Names) (_ []UnknownName, cutShort bool) {
	if s.configuration == nil {
		return nil, false
	}
	return s.configuration.UnknownNames(known)
}

func (b *block) sets(argument string) bool { return slices.Contains(b.Arguments, argument) }

func (b *block) computes(argument string) bool {
	_, isLiteral := b.Literals[argument]
	return b.sets(argument) && !isLiteral
}

func (b *block) maySay(argument, value string) bool {
	literal, isLiteral := b.Literals[argument]
	return !isLiteral || policy.SameText(literal, value)
}

// ofPolicy lists the blocks that may manage a policy.
func (s Source) ofPolicy(target policy.Target) []*block {
	blocks := slices.Clone(s.byPolicy[target])
	for _, b := range s.anyPolicy {
		if b.mayChoose(target) {
			blocks = append(blocks, b)
		}
	}
	return blocks
}

func (b *block) mayChoose(target policy.Target) bool {
	if (target.IsGroup() && !b.sets("group_id")) || (target.IsAzure() && !b.sets("scope")) {
		return false
	}
	role, isLiteral := b.Literals["role"]
	chosen, resolved := policy.Choice{Role: role, GroupID: target.GroupID, Scope: target.Scope}.Local()
	return !isLiteral || !resolved || target.RoleID == "" || chosen.RoleID == target.RoleID
}

// Likelihood is how sure the source is of something.
type Likelihood int

const (
	No Likelihood = iota
	// Unknown is the answer where the source is missing, or one block may or may not be meant.
	Unknown
	Likely
)

// Manages says whether a block other than that of asker manages a rule of a policy.
// asker is the type of the resource that asks, or "" for one that has left the source.
func (s Source) Manages(target policy.Target, rule policy.RuleID, asker string) Likelihood {
	if !s.complete {
		return Unknown
	}
	blocks := slices.DeleteFunc(s.ofPolicy(target), func(b *block) bool {
		return b.Type != policy.WholePolicyType && b.Type != rule.Kind.ResourceType()
	})
	switch {
	case len(blocks) == 0:
		return No
	case len(blocks) > 1 || blocks[0].Type != asker:
		return Likely
	case blocks[0].Repeated && !blocks[0].hasOnePolicyEach():
		return Unknown
	}
	return No
}

// MaySucceed reports whether a block may manage a rule of a policy that a replaced resource is leaving.
// The resource's own block has chosen another policy, so it is no block that names this one.
func (s Source) MaySucceed(target policy.Target, rule policy.RuleID, replacedType string) bool {
	if len(s.byPolicy[target]) > 0 {
		replacedType = ""
	}
	return s.Manages(target, rule, replacedType) != No
}

func (b *block) hasOnePolicyEach() bool {
	return len(b.Module) == 0 && slices.ContainsFunc([]string{"role", "group_id", "scope"}, func(argument string) bool {
		return slices.Contains(b.FromEachKey, argument)
	})
}

// Blocks is the blocks that one resource may come from. There are none where that cannot be told.
type Blocks struct {
	source     Source
	about      policy.Subject
	candidates []*block
}

// Blocks takes the arguments that the resource's configuration sets, each with its text, or "" where it has none.
func (s Source) Blocks(typeName string, about policy.Subject, arguments map[string]string) Blocks {
	bs := Blocks{source: s, about: about}
	if s.complete {
		bs.candidates = slices.DeleteFunc(s.ofPolicy(about.Target), func(b *block) bool { return b.Type != typeName || !b.mayGive(arguments) })
	}
	return bs
}

func (b *block) mayGive(arguments map[string]string) bool {
	for name, text := range arguments {
		if !b.ignores([]string{name}) && (!b.sets(name) || (text != "" && !b.maySay(name, text))) {
			return false
		}
	}
	return true
}

// ignores also holds for an object with an ignored attribute inside.
func (b *block) ignores(attribute []string) bool {
	return b.IgnoresAll || slices.ContainsFunc(b.Ignored, func(ignored []string) bool {
		shared := min(len(ignored), len(attribute))
		return slices.Equal(ignored[:shared], attribute[:shared])
	})
}

// MayIgnore reports whether any of the blocks has an attribute in its ignore_changes.
func (bs Blocks) MayIgnore(attribute []string) bool {
	return slices.ContainsFunc(bs.candidates, func(b *block) bool { return b.ignores(attribute) })
}

// Ignores reports whether all of them have.
func (bs Blocks) Ignores(attribute []string) bool {
	return len(bs.candidates) > 0 && !slices.ContainsFunc(bs.candidates, func(b *block) bool { return !b.ignores(attribute) })
}

// ShowsOnlyKnownNames reports whether the source rules out a misspelt name in the object at a path.
func (bs Blocks) ShowsOnlyKnownNames(known Names, path []string) bool {
	return len(bs.candidates) > 0 && !slices.ContainsFunc(bs.candidates, func(b *block) bool {
		return !bs.source.configuration.ShowsOnlyKnownNames(b.index, known, path)
	})
}

// MayFollowAnother reports whether the resource, or a module that holds it, may have a depends_on.
func (bs Blocks) MayFollowAnother() bool {
	return len(bs.candidates) == 0 || slices.ContainsFunc(bs.candidates, func(b *block) bool { return b.DependsOn })
}

// MayBeReplaced reports whether -replace or replace_triggered_by may name the resource.
func (bs Blocks) MayBeReplaced() bool {
	if len(bs.candidates) == 0 {
		return len(bs.source.replaces) > 0
	}
	return slices.ContainsFunc(bs.candidates, func(b *block) bool {
		return b.ReplaceTriggered || slices.ContainsFunc(bs.source.replaces, func(address string) bool { return b.mayHold(address, bs.about) })
	})
}

var (
	instanceKeys = regexp.MustCompile(`\[(?:"(?:[^"\\]|\\.)*"|\d+)\]`)
	lastTextKey  = regexp.MustCompile(`\["([^"\\]*)"\]$`)
)

// mayHold reports whether an address may be that of the block's instance for about.
func (b *block) mayHold(address string, about policy.Subject) bool {
	var own strings.Builder
	for _, call := range b.Module {
		own.WriteString("module." + call + ".")
	}
	if instanceKeys.ReplaceAllString(strings.TrimSpace(address), "") != own.String()+b.Type+"."+b.Name {
		return false
	}
	key := lastTextKey.FindStringSubmatch(address)
	return key == nil || !slices.Contains(b.FromEachKey, "role") || policy.SameText(key[1], about.Role)
}
