//go:build !unix

package outside

import "io/fs"

// isPrivate holds on Windows, where each user has a temporary folder of their own.
func isPrivate(fs.FileInfo) bool { return true }
