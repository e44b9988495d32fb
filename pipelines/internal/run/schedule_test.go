package run

import (
	"math"
	"slices"
	"sync"
	"testing"
	"testing/synctest"
	"time"

	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

var testEngine = new(config.Engine)

// testLane returns a lane whose samples take `microseconds` each in simulate.
func testLane(samples int64, microseconds float64, megabytes int64) *lane {
	return &lane{
		engine: testEngine, volume: microseconds, perRig: megabytes << 20,
		tasks:   []store.Task{{Samples: store.Range{Step: 1, Count: samples}}},
		waiting: samples, unfinished: samples, missing: samples, wanted: samples,
	}
}

// simulate runs workers that only sleep, on synctest's clock. It calls observe,
// under the scheduler's lock, as each job begins.
func simulate(s *scheduler, observe func(*job)) time.Duration {
	var workers sync.WaitGroup
	for range s.workers {
		workers.Go(func() {
			for j := s.next(); j != nil; j = s.next() {
				s.mu.Lock()
				observe(j)
				s.mu.Unlock()
				time.Sleep(time.Duration(j.volume*float64(j.task.Samples.Count)) * time.Microsecond)
				s.finish(j)
			}
		})
	}
	workers.Wait()
	return time.Since(s.began)
}

func TestSizesAdvanceTogetherAndEachSampleIsMadeOnce(t *testing.T) {
	synctest.Test(t, func(t *testing.T) {
		lanes := []*lane{testLane(500_000, 3, 1), testLane(20_000, 300, 2), testLane(50, 200_000, 100)}
		made := map[*lane][]int{}
		took := simulate(newScheduler(lanes, 3, 1<<40), func(j *job) {
			if made[j.lane] == nil {
				made[j.lane] = make([]int, j.wanted)
			}
			for i := range j.task.Samples.Count {
				made[j.lane][j.task.Samples.At(i)]++
			}
			for _, other := range lanes {
				if gap := float64(other.waiting)/float64(other.wanted) - float64(j.waiting)/float64(j.wanted); gap > 0.05 {
					t.Errorf("one size is %.0f%% ahead of another", 100*gap)
				}
			}
		})
		for _, n := range lanes {
			if slices.Min(made[n]) != 1 || slices.Max(made[n]) != 1 {
				t.Errorf("samples were made %d to %d times", slices.Min(made[n]), slices.Max(made[n]))
			}
		}
		if ideal := (1.5 + 6 + 10) / 3; took.Seconds() > 1.05*ideal {
			t.Errorf("it took %v, but %.2f s would do", took, ideal)
		}
	})
}

func TestRigsStayWithinMemoryAndAreReused(t *testing.T) {
	for name, limit := range map[string]int64{"one huge rig fits": 1500 << 20, "plenty": 1 << 40} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				lanes := []*lane{testLane(1000, 100, 1)}
				for range 4 {
					lanes = append(lanes, testLane(200, 100_000, 1000))
				}
				rigs := map[*rig]bool{}
				simulate(newScheduler(lanes, 2, limit), func(j *job) {
					rigs[j.rig] = true
					var held int64
					for _, n := range lanes {
						held += int64(n.rigs) * n.perRig
					}
					if held > min(limit, 2600<<20) {
						t.Errorf("rigs hold %d MB", held>>20)
					}
				})
				if slices.ContainsFunc(lanes, func(n *lane) bool { return n.unfinished > 0 }) {
					t.Error("samples are left")
				}
				if len(rigs) > 800/8 {
					t.Errorf("800 huge samples took %d rigs", len(rigs))
				}
			})
		})
	}
}

func TestTimeLeftIsHonest(t *testing.T) {
	for name, limit := range map[string]int64{"all workers": 1 << 40, "workers wait for memory": 150 << 20} {
		t.Run(name, func(t *testing.T) {
			synctest.Test(t, func(t *testing.T) {
				s := newScheduler([]*lane{testLane(100_000, 3, 1), testLane(2000, 3000, 2), testLane(400, 200_000, 100)}, 2, limit)
				if s.forecast().Left >= 0 {
					t.Error("there is a forecast before any sample")
				}
				var ends []time.Duration
				var watcher sync.WaitGroup
				watcher.Go(func() {
					for range 3 {
						time.Sleep(13 * time.Second)
						ends = append(ends, time.Since(s.began)+s.forecast().Left)
					}
				})
				took := simulate(s, func(*job) {})
				watcher.Wait()
				if slices.ContainsFunc(ends, func(end time.Duration) bool { return math.Abs(float64(end)/float64(took)-1) > 0.1 }) {
					t.Errorf("the end was foreseen at %v, but came at %v", ends, took)
				}
			})
		})
	}
}
