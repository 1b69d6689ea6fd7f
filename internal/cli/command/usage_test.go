package command

import (
	"runtime"
	"testing"
)

func TestPrintedPathsCanBePasted(t *testing.T) {
	if runtime.GOOS == "windows" {
		t.Skip("Windows quotes otherwise")
	}
	for path, want := range map[string]string{"a/pim": "a/pim", "-x": "./-x", "my $dir": "'my $dir'", "it's": `'it'\''s'`} {
		if got := PathToType(path); got != want {
			t.Errorf("%q is printed as %s, want %s", path, got, want)
		}
	}
}
