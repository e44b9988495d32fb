package run

import (
	"os"
	"runtime"
	"runtime/debug"
	"runtime/metrics"
	"sync"
)

// paceCollector lets about so many bytes of garbage gather between collections,
// until restore is called. By default garbage would match the live heap: too
// little beside small engines, where collections would be incessant, and far too
// much beside large ones. Of runs that overlap in one process, the first decides.
func paceCollector(garbage int64) (restore func()) {
	if os.Getenv("GOGC") != "" || !pacing.TryLock() {
		return func() {}
	}
	p := &pacer{garbage: garbage}
	before := p.adjust()
	return func() {
		p.mu.Lock()
		defer p.mu.Unlock()
		p.over = true
		debug.SetGCPercent(before)
		pacing.Unlock()
	}
}

var pacing sync.Mutex

type pacer struct {
	garbage int64
	mu      sync.Mutex
	over    bool
}

// adjust sets the collector's percentage, returns the old one, and arranges to
// be called again after the next collection.
func (p *pacer) adjust() (before int) {
	p.mu.Lock()
	defer p.mu.Unlock()
	if p.over {
		return 0
	}
	runtime.AddCleanup(new(*byte), func(p *pacer) { p.adjust() }, p)
	const smallestHeap = 4 << 20 // the runtime counts any heap as this large
	live := []metrics.Sample{{Name: "/gc/heap/live:bytes"}}
	metrics.Read(live)
	return debug.SetGCPercent(int(max(100*p.garbage/max(int64(live[0].Value.Uint64()), smallestHeap), 5)))
}
