package run

import (
	"context"
	"math"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/resources"
)

// A spread divides the engines' memory between rigs and the further processes of plugins.
type spread struct {
	processes int   // of each program that may have copies
	each      int64 // bytes of one process of them all
	forRigs   int64 // bytes
}

// busyPlugins lists those that have work to do for each sample that waits.
func (s *stages) busyPlugins(lanes []*lane) (busy []*host.Plugin) {
	for _, n := range lanes {
		for _, task := range n.tasks {
			if n.lattice.AskedForSamples() {
				busy = append(busy, n.lattice.Plugin)
			}
			for _, table := range task.Tables {
				if o := s.observables[addressOf(table.Stage)]; o != nil {
					busy = append(busy, o.Plugin)
				}
			}
		}
	}
	return firstOfEach(busy, (*host.Plugin).PID)
}

// spreadOver gives each of so many workers a process, or as many as fit beside a rig apiece.
func (s *stages) spreadOver(lanes []*lane, workers int, memory int64) spread {
	busy := s.busyPlugins(lanes)
	if !slices.ContainsFunc(busy, (*host.Plugin).HasCopies) {
		return spread{processes: workers, forRigs: memory}
	}
	count, each := int64(workers), copyBytes(busy)
	cramped := func(n *lane) bool {
		return n.waiting > 0 && n.shared+min(count, n.waiting)*n.perRig+count*each > memory
	}
	for count > 1 && slices.ContainsFunc(lanes, cramped) {
		count--
	}
	return spread{int(count), each, memory - (count-1)*each}
}

// copyBytes returns the memory that one more process would take of each program that serves
// these plugins and may have copies. It goes by what the first has taken so far.
func copyBytes(plugins []*host.Plugin) (bytes int64) {
	for _, p := range firstOfEach(plugins, (*host.Plugin).PID) {
		if p.HasCopies() {
			bytes += resources.Family(p.PID()).Peak()
		}
	}
	return bytes
}

// configured lists the stages that are, and their plugins, in the pipeline's order.
func (s *stages) configured() (all []host.Stage, plugins []*host.Plugin) {
	for _, e := range s.Engines {
		if l := s.lattices[e.Lattice]; l != nil {
			all, plugins = append(all, l.Lattice), append(plugins, l.Plugin)
		}
	}
	for _, block := range s.Observables {
		if o := s.observables[block.Address]; o != nil {
			all, plugins = append(all, o.Observable), append(plugins, o.Plugin)
		}
	}
	return all, plugins
}

// How long sampling waits for copies that take turns: at first, and once the run has proved long.
const briefWait, fullWait time.Duration = 2 * time.Second, math.MaxInt64

// spreadLanes readies the processes for a pass of sampling, and returns the time that those left out would take.
func (r *run) spreadLanes(ctx context.Context, lanes []*lane, processes int, patience time.Duration) (left time.Duration, err error) {
	r.host.LimitProcesses(processes)
	all, _ := r.configured()
	for _, p := range r.busyPlugins(lanes) {
		more, note, err := p.Spread(ctx, processes, all, patience)
		if r.say(note); err != nil {
			return 0, err
		}
		left += more
	}
	return left, nil
}

// spreadWave gives the reductions of each program a process each, up to so many. What a
// reducer will need is unknown, so the processes may start with only a quarter of the memory.
func (s *stages) spreadWave(ctx context.Context, wave []*reduction, processes int, n *notes) error {
	all, plugins := s.configured() // since the copies that made samples are still there
	fit := resources.Granted().Memory / 4 / max(copyBytes(plugins), 1)
	processes = int(min(int64(processes), max(fit, 1)))
	s.host.LimitProcesses(processes)
	counts := map[int]int{} // by program
	for _, r := range wave {
		if r.err == nil {
			r.worker = counts[r.observable.Plugin.PID()]
			counts[r.observable.Plugin.PID()]++
		}
	}
	for _, p := range firstOfEach(plugins, (*host.Plugin).PID) {
		_, note, err := p.Spread(ctx, min(counts[p.PID()], processes), all, briefWait)
		if n.say(note); err != nil {
			return err
		}
	}
	return nil
}
