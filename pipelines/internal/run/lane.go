package run

import (
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// A lane is the work at one size of one engine. The scheduler's lock guards
// whatever changes.
type lane struct {
	engine  *config.Engine
	lattice *lattice
	size    int64
	volume  float64 // roughly proportional to the cost of a sample

	shared, perRig int64 // bytes

	tasks      []store.Task // not yet handed out
	waiting    int64        // samples in tasks
	unfinished int64        // those, and the ones being made
	missing    int64        // those, and the ones that this run has made
	wanted     int64        // those, and the ones that were stored before

	// Recent batches' samples and a worker's time for them, with older ones fading.
	samples, seconds float64

	idle    []*rig
	rigs    int  // idle or not
	evicted bool // a rig was given up to make room
}

// lanes lists every size of every engine, with the work that missing finds there.
func (s *stages) lanes(shard store.Shard, missing func(engine string) []store.Task) ([]*lane, error) {
	var lanes []*lane
	for _, e := range s.Engines {
		l, tasks := s.lattices[e.Lattice], missing(e.Address.String())
		for _, size := range l.block.Sizes {
			n := &lane{engine: e, lattice: l, size: size.L, volume: l.volume(size.L)}
			for _, task := range tasks {
				if task.L == size.L {
					n.tasks = append(n.tasks, task)
					n.waiting += task.Samples.Count
				}
			}
			n.unfinished, n.missing = n.waiting, n.waiting
			n.wanted = max(n.waiting, shard.Share(size.Samples).Count)
			if err := n.estimateMemory(); err != nil {
				return nil, fmt.Errorf("%s: %w", n, err)
			}
			lanes = append(lanes, n)
		}
	}
	return lanes, nil
}

// estimateMemory allows for every task, since a few values of p may be given
// another strategy than the whole list.
func (n *lane) estimateMemory() error {
	lists := [][]float64{n.engine.P}
	for _, task := range n.tasks {
		lists = append(lists, task.P)
	}
	for _, p := range slices.CompactFunc(lists, slices.Equal) {
		need, err := n.memory(p)
		if err != nil {
			return err
		}
		n.shared, n.perRig = need.Shared, max(n.perRig, need.PerWorker+need.Growth)
	}
	return nil
}

func (n *lane) memory(p []float64) (structure.Bytes, error) {
	return n.lattice.Memory(n.size, n.engine.Kind(), n.engine.Settings(p))
}

func (n *lane) String() string { return fmt.Sprintf("%s, size %d", n.engine.Address, n.size) }

// rigBytes returns the memory that one more rig would take.
func (n *lane) rigBytes() int64 {
	if n.rigs == 0 {
		return n.shared + n.perRig
	}
	return n.perRig
}

// A batch is long enough to hide the cost of storing it and of a round trip to
// each measure, and short enough to lose at a stop. In a brief run it is shorter,
// so that sizes advance together and workers finish together.
const (
	shortBatch, longBatch = 0.04, 0.3 // seconds
	batchesPerLane        = 32
	batchRows             = 1 << 14
)

// take removes the next batch. Batches start at one sample, and grow as the cost
// of a sample becomes known.
func (n *lane) take() store.Task {
	task := n.tasks[0]
	count := 1.0
	if n.seconds > 0 {
		rate := n.samples / n.seconds
		count = min(max(shortBatch*rate, float64(n.missing)/batchesPerLane), longBatch*rate)
		count = min(count, 16*n.samples, batchRows/float64(max(1, len(task.P))))
	}
	batch := task.Slice(0, max(1, int64(count)))
	n.waiting -= batch.Samples.Count
	if n.tasks[0] = task.Slice(batch.Samples.Count, task.Samples.Count); n.tasks[0].Samples.Count == 0 {
		n.tasks = n.tasks[1:]
	}
	return batch
}

// record notes a finished batch. Older ones fade, because the first pay for
// fresh memory, and a machine's load changes.
func (n *lane) record(samples int64, seconds float64) {
	const keep = 0.9
	n.unfinished -= samples
	n.samples, n.seconds = keep*n.samples+float64(samples), keep*n.seconds+seconds
}

// workersWithin returns how many rigs fit in this many bytes. One is always tried.
func (n *lane) workersWithin(memory int64) int64 {
	return max(1, (memory-n.shared)/max(n.perRig, 1))
}
