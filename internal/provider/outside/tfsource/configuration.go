// Package tfsource reads a Terraform configuration's source, for what the
// plugin protocol does not carry. It never evaluates, writes or fails: source
// that is missing, broken or too dynamic only gives less.
package tfsource

const (
	// providerName is the last part of our provider's address.
	providerName = "pim"
	typePrefix   = providerName + "_"
)

// Options says where the source is.
type Options struct {
	// Dir holds the root module. Empty is the working directory.
	Dir string
	// DataDir is TF_DATA_DIR, absolute or relative to Dir. Empty is ".terraform".
	DataDir string
	// Tofu reads OpenTofu's .tofu files, each in place of the .tf file of its name.
	Tofu bool
}

// Configuration is what the source shows. It is safe for concurrent use.
type Configuration struct {
	// Complete says that there was source and that no file or called module was
	// lost. Without it, the other fields speak only for the part that was read.
	Complete bool
	// SeveralProviders says that more than one configuration of our provider may exist.
	SeveralProviders bool
	// Resources holds our managed resource blocks, once for each module call
	// that holds them. A module's own come before those of the modules it calls.
	Resources []Resource

	calls []*call
	// blocks has the block of each of Resources.
	blocks []node
	// skipsSome is set where a file or a module call was past the limits of reading.
	skipsSome bool
}

// Read reads the root module and every module that it calls.
func Read(o Options) *Configuration {
	calls := newLoader(o).loadCalls()
	c := &Configuration{Complete: true, calls: calls, skipsSome: len(calls) > maxCalls}
	for _, call := range calls {
		c.Complete = c.Complete && !call.module.partial
		c.skipsSome = c.skipsSome || call.module.lostAFile
		c.SeveralProviders = c.SeveralProviders || addsProvider(call)
		for _, b := range call.module.resources {
			if b.kind == "resource" && b.isOurs() {
				c.Resources, c.blocks = append(c.Resources, describe(call, b)), append(c.blocks, node{call, b})
			}
		}
	}
	return c
}
