package outside

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"fmt"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const (
	lockPoll = 10 * time.Millisecond
	// keepFolders is how long a command's folder stays. Terraform kills its providers, so a later command removes it.
	keepFolders = 24 * time.Hour
)

// Files are the locks and notes of one running Terraform command. Terraform starts a
// provider process for each alias, and new ones when a one-step apply has made its plan.
// The zero value locks nothing and keeps nothing.
type Files struct {
	dir, author string
	hasAliases  bool
	keepsNotes  bool
}

func openFiles(tempDir string, command Command, hasAliases bool) Files {
	files := Files{hasAliases: hasAliases}
	if command.Process == "" || (!hasAliases && !command.PlansAndApplies()) {
		return files
	}
	root := filepath.Join(tempDir, fmt.Sprint("terraform-provider-pim-", os.Getuid()))
	_ = os.Mkdir(root, 0o700) // It is usually there already.
	if info, err := os.Lstat(root); err != nil || !info.IsDir() || !isPrivate(info) {
		return files
	}
	files.dir, files.author = filepath.Join(root, fileName(command.Process)), rand.Text()
	files.keepsNotes = command.Known() // One process of terraform test makes many plans and applies.

	folders, _ := os.ReadDir(root)
	for _, folder := range folders {
		path, limit := filepath.Join(root, folder.Name()), time.Now().Add(-keepFolders)
		if path == files.dir {
			limit = command.NotBefore
		}
		if info, err := folder.Info(); err == nil && info.ModTime().Before(limit) {
			_ = os.RemoveAll(path) // Another process may be removing it too.
		}
	}
	return files
}

func fileName(text string) string {
	sum := sha256.Sum256([]byte(text))
	return hex.EncodeToString(sum[:12])
}

// HasAliases reports whether the command may run more than one configuration of the provider.
func (f Files) HasAliases() bool { return f.hasAliases }

type line struct {
	Author string          `json:"author"`
	Note   json.RawMessage `json:"note"`
}

// Post adds a note, as JSON, to a topic. A note that cannot be written is only missed.
func (f Files) Post(topic string, note any) {
	if !f.keepsNotes || os.MkdirAll(f.dir, 0o700) != nil {
		return
	}
	file, err := os.OpenFile(filepath.Join(f.dir, fileName(topic)), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return
	}
	defer file.Close()
	if encoded, err := json.Marshal(note); err == nil {
		_ = json.NewEncoder(file).Encode(line{f.author, encoded})
	}
}

// Read decodes the notes that other processes have posted to a topic into the slice
// that notes points at, oldest first. It returns false where no notes are kept.
func (f Files) Read(topic string, notes any) bool {
	if !f.keepsNotes {
		return false
	}
	data, _ := os.ReadFile(filepath.Join(f.dir, fileName(topic))) // Most topics have no file.
	var ofOthers []json.RawMessage
	for text := range bytes.Lines(data) {
		var posted line
		// A line that does not decode is still being written.
		if json.Unmarshal(text, &posted) == nil && posted.Author != f.author {
			ofOthers = append(ofOthers, posted.Note)
		}
	}
	list, err := json.Marshal(ofOthers)
	return err == nil && json.Unmarshal(list, notes) == nil
}

// Lock waits until no other process holds the name, and fails only when ctx ends.
// The system frees the lock of a process that dies.
func (f Files) Lock(ctx context.Context, name string) (unlock func(), err error) {
	if f.dir == "" || os.MkdirAll(f.dir, 0o700) != nil {
		return func() {}, nil //nolint:nilerr // With no folder there is nobody to share a lock with.
	}
	lock := flock.New(filepath.Join(f.dir, fileName(name)+".lock"))
	if locked, _ := lock.TryLockContext(ctx, lockPoll); !locked { // A file system without locks is as good as no folder.
		return func() {}, ctx.Err()
	}
	return func() { _ = lock.Close() }, nil
}

// Has reports whether another process has posted to a topic.
func (f Files) Has(topic string) bool {
	var notes []json.RawMessage
	return f.Read(topic, &notes) && len(notes) > 0
}

// IsFirst reports whether no other process has asked about a topic. In doubt it says yes.
func (f Files) IsFirst(ctx context.Context, topic string) bool {
	unlock, _ := f.Lock(ctx, topic)
	defer unlock()
	isFirst := !f.Has(topic)
	f.Post(topic, true)
	return isFirst
}
