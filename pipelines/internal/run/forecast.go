package run

import (
	"time"

	"github.com/percolate/percolate/pipelines/internal/progress"
)

// forecast says how far the run has come, from each lane's unfinished samples at
// that lane's own pace.
func (s *scheduler) forecast() progress.State {
	s.mu.Lock()
	defer s.mu.Unlock()
	var state progress.State
	var all, left float64 // a worker's seconds
	var cramped float64   // seconds by the clock, in lanes where not every worker fits
	known := true
	for _, n := range s.lanes {
		state.Done += n.missing - n.unfinished
		state.Total += n.missing
		pace := s.pace(n)
		known = known && (pace > 0 || n.unfinished == 0)
		work := pace * float64(n.unfinished)
		for _, j := range s.running {
			if j.lane == n {
				work -= min(time.Since(j.began).Seconds(), pace*float64(j.task.Samples.Count))
			}
		}
		all, left = all+pace*float64(n.missing), left+work
		if fit := n.workersWithin(s.limit); fit < int64(s.workers) {
			cramped += work / float64(fit)
		}
	}
	if state.Left = -1; known && all > 0 {
		const century = 100 * 365 * 86400 // a Duration holds little more
		workers := max(1, min(int64(s.workers), state.Total-state.Done))
		state.Left = time.Duration(min(max(left/float64(workers), cramped, 0), century) * float64(time.Second))
		state.Fraction = 1 - left/all
	}
	return state
}

// pace returns a worker's seconds for one sample: measured, or else scaled from
// the engine's largest size that has been. It is 0 if none has.
func (s *scheduler) pace(n *lane) float64 {
	if n.samples > 0 {
		return n.seconds / n.samples
	}
	pace := 0.0
	for _, other := range s.lanes {
		// The first few samples are mostly set-up, which does not scale.
		if other.engine == n.engine && other.seconds > shortBatch/2 {
			pace = other.seconds / other.samples * n.volume / other.volume
		}
	}
	return pace
}
