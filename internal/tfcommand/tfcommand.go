// Package tfcommand tells what Terraform was asked to do, which the plugin
// protocol does not. It reads the command line of the process that started the provider.
package tfcommand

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

// Command is a plan or an apply. The zero value stands for any other command,
// and for one that cannot be seen.
type Command struct {
	// ID is the same for all the provider processes of one command.
	ID string
	// NotBefore tells the command from an earlier one that had the same ID.
	NotBefore   time.Time
	Parallelism int
	// Saves is the plan file that -out names, and Applies the one that is applied.
	Saves, Applies string
	// Replaces holds the addresses given to -replace.
	Replaces             []string
	Destroy, RefreshOnly bool
	// NoRefresh is set by -refresh=false.
	NoRefresh bool
	Tofu      bool
}

// Known reports whether the other fields say anything.
func (c Command) Known() bool { return c.ID != "" }

// OfParent describes the command that started this process.
func OfParent(getenv func(string) string) Command {
	parent, arguments, err := starter()
	if err != nil {
		return Command{}
	}
	started, err := parent.CreateTime()
	if err != nil {
		return Command{}
	}
	// On Linux two askers can be told starts that are a whole second apart.
	c := Parse(fmt.Sprintf("%d-%d", parent.Pid, started%1000), arguments, getenv)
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

// Parse reads a command line, the program included.
func Parse(id string, arguments []string, getenv func(string) string) Command {
	if len(arguments) < 2 {
		return Command{}
	}
	rest := slices.DeleteFunc(slices.Clone(arguments[1:]), func(word string) bool { return strings.HasPrefix(word, "-chdir") })
	if len(rest) == 0 || !slices.Contains([]string{"plan", "apply", "destroy", "refresh"}, rest[0]) {
		return Command{}
	}
	verb := rest[0]
	c := Command{
		ID: id, Parallelism: defaultParallelism, Destroy: verb == "destroy", RefreshOnly: verb == "refresh",
		Tofu: strings.HasPrefix(filepath.Base(arguments[0]), "tofu"),
	}
	words := slices.Concat(splitWords(getenv("TF_CLI_ARGS_"+verb)), splitWords(getenv("TF_CLI_ARGS")), rest[1:])
	for len(words) > 0 {
		word := words[0]
		words = words[1:]
		name, value, hasValue := strings.Cut(strings.TrimLeft(word, "-"), "=")
		switch {
		case !strings.HasPrefix(word, "-"):
			c.Applies = word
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
		c.Saves = value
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
