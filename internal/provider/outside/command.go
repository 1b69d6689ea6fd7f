package outside

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"time"

	"github.com/mattn/go-shellwords"
	"github.com/shirou/gopsutil/v4/process"
)

const defaultParallelism = 10

// Command is what Terraform was asked to do. The zero value stands for a command line that cannot be read.
type Command struct {
	// Process is the same for all the providers that one Terraform process starts.
	Process string
	// NotBefore tells that process from an earlier one that had the same Process.
	NotBefore time.Time
	Tofu      bool

	// Verb is plan, apply, destroy or refresh. For any other command it is "", and so is the rest.
	Verb        string
	Parallelism int
	// SavesPlan is set by -out, and AppliesSavedPlan by a plan file as the argument.
	SavesPlan, AppliesSavedPlan bool
	// Replaces holds the addresses given to -replace.
	Replaces             []string
	Destroy, RefreshOnly bool
	// NoRefresh is set by -refresh=false.
	NoRefresh bool
}

// Known reports whether the command is one whose flags are read.
func (c Command) Known() bool { return c.Verb != "" }

// PlansAndApplies holds for a one-step apply or destroy.
func (c Command) PlansAndApplies() bool {
	return (c.Verb == "apply" || c.Verb == "destroy") && !c.AppliesSavedPlan
}

// ParentCommand describes the command that started this process.
func ParentCommand(getenv func(string) string) Command {
	parent, arguments, err := starter()
	if err != nil {
		return Command{}
	}
	started, err := parent.CreateTime()
	if err != nil {
		return Command{}
	}
	// Containers that share a temporary folder repeat process ids, so the host and the folder count too.
	host, _ := os.Hostname()
	dir, _ := os.Getwd()
	// On Linux two callers can be told start times that are a whole second apart.
	c := ParseCommand(fmt.Sprintln(host, dir, parent.Pid, started%1000), arguments, getenv)
	c.NotBefore = time.UnixMilli(started).Add(-time.Second)
	return c
}

// starter looks past a launcher that has no arguments, which Terraform always has.
func starter() (p *process.Process, arguments []string, err error) {
	p, err = process.NewProcess(int32(os.Getppid()))
	if err == nil {
		arguments, err = p.CmdlineSlice()
	}
	if err != nil || len(arguments) != 1 {
		return p, arguments, err
	}
	if p, err = p.Parent(); err == nil {
		arguments, err = p.CmdlineSlice()
	}
	return p, arguments, err
}

// ParseCommand reads a command line, the program included.
func ParseCommand(process string, arguments []string, getenv func(string) string) Command {
	if len(arguments) < 2 {
		return Command{}
	}
	c := Command{Process: process, Tofu: strings.HasPrefix(filepath.Base(arguments[0]), "tofu")}
	rest := slices.DeleteFunc(slices.Clone(arguments[1:]), func(word string) bool { return strings.HasPrefix(word, "-chdir") })
	if len(rest) == 0 || !slices.Contains([]string{"plan", "apply", "destroy", "refresh"}, rest[0]) {
		return c
	}
	verb := rest[0]
	c.Verb, c.Parallelism, c.Destroy, c.RefreshOnly = verb, defaultParallelism, verb == "destroy", verb == "refresh"
	words := slices.Concat(splitWords(getenv("TF_CLI_ARGS_"+verb)), splitWords(getenv("TF_CLI_ARGS")), rest[1:])
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		switch {
		case !strings.HasPrefix(word, "-"):
			c.AppliesSavedPlan = true
		case !hasValue && slices.Contains(flagsWithValues, name) && len(words) > 0:
			c.set(name, words[0])
			words = words[1:]
		default:
			c.set(name, value)
		}
	}
	return c
}

// flagsWithValues may have their value in the next word.
var flagsWithValues = []string{
	"backup", "exclude", "exclude-file", "generate-config-out", "lock-timeout", "out", "parallelism", "replace", "state", "state-out",
	"target", "target-file", "var", "var-file",
}

func (c *Command) set(flag, value string) {
	on, err := strconv.ParseBool(value)
	on = on || err != nil
	switch flag {
	case "parallelism":
		if n, err := strconv.Atoi(value); err == nil && n > 0 {
			c.Parallelism = n
		}
	case "out":
		c.SavesPlan = true
	case "replace":
		c.Replaces = append(c.Replaces, value)
	case "destroy":
		c.Destroy = on
	case "refresh":
		c.NoRefresh = !on
	case "refresh-only":
		c.RefreshOnly = on
	}
}

// splitWords splits a variable as Terraform does.
func splitWords(text string) []string {
	words, _ := shellwords.Parse(text) // Terraform has refused text that does not parse.
	return words
}
