// Package outside reads the three things that the plugin protocol does not carry:
// the configuration's source, Terraform's command line, and files that the
// processes of one running command share.
//
// The provider works without any of them. They may add a warning, soften an error
// or lengthen a wait. They never decide what is written, or let a weakening through.
package outside

import (
	"cmp"
	"os"

	"terraform-provider-pim/internal/provider/outside/tfsource"
)

// View is what can be seen beside the protocol. Each part has a zero value that stands for "not available".
type View interface {
	Source() Source
	Command() Command
	Files() Files
}

// Nothing is the view of a provider that has only the protocol.
var Nothing View = view{}

// Options says where to look.
type Options struct {
	Command Command
	// Dir is where Terraform runs, and TempDir where the shared files go. Empty values are the process's own.
	Dir, TempDir string
	// DataDir is TF_DATA_DIR.
	DataDir string
}

// Look reads the source and opens the command's shared files.
func Look(o Options) View {
	configuration := tfsource.Read(tfsource.Options{Dir: o.Dir, DataDir: o.DataDir, Tofu: o.Command.Tofu})
	mayHaveAliases := configuration.SeveralProviders || (o.Command.Known() && !configuration.Complete)
	return view{
		source:  newSource(configuration, o.Command.Replaces),
		command: o.Command,
		files:   openFiles(cmp.Or(o.TempDir, os.TempDir()), o.Command, mayHaveAliases),
	}
}

type view struct {
	source  Source
	command Command
	files   Files
}

func (v view) Source() Source   { return v.source }
func (v view) Command() Command { return v.command }
func (v view) Files() Files     { return v.files }
