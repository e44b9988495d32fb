package resources

import (
	"os"
	"runtime/debug"
	"runtime/metrics"
	"sync"
	"time"
)

// paceInterval is how long the pace may lag behind the live heap. A cleanup after
// each collection would not do: one that is set during a collection misses its end.
const paceInterval = 25 * time.Millisecond

var pacing sync.Mutex

// PaceCollector lets about so many bytes of garbage gather between collections, but at
// most this percentage of the live heap, until restore is called.
// By default garbage would match the live heap: too
// little beside small engines, where collections would be incessant, and far too
// much beside large ones. Of runs that overlap in one process, the first decides.
func PaceCollector(garbage int64, mostPercent int) (restore func()) {
	if os.Getenv("GOGC") != "" || !pacing.TryLock() {
		return func() {}
	}
	before := debug.SetGCPercent(min(percentFor(garbage), mostPercent))
	ticker, stop := time.NewTicker(paceInterval), make(chan struct{})
	go func() {
		for {
			select {
			case <-ticker.C:
				debug.SetGCPercent(min(percentFor(garbage), mostPercent))
			case <-stop:
				return
			}
		}
	}()
	return func() {
		stop <- struct{}{} // and not close, so that no tick can follow
		ticker.Stop()
		debug.SetGCPercent(before)
		pacing.Unlock()
	}
}

// percentFor returns so many bytes as a percentage of the live heap.
func percentFor(garbage int64) int {
	const smallestHeap = 4 << 20 // the runtime counts any heap as this large
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return int(max(100*garbage/max(int64(live[0].Value.Uint64()), smallestHeap), 5))
}
