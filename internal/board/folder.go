package board

import (
	"crypto/sha256"
	"encoding/hex"
	"os"
	"path/filepath"
	"strings"
	"time"
)

// keepFor is how long the notes of a run, and so of a saved plan, are kept.
const keepFor = 7 * 24 * time.Hour

// Run says which Terraform command a process belongs to.
type Run struct {
	// ID is the same in all processes of one command.
	ID string
	// NotBefore tells the command from an earlier one that had the same ID.
	NotBefore time.Time
	// Saves and Applies name the plan file that the command writes or applies.
	Saves, Applies string
}

// OpenFor returns the board of a run, under root. The apply of a saved plan
// gets the board of the command that saved it.
func OpenFor(root string, run Run) *Board {
	prefix := filePrefix(run.Saves + run.Applies)
	name := prefix + run.ID
	boards, _ := os.ReadDir(root) // There is no root until a note has been posted.
	for _, other := range boards {
		ofSameFile := prefix != "" && strings.HasPrefix(other.Name(), prefix)
		switch {
		case ofSameFile && run.Applies != "":
			name = other.Name()
		case ofSameFile && other.Name() != name, changedBefore(other, time.Now().Add(-keepFor)),
			other.Name() == name && changedBefore(other, run.NotBefore):
			_ = os.RemoveAll(filepath.Join(root, other.Name())) // Another process may be at it too.
		}
	}
	return Open(filepath.Join(root, name))
}

func filePrefix(planFile string) string {
	if planFile == "" {
		return ""
	}
	if absolute, err := filepath.Abs(planFile); err == nil {
		planFile = absolute
	}
	sum := sha256.Sum256([]byte(planFile))
	return "plan-" + hex.EncodeToString(sum[:8]) + "-"
}

func changedBefore(entry os.DirEntry, limit time.Time) bool {
	info, err := entry.Info()
	return err == nil && info.ModTime().Before(limit)
}
