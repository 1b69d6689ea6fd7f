// Package board passes notes between the provider processes of one Terraform
// run. Terraform starts a process for each provider alias, and others for the
// plan and the apply, and gives them no way to hear of each other.
package board

import (
	"bytes"
	"context"
	"crypto/rand"
	"crypto/sha256"
	"encoding/hex"
	"encoding/json"
	"os"
	"path/filepath"
	"time"

	"github.com/gofrs/flock"
)

const lockPoll = 10 * time.Millisecond

// Board is a folder with a file for each topic. The folder is made only once
// there is something to put in it. A nil Board keeps nothing.
type Board struct{ dir, author string }

// Open returns one process's view of the board in dir.
func Open(dir string) *Board { return &Board{dir: dir, author: rand.Text()} }

type posted[T any] struct {
	Author string `json:"author"`
	Note   T      `json:"note"`
}

func (b *Board) path(topic string) string {
	sum := sha256.Sum256([]byte(topic))
	return filepath.Join(b.dir, hex.EncodeToString(sum[:12]))
}

// Post adds a note to a topic.
func Post[T any](b *Board, topic string, note T) error {
	if b == nil {
		return nil
	}
	line, err := json.Marshal(posted[T]{b.author, note})
	if err != nil {
		return err
	}
	if err := os.MkdirAll(b.dir, 0o700); err != nil {
		return err
	}
	file, err := os.OpenFile(b.path(topic), os.O_APPEND|os.O_CREATE|os.O_WRONLY, 0o600)
	if err != nil {
		return err
	}
	defer file.Close()
	_, err = file.Write(append(line, '\n'))
	return err
}

// Read returns the notes that other processes have posted to a topic, oldest first.
func Read[T any](b *Board, topic string) (notes []T) {
	if b == nil {
		return nil
	}
	data, _ := os.ReadFile(b.path(topic)) // Most topics have no file.
	for line := range bytes.Lines(data) {
		var p posted[T]
		// A line that does not decode is still being written.
		if json.Unmarshal(line, &p) == nil && p.Author != b.author {
			notes = append(notes, p.Note)
		}
	}
	return notes
}

// Lock waits until no other process holds the topic. The system frees the lock
// of a process that dies.
func (b *Board) Lock(ctx context.Context, topic string) (unlock func(), err error) {
	if b == nil {
		return func() {}, nil
	}
	if err := os.MkdirAll(b.dir, 0o700); err != nil {
		return nil, err
	}
	lock := flock.New(b.path(topic) + ".lock")
	if _, err := lock.TryLockContext(ctx, lockPoll); err != nil {
		return nil, err
	}
	return func() { _ = lock.Close() }, nil
}
