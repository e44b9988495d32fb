package resources

import (
	"math"
	"runtime"
	"runtime/metrics"
	"slices"
	"testing"
	"time"
)

func TestGarbageDoesNotFollowTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	const garbage = 64 << 20
	defer PaceCollector(garbage, math.MaxInt)()
	var engine []byte
	for _, size := range slices.Repeat([]int{8 << 20, 512 << 20, 16 << 20}, 10) {
		// The old engine dies between two collections that leave no time to react.
		next := make([]byte, size)
		runtime.GC()
		runtime.KeepAlive(engine)
		engine = next
		runtime.GC()
		heap := []metrics.Sample{{Name: "/gc/heap/goal:bytes"}, {Name: "/gc/heap/live:bytes"}}
		for deadline := time.Now().Add(time.Minute); ; time.Sleep(time.Millisecond) {
			metrics.Read(heap)
			room := heap[0].Value.Uint64() - heap[1].Value.Uint64()
			if garbage*3/4 < room && room < garbage*5/4 {
				break
			} else if time.Now().After(deadline) {
				t.Fatalf("beside %d MB, there is room for %d MB of garbage", size>>20, room>>20)
			}
		}
	}
	runtime.KeepAlive(engine)
}
