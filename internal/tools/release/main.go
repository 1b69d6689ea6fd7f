// Command release installs the provider and tfpim for the current user, and has GoReleaser make their release files.
// It runs from the root of the repository.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"io"
	"os"
	"os/signal"
	"runtime"
	"syscall"
)

const usage = `usage: pim-release install -version 1.2.3
       pim-release dist -version 1.2.3 [-platforms linux_amd64,darwin_arm64] [-goreleaser PROGRAM]`

// tool holds what the commands take from their surroundings.
type tool struct {
	root   string
	host   platform
	getenv func(string) string
	build  buildFunc
	// release is nil for the GoReleaser that the command line names.
	release releaseFunc
	binDir  func(context.Context) (string, error)
	out     io.Writer
}

func main() {
	// An interrupt ends the build and not this process, which then cleans up.
	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt, syscall.SIGTERM)
	t := tool{root: ".", host: platform{runtime.GOOS, runtime.GOARCH}, getenv: os.Getenv, build: goBuild, binDir: goBinDir, out: os.Stdout}
	err := t.run(ctx, os.Args[1:])
	stop()
	switch {
	case errors.Is(err, flag.ErrHelp):
		fmt.Println(usage)
	case err != nil:
		fmt.Fprintln(os.Stderr, "pim-release:", err)
		os.Exit(1)
	}
}

func (t tool) run(ctx context.Context, args []string) error {
	if len(args) == 0 {
		return fmt.Errorf("name a command\n%s", usage)
	}
	command := args[0]
	flags := flag.NewFlagSet(command, flag.ContinueOnError)
	flags.SetOutput(io.Discard)
	var versionText, platformsText, releaser string
	flags.StringVar(&versionText, "version", "", "")
	switch command {
	case "install":
	case "dist":
		flags.StringVar(&platformsText, "platforms", "", "")
		flags.StringVar(&releaser, "goreleaser", "goreleaser", "")
	case "help", "-h", "-help", "--help":
		return flag.ErrHelp
	default:
		return fmt.Errorf("there is no command %q\n%s", command, usage)
	}
	if err := flags.Parse(args[1:]); err != nil {
		return fmt.Errorf("%w\n%s", err, usage)
	}
	if flags.NArg() > 0 {
		return fmt.Errorf("unexpected argument %q\n%s", flags.Arg(0), usage)
	}

	v, err := parseVersion(versionText)
	if err != nil {
		return err
	}
	if command == "install" {
		return t.install(ctx, v)
	}
	if t.release == nil {
		t.release = goReleaser(releaser)
	}
	return t.dist(ctx, v, platformsText)
}
