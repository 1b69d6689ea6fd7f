//go:build unix

package outside

import (
	"io/fs"
	"os"
	"syscall"
)

// isPrivate reports whether only this user can use a folder. Anyone can make one in /tmp.
func isPrivate(info fs.FileInfo) bool {
	stat, ok := info.Sys().(*syscall.Stat_t)
	return ok && int(stat.Uid) == os.Geteuid() && info.Mode().Perm() == 0o700
}
