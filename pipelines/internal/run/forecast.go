package run

import (
	"time"

	"github.com/percolate/percolate/pipelines/internal/progress"
)

// forecast says how far the run has come. The time left is each lane's unfinished
// samples at that lane's own pace, over the workers that have really been busy.
func (s *scheduler) forecast() progress.State {
	s.mu.Lock()
	defer s.mu.Unlock()
	var state progress.State
	var left float64 // worker-seconds
	known := true
	for _, n := range s.lanes {
		state.Done += n.wanted - n.unfinished
		state.Total += n.wanted
		if n.unfinished > 0 {
			pace := s.pace(n)
			known = known && pace > 0
			left += pace * float64(n.unfinished)
		}
	}
	busy := s.busy
	for _, j := range s.running {
		spent := time.Since(j.began).Seconds()
		busy += spent
		left -= min(spent, s.pace(j.lane)*float64(j.task.Samples.Count))
	}
	if !known || busy == 0 {
		state.Left = -1
		return state
	}
	var before float64 // the work of earlier runs, at today's pace
	for _, n := range s.lanes {
		before += s.pace(n) * float64(n.wanted-n.missing)
	}
	const century = 100 * 365 * 86400 // a Duration holds little more
	left = max(left, 0)
	state.Fraction = (before + busy) / (before + busy + left)
	state.Left = time.Duration(min(left*time.Since(s.began).Seconds()/busy, century) * float64(time.Second))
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
		if other.engine == n.engine && other.seconds > batchSeconds/2 {
			pace = other.seconds / other.samples * n.volume / other.volume
		}
	}
	return pace
}
