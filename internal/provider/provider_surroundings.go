package provider

import (
	"cmp"
	"os"
	"path/filepath"

	"terraform-provider-pim/internal/board"
	"terraform-provider-pim/internal/tfcommand"
	"terraform-provider-pim/internal/tfsource"
)

// surroundings is what the plugin protocol does not tell of a run.
type surroundings struct {
	command tfcommand.Command
	source  *tfsource.Configuration
	// notes is nil where one run cannot be told from the next. turns and aliases
	// are nil where the provider has one configuration.
	notes, turns, aliases *board.Board
}

func (o Options) getenv(name string) string {
	if o.Getenv == nil {
		return os.Getenv(name)
	}
	return o.Getenv(name)
}

func (o Options) lookAround() (s surroundings) {
	if o.Command != nil {
		s.command = o.Command()
	} else {
		s.command = tfcommand.OfParent(o.getenv)
	}
	dataDir := cmp.Or(o.getenv("TF_DATA_DIR"), ".terraform")
	s.source = tfsource.Read(tfsource.Options{Dir: o.Dir, DataDir: dataDir, Tofu: s.command.Tofu, TypePrefix: "pim_", ProviderName: "pim"})

	if !filepath.IsAbs(dataDir) {
		dataDir = filepath.Join(o.Dir, dataDir)
	}
	root := filepath.Join(dataDir, "pim")
	if c := s.command; c.Known() {
		s.notes = board.OpenFor(root, board.Run{ID: c.ID, NotBefore: c.NotBefore, Saves: c.Saves, Applies: c.Applies})
	}
	if s.source.SeveralProviders || (s.command.Known() && !s.source.Complete) {
		s.turns, s.aliases = board.Open(filepath.Join(root, "turns")), s.notes
	}
	return s
}
