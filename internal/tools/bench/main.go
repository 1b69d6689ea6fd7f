// Command bench measures what a run costs: real Terraform and the built provider
// against the fixture server. Run it from the root of the repository.
package main

import (
	"context"
	"errors"
	"flag"
	"fmt"
	"maps"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"

	"terraform-provider-pim/internal/tools/tfrun"
)

func main() {
	if provider := os.Getenv(meteredProviderVariable); provider != "" {
		os.Exit(meter(provider))
	}
	only := flag.String("only", "requests,azure,overhead,scale,warnings,limits,cli", "the parts to run")
	provider := flag.String("provider", "", "a built provider to measure in place of this source, such as an earlier release")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, strings.Split(*only, ","), *provider)
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "pim-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, only []string, provider string) error {
	parts := map[string]func(bench) error{
		"requests": measureRequests, "azure": measureAzure, "overhead": measureOverhead, "scale": measureScale, "warnings": measureWarnings,
		"limits": measureLimits, "cli": measureCommandLine,
	}
	if i := slices.IndexFunc(only, func(name string) bool { return parts[name] == nil }); i >= 0 {
		return fmt.Errorf("-only has %q. The parts are %s", only[i], strings.Join(slices.Sorted(maps.Keys(parts)), ", "))
	}
	root, err := os.MkdirTemp("", "pim-bench")
	if err != nil {
		return err
	}
	defer os.RemoveAll(root)
	b := bench{ctx: ctx, root: root}
	if b.provider, err = tfrun.Build(ctx, ".", root); err != nil {
		return err
	}
	if provider != "" {
		if err := errors.Join(os.Remove(b.provider), os.Link(provider, b.provider)); err != nil {
			return err
		}
	}
	if b.meter, err = os.MkdirTemp(root, "meter"); err != nil {
		return err
	}
	if b.meter, err = tfrun.Build(ctx, "./internal/tools/bench", b.meter); err != nil {
		return err
	}

	fmt.Printf("%s/%s, %d cores, %s\n", runtime.GOOS, runtime.GOARCH, runtime.NumCPU(), runtime.Version())
	for _, name := range only {
		if err := parts[name](b); err != nil {
			return err
		}
	}
	return nil
}
