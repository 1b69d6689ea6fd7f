// terraform-provider-pim manages Microsoft Entra Privileged Identity Management rules.
package main

import (
	"flag"
	"fmt"
	"log"
	"os"
	runtimedebug "runtime/debug"
	"slices"
	"strings"

	"github.com/hashicorp/terraform-plugin-go/tfprotov6"
	"github.com/hashicorp/terraform-plugin-go/tfprotov6/tf6server"

	"terraform-provider-pim/internal/provider"
)

// version is set at link time for a release.
var version = "dev"

func main() {
	debug := flag.Bool("debug", false, "wait for Terraform to attach, for use with a debugger")
	showVersion := flag.Bool("version", false, "print the version and exit")
	flag.Parse()
	if *showVersion {
		fmt.Println(version)
		return
	}

	// The framework makes little but garbage. Both steps are needed for a plan of 1,000 policies to meet its figures.
	if os.Getenv("GOGC") == "" {
		runtimedebug.SetGCPercent(300)
	}
	server := provider.NewServer(provider.Options{Version: version})
	if !*debug && !terraformLogs() {
		_ = os.Setenv("TF_LOG_SDK", "error")
		server = provider.WithoutLoggers(server)
	}

	var serving []tf6server.ServeOpt
	if *debug {
		serving = append(serving, tf6server.WithManagedDebug())
	}
	if err := tf6server.Serve(provider.Address, func() tfprotov6.ProviderServer { return server }, serving...); err != nil {
		log.Fatal(err)
	}
}

func terraformLogs() bool {
	return slices.ContainsFunc(os.Environ(), func(variable string) bool { return strings.HasPrefix(variable, "TF_LOG") })
}
