package main

import (
	"context"
	"errors"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"

	"terraform-provider-pim/internal/fixture"
	"terraform-provider-pim/internal/tools/tfrun"
)

// demo stops at the first step that does not do what it says.
type demo struct {
	ctx         context.Context
	server      *fixture.Server
	workspace   *tfrun.Workspace
	tfpimBinary string
	steps       int
	err         error
}

func (d *demo) role(name string) fixture.Ref { return fixture.Role(d.server.RoleID(name)) }

func (d *demo) step(title string) {
	if d.steps++; d.err == nil {
		fmt.Printf("\n%s\n%d. %s\n%[1]s\n", strings.Repeat("=", 100), d.steps, title)
	}
}

// command is one line of the demo.
type command struct {
	line  string
	fails bool
	// says lists phrases that it must print.
	says []string
	// shows cuts what is printed to so many lines from the start, or if negative from the end.
	shows int
}

func (d *demo) terraform(line string, says ...string) {
	d.run(command{line: "terraform " + line, says: says})
}

func (d *demo) refused(line string, says ...string) {
	d.run(command{line: "terraform " + line, fails: true, says: says})
}

func (d *demo) run(c command) {
	if d.err != nil {
		return
	}
	fmt.Println("\n$", c.line)
	line, file, redirected := strings.Cut(c.line, " > ")
	cmd := d.prepare(strings.Fields(line))
	output, err := cmd.CombinedOutput()
	if redirected {
		d.err = d.workspace.Write(file, string(output))
	} else {
		fmt.Println(excerpt(string(output), c.shows))
	}
	if (err != nil) != c.fails {
		d.err = fmt.Errorf("%s ended with %s", c.line, cmd.ProcessState)
	}
	unwrapped := strings.Join(strings.Fields(string(output)), " ")
	for _, phrase := range c.says {
		if d.err == nil && !strings.Contains(unwrapped, phrase) {
			d.err = fmt.Errorf("%s did not say %q", c.line, phrase)
		}
	}
}

// write shows the file too.
func (d *demo) write(file, content string) {
	if d.err == nil {
		fmt.Printf("\n$ cat %s\n%s", file, content)
		d.err = d.workspace.Write(file, content)
	}
}

// prepare gives tfpim the same folder and variables as Terraform.
func (d *demo) prepare(words []string) *exec.Cmd {
	cmd := d.workspace.Command(d.ctx, words[1:]...)
	cmd.Env = append(cmd.Env, "TF_CLI_ARGS=-no-color")
	if words[0] == "tfpim" {
		cmd.Path = d.tfpimBinary
	}
	return cmd
}

func excerpt(text string, count int) string {
	lines := strings.Split(strings.TrimRight(text, "\n"), "\n")
	switch {
	case count > 0 && len(lines) > count:
		lines = append(lines[:count], "…")
	case count < 0 && len(lines) > -count:
		lines = append([]string{"…"}, lines[len(lines)+count:]...)
	}
	return strings.Join(lines, "\n")
}

// moveToFreshCheckout goes on in a new folder that has only some files of this one.
func (d *demo) moveToFreshCheckout(files ...string) {
	from := d.workspace.Dir
	d.workspace.Dir = from + "-checkout"
	d.err = errors.Join(d.err, os.Mkdir(d.workspace.Dir, 0o700))
	for _, file := range files {
		content, err := os.ReadFile(filepath.Join(from, file))
		d.err = errors.Join(d.err, err, d.workspace.Write(file, string(content)))
	}
}

func (d *demo) tenantHolds(role, want string) {
	if d.err != nil {
		return
	}
	got := d.server.Rule(d.role(role), activationRule)["maximumDuration"]
	fmt.Printf("The tenant now lets %s be active for %s.\n", role, got)
	if got != want {
		d.err = fmt.Errorf("it should be %s", want)
	}
}
