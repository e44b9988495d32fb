package run

import (
	"cmp"
	"runtime/debug"
	"slices"
	"sync"
	"time"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// A scheduler hands out batches so that all lanes advance together, and keeps
// the workers' rigs within a budget of memory.
type scheduler struct {
	lanes   []*lane
	workers int
	limit   int64 // bytes that rigs may never exceed, unless there is only one
	cache   int64 // bytes beyond which idle rigs are given up
	began   time.Time

	mu      sync.Mutex
	changed sync.Cond // a rig came back, or the run stopped
	stopped bool
	held    int64  // bytes in all rigs
	running []*job // handed out, and not finished
}

// A job is one batch, with the rig that makes it.
type job struct {
	*lane
	task  store.Task
	rig   *rig
	began time.Time
}

func newScheduler(lanes []*lane, workers int, memory int64) *scheduler {
	s := &scheduler{lanes: lanes, workers: workers, limit: memory, began: time.Now()}
	s.changed.L = &s.mu
	// Every worker at the largest size, and room for the small sizes to stay too.
	const spare = 64 << 20
	for _, n := range lanes {
		if n.waiting > 0 {
			most := float64(n.shared) + float64(n.perRig)*float64(min(int64(workers), n.waiting))
			s.cache = max(s.cache, int64(min(1.25*most+spare, float64(memory))))
		}
	}
	return s
}

// mostHeld returns the most bytes that the rigs will take at once.
func (s *scheduler) mostHeld() int64 {
	var all, largest int64
	for _, n := range s.lanes {
		if n.waiting > 0 {
			all += n.shared + n.perRig*min(int64(s.workers), n.waiting, n.workersWithin(s.limit))
			largest = max(largest, n.rigBytes())
		}
	}
	// Beside the cache, every worker may be at a large size of its own.
	return max(min(all, max(s.cache, min(int64(s.workers)*largest, s.limit))), largest)
}

// next waits until a batch fits in memory. It returns nil once there are none
// left, or after stop.
func (s *scheduler) next() *job {
	s.mu.Lock()
	defer s.mu.Unlock()
	for !s.stopped {
		n, wait := s.choose()
		if n != nil {
			j := &job{lane: n, task: n.take(), rig: s.rigFor(n), began: time.Now()}
			s.running = append(s.running, j)
			return j
		}
		if !wait {
			break
		}
		s.changed.Wait()
	}
	return nil
}

// choose returns the lane that is furthest behind and fits, or else whether one will.
func (s *scheduler) choose() (chosen *lane, wait bool) {
	var inUse int64
	var open []*lane
	for _, n := range s.lanes {
		if busy := int64(n.rigs - len(n.idle)); busy > 0 {
			inUse += n.shared + busy*n.perRig
		}
		if n.waiting > 0 {
			open = append(open, n)
		}
	}
	slices.SortStableFunc(open, func(a, b *lane) int { return cmp.Compare(s.lead(a), s.lead(b)) })
	for _, n := range open {
		if len(n.idle) > 0 || inUse == 0 || n.rigBytes() <= s.limit-inUse {
			return n, false
		}
		if n.rigs == 0 {
			break // to let others past would starve it
		}
	}
	return nil, len(open) > 0
}

// lead returns the fraction of a lane that has been handed out. One that has
// lost its rigs counts as a little ahead, so that a new rig serves many samples.
func (s *scheduler) lead(n *lane) float64 {
	const samplesPerRig, most = 16, 0.1
	lead := 1 - float64(n.waiting)/float64(n.wanted)
	if n.evicted && len(n.idle) == 0 {
		lead += min(float64(samplesPerRig*s.workers)/float64(n.wanted), most)
	}
	return lead
}

// rigFor returns an idle rig of the lane, or makes room for a new one.
func (s *scheduler) rigFor(n *lane) *rig {
	if last := len(n.idle) - 1; last >= 0 {
		r := n.idle[last]
		n.idle = slices.Delete(n.idle, last, last+1)
		return r
	}
	before := s.held
	for s.held > s.cache-n.rigBytes() {
		victim := s.leastNeeded()
		if victim == nil {
			break
		}
		s.release(victim)
		victim.evicted = true
	}
	if before-s.held > 16<<20 {
		debug.FreeOSMemory() // or the old rigs and the new would be resident at once
	}
	s.held += n.rigBytes()
	n.rigs++
	return &rig{lane: n}
}

// leastNeeded returns the lane with an idle rig whose turn will come last, if any.
func (s *scheduler) leastNeeded() (last *lane) {
	for _, n := range s.lanes {
		if len(n.idle) > 0 && (last == nil || s.lead(n) > s.lead(last)) {
			last = n
		}
	}
	return last
}

// release gives up one of the lane's idle rigs.
func (s *scheduler) release(n *lane) {
	n.idle[0].close()
	n.idle = slices.Delete(n.idle, 0, 1)
	n.rigs--
	s.held -= n.rigBytes()
}

// finish takes back a job whose samples are all made. A job that failed is not
// taken back, since the run then stops.
func (s *scheduler) finish(j *job) {
	s.mu.Lock()
	defer s.mu.Unlock()
	j.record(j.task.Samples.Count, time.Since(j.began).Seconds())
	j.idle = append(j.idle, j.rig)
	s.running = slices.DeleteFunc(s.running, func(other *job) bool { return other == j })
	s.changed.Broadcast()
}

// stop makes next return nil.
func (s *scheduler) stop() {
	s.mu.Lock()
	defer s.mu.Unlock()
	s.stopped = true
	s.changed.Broadcast()
}

// close releases the idle rigs, and returns the jobs that did not finish.
func (s *scheduler) close() []*job {
	s.mu.Lock()
	defer s.mu.Unlock()
	for _, n := range s.lanes {
		for len(n.idle) > 0 {
			s.release(n)
		}
	}
	return slices.Clone(s.running)
}
