// Package gcpace paces garbage collection by the room that the heap may grow
// into. Go's default, a ratio, collects a small heap all the time, and the plugin
// framework makes little but garbage.
package gcpace

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
)

const (
	headroom                  = 64 << 20
	leastPercent, mostPercent = 50, 400
)

// Start leaves the collector alone where the user has set GOGC.
func Start() {
	if os.Getenv("GOGC") == "" {
		adjust(struct{}{})
	}
}

// adjust runs again after each collection.
func adjust(struct{}) {
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	debug.SetGCPercent(percentFor(live[0].Value.Uint64()))
	runtime.AddCleanup(new(*byte), adjust, struct{}{})
}

func percentFor(liveBytes uint64) int {
	return int(min(max(100*headroom/max(liveBytes, 1), leastPercent), mostPercent))
}
