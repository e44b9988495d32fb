package run

import (
	"runtime"
	"runtime/metrics"
	"testing"
	"time"
)

func TestGarbageDoesNotFollowTheLiveHeap(t *testing.T) {
	t.Setenv("GOGC", "")
	const garbage = 64 << 20
	defer paceCollector(garbage)()
	for _, size := range []int{8 << 20, 512 << 20, 16 << 20} {
		engine := make([]byte, size)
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
		runtime.KeepAlive(engine)
	}
}
