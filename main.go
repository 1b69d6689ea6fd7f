// terraform-provider-pim manages Microsoft Entra Privileged Identity Management rules.
package main

import (
	"flag"
	"fmt"
	"log"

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

	options := provider.Options{Version: version}
	var serving []tf6server.ServeOpt
	if *debug {
		serving = append(serving, tf6server.WithManagedDebug())
	}
	if err := tf6server.Serve(provider.Address, func() tfprotov6.ProviderServer { return provider.NewServer(options) }, serving...); err != nil {
		log.Fatal(err)
	}
}
