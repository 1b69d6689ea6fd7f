package board_test

import (
	"context"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"terraform-provider-pim/internal/board"
)

func post(t *testing.T, b *board.Board, note string) {
	t.Helper()
	if err := board.Post(b, "topic", note); err != nil {
		t.Fatal(err)
	}
}

func reads(t *testing.T, b *board.Board, want ...string) {
	t.Helper()
	if got := board.Read[string](b, "topic"); !slices.Equal(got, want) {
		t.Errorf("read %q, want %q", got, want)
	}
}

func TestProcessesReadEachOthersNotes(t *testing.T) {
	dir := filepath.Join(t.TempDir(), "run")
	a, b := board.Open(dir), board.Open(dir)
	reads(t, a)
	if _, err := os.Stat(dir); !os.IsNotExist(err) {
		t.Errorf("reading made the folder: %v", err)
	}
	post(t, a, "one\nline")
	post(t, b, "two")
	post(t, a, "three")
	reads(t, a, "two")
	reads(t, b, "one\nline", "three")
}

func TestASavedPlanIsAppliedWithTheNotesOfItsOwnRun(t *testing.T) {
	root := t.TempDir()
	post(t, board.OpenFor(root, board.Run{ID: "1", Saves: "saved"}), "old")
	post(t, board.OpenFor(root, board.Run{ID: "2", Saves: "saved"}), "new")
	post(t, board.OpenFor(root, board.Run{ID: "3", Saves: "other"}), "other")
	reads(t, board.OpenFor(root, board.Run{ID: "4", Applies: "./saved"}), "new")
	reads(t, board.OpenFor(root, board.Run{ID: "5"}))

	board.OpenFor(root, board.Run{ID: "6", Saves: "saved"})
	reads(t, board.OpenFor(root, board.Run{ID: "7", Applies: "saved"}))
}

func TestALaterRunWithTheSameIDStartsEmpty(t *testing.T) {
	root := t.TempDir()
	post(t, board.OpenFor(root, board.Run{ID: "1"}), "note")
	reads(t, board.OpenFor(root, board.Run{ID: "1"}), "note")
	reads(t, board.OpenFor(root, board.Run{ID: "1", NotBefore: time.Now().Add(time.Hour)}))
}

func TestALockKeepsOthersOut(t *testing.T) {
	dir := t.TempDir()
	unlock, err := board.Open(dir).Lock(t.Context(), "topic")
	if err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if _, err := board.Open(dir).Lock(ctx, "topic"); err == nil {
		t.Error("two hold the lock")
	}
	unlock()
	if unlock, err = board.Open(dir).Lock(t.Context(), "topic"); err != nil {
		t.Fatal(err)
	}
	unlock()
}
