// Package outline finds the blocks of source that a resource may come from,
// since Terraform tells a provider neither its address nor its lifecycle.
// Each answer errs on its safe side where the source is missing or in doubt.
package outline

import (
	"regexp"
	"slices"
	"strings"

	"terraform-provider-pim/internal/policy"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfsource"
)

// Outline is a configuration's PIM resource blocks, and the command that runs it.
type Outline struct {
	complete, hasIgnoreChanges bool
	command                    tfcommand.Command
	byPolicy                   map[policy.Target][]*block
	// anyPolicy holds the blocks whose policy only an evaluation would tell.
	anyPolicy []*block
}

type block struct{ tfsource.Resource }

func New(source *tfsource.Configuration, command tfcommand.Command) *Outline {
	o := &Outline{complete: source.Complete, command: command, byPolicy: map[policy.Target][]*block{}}
	for _, resource := range source.Resources {
		b := &block{Resource: resource}
		o.hasIgnoreChanges = o.hasIgnoreChanges || b.IgnoresAll || len(b.Ignored) > 0
		choice := policy.Choice{Role: b.Literals["role"], GroupID: b.Literals["group_id"], Scope: b.Literals["scope"]}
		if target, resolved := choice.Local(); resolved && target.RoleID != "" && !b.computes("group_id") && !b.computes("scope") {
			o.byPolicy[target] = append(o.byPolicy[target], b)
		} else {
			o.anyPolicy = append(o.anyPolicy, b)
		}
	}
	return o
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
func (o *Outline) ofPolicy(target policy.Target) []*block {
	blocks := slices.Clone(o.byPolicy[target])
	for _, b := range o.anyPolicy {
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

// MayManage reports whether any resource of the source may manage a policy.
func (o *Outline) MayManage(target policy.Target) bool {
	return !o.complete || len(o.ofPolicy(target)) > 0
}

// MayShare reports whether more than one resource may manage a policy.
func (o *Outline) MayShare(target policy.Target) bool {
	blocks := o.ofPolicy(target)
	if !o.complete || len(blocks) != 1 {
		return true
	}
	b := blocks[0]
	onePolicyEach := len(b.Module) == 0 && slices.ContainsFunc([]string{"role", "group_id", "scope"}, func(argument string) bool {
		return slices.Contains(b.FromEachKey, argument)
	})
	return b.Repeated && !onePolicyEach
}

// Blocks are those that one resource may come from. There are none where that cannot be told.
type Blocks struct {
	command    tfcommand.Command
	about      policy.Subject
	candidates []*block
}

// Find takes the arguments that the resource's configuration sets, each with its text, or "" where it has none.
func (o *Outline) Find(typeName string, about policy.Subject, arguments map[string]string) Blocks {
	found := Blocks{command: o.command, about: about}
	if !o.complete {
		return found
	}
	for _, b := range o.ofPolicy(about.Target) {
		if b.Type == typeName && b.mayGive(arguments) {
			found.candidates = append(found.candidates, b)
		}
	}
	return found
}

func (b *block) mayGive(arguments map[string]string) bool {
	for name, text := range arguments {
		if !b.ignores([]string{name}) && (!b.sets(name) || (text != "" && !b.maySay(name, text))) {
			return false
		}
	}
	return true
}

// Found reports whether the source shows where the resource may come from.
func (bs Blocks) Found() bool { return len(bs.candidates) > 0 }

// ignores also holds for an object with an ignored attribute inside.
func (b *block) ignores(attribute []string) bool {
	return b.IgnoresAll || slices.ContainsFunc(b.Ignored, func(ignored []string) bool {
		shared := min(len(ignored), len(attribute))
		return slices.Equal(ignored[:shared], attribute[:shared])
	})
}

// Ignores says whether an attribute is in the resource's ignore_changes.
func (bs Blocks) Ignores(attribute []string) (surely, maybe bool) {
	ignoring := 0
	for _, b := range bs.candidates {
		if b.ignores(attribute) {
			ignoring++
		}
	}
	return ignoring > 0 && ignoring == len(bs.candidates), ignoring > 0 || len(bs.candidates) == 0
}

// MayIgnoreSomething reports whether any block may have an ignore_changes.
func (o *Outline) MayIgnoreSomething() bool { return !o.complete || o.hasIgnoreChanges }

// Unordered reports whether it is certain that Terraform starts the resource
// without waiting for any other PIM resource.
func (bs Blocks) Unordered() bool {
	return len(bs.candidates) > 0 && !slices.ContainsFunc(bs.candidates, func(b *block) bool { return b.MayFollow })
}

// MayBeReplaced reports whether -replace or replace_triggered_by may name the resource.
func (bs Blocks) MayBeReplaced() bool {
	if len(bs.candidates) == 0 {
		return len(bs.command.Replaces) > 0
	}
	return slices.ContainsFunc(bs.candidates, func(b *block) bool {
		return b.ReplaceTriggered || slices.ContainsFunc(bs.command.Replaces, func(address string) bool { return b.mayHold(address, bs.about) })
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
