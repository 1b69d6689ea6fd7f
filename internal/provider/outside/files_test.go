package outside_test

import (
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"testing"
	"time"

	"terraform-provider-pim/internal/provider/outside"
)

const withAlias = `provider "pim" { alias = "second" }`

func filesOf(t *testing.T, temp, source string, command outside.Command) outside.Files {
	return look(t, source, outside.Options{Command: command, TempDir: temp}).Files()
}

func notesOf(files outside.Files) (notes []string) {
	files.Read("topic", &notes)
	return notes
}

func TestOnlyTheSameRunningCommandReadsANote(t *testing.T) {
	plan, apply := outside.Command{Process: "1", Verb: "plan"}, outside.Command{Process: "1", Verb: "apply"}
	for name, c := range map[string]struct {
		source         string
		poster, reader outside.Command
		want           []string
	}{
		"an alias":                     {withAlias, plan, plan, []string{"note"}},
		"the apply of a one-step run":  {"", apply, apply, []string{"note"}},
		"a plan with no alias":         {"", plan, plan, nil},
		"another command":              {withAlias, plan, outside.Command{Process: "2", Verb: "apply", AppliesSavedPlan: true}, nil},
		"a later one with the same id": {withAlias, apply, outside.Command{Process: "1", Verb: "apply", NotBefore: time.Now().Add(time.Hour)}, nil},
		"terraform test":               {withAlias, outside.Command{Process: "1"}, outside.Command{Process: "1"}, nil},
	} {
		t.Run(name, func(t *testing.T) {
			temp := t.TempDir()
			poster := filesOf(t, temp, c.source, c.poster)
			poster.Post("topic", "note")
			if got := notesOf(filesOf(t, temp, c.source, c.reader)); !slices.Equal(got, c.want) {
				t.Errorf("read %q, want %q", got, c.want)
			}
			if own := notesOf(poster); own != nil {
				t.Errorf("the poster reads its own notes: %q", own)
			}
		})
	}
}

func TestAFolderThatOthersCanWriteIsNotUsed(t *testing.T) {
	temp, command := t.TempDir(), outside.Command{Process: "1", Verb: "apply"}
	filesOf(t, temp, withAlias, command).Post("topic", "planted")
	if err := os.Chmod(filepath.Join(temp, fmt.Sprint("terraform-provider-pim-", os.Getuid())), 0o777); err != nil {
		t.Fatal(err)
	}
	if got := notesOf(filesOf(t, temp, withAlias, command)); got != nil {
		t.Errorf("read %q", got)
	}
}

func TestALockKeepsOtherProcessesOut(t *testing.T) {
	temp, command := t.TempDir(), outside.Command{Process: "1", Verb: "apply"}
	first, second := filesOf(t, temp, withAlias, command), filesOf(t, temp, withAlias, command)
	unlock, err := first.Lock(t.Context(), "policy")
	if err != nil {
		t.Fatal(err)
	}
	brief, cancel := context.WithTimeout(t.Context(), 30*time.Millisecond)
	defer cancel()
	if _, err := second.Lock(brief, "policy"); err == nil {
		t.Error("two processes hold one lock")
	}
	unlock()
	if _, err := second.Lock(t.Context(), "policy"); err != nil {
		t.Error(err)
	}
}

func TestWithoutATemporaryFolderNothingFails(t *testing.T) {
	files := filesOf(t, filepath.Join(t.TempDir(), "missing"), withAlias, outside.Command{Process: "1", Verb: "apply"})
	files.Post("topic", "note")
	if _, err := files.Lock(t.Context(), "policy"); err != nil || files.Read("topic", new([]string)) || !files.HasAliases() {
		t.Errorf("the lock gives %v, or the files claim to keep notes", err)
	}
}
