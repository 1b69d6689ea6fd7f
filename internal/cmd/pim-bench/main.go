// pim-bench measures what a run costs: real Terraform and the built provider
// against the fixture server. Run it from the root of the repository.
package main

import (
	"context"
	"flag"
	"fmt"
	"os"
	"os/signal"
	"runtime"
	"slices"
	"strings"

	"terraform-provider-pim/internal/tfrun"
)

func main() {
	if provider := os.Getenv(meteredProviderVariable); provider != "" {
		os.Exit(meter(provider))
	}
	only := flag.String("only", "requests,overhead,scale,cli", "the parts to run")
	flag.Parse()

	ctx, stop := signal.NotifyContext(context.Background(), os.Interrupt)
	err := run(ctx, strings.Split(*only, ","))
	stop()
	if err != nil {
		fmt.Fprintln(os.Stderr, "pim-bench:", err)
		os.Exit(1)
	}
}

func run(ctx context.Context, only []string) error {
	parts := map[string]func(bench) error{"requests": measureRequests, "overhead": measureOverhead, "scale": measureScale, "cli": measureCommandLine}
	if i := slices.IndexFunc(only, func(name string) bool { return parts[name] == nil }); i >= 0 {
		return fmt.Errorf("-only has %q. The parts are requests, overhead, scale and cli", only[i])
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
	if b.meter, err = os.MkdirTemp(root, "meter"); err != nil {
		return err
	}
	if b.meter, err = tfrun.Build(ctx, "./internal/cmd/pim-bench", b.meter); err != nil {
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
