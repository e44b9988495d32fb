package run

import (
	"fmt"
	"slices"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/system/resources"
)

// A spread divides the engines' memory between rigs and the further processes of plugins.
type spread struct {
	processes int   // of each program that may have copies
	each      int64 // bytes of one process of them all
	forRigs   int64 // bytes
}

// spreadOver gives each worker a process, or as many as fit beside a rig apiece.
func (s *stages) spreadOver(lanes []*lane, workers int, memory int64) spread {
	var busy []*host.Plugin
	for _, n := range lanes {
		if n.waiting > 0 && n.lattice.AskedForSamples() {
			busy = append(busy, n.lattice.Plugin)
		}
	}
	for _, o := range s.observables {
		if o.Measured != nil {
			busy = append(busy, o.Plugin)
		}
	}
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
	counted := map[int]bool{}
	for _, p := range plugins {
		if p.HasCopies() && !counted[p.PID()] {
			counted[p.PID()] = true
			bytes += resources.Family(p.PID()).Peak()
		}
	}
	return bytes
}

// spreadWave numbers the reductions of each program, so that they get a process each. What
// a reducer will need is unknown, so the processes may start with only a quarter of the memory.
func (s *stages) spreadWave(wave []*reduction, workers int) {
	var all []*host.Plugin // since the copies that made samples are still there
	for _, l := range s.lattices {
		all = append(all, l.Plugin)
	}
	for _, o := range s.observables {
		all = append(all, o.Plugin)
	}
	counts := map[string]int{}
	for _, r := range wave {
		if r.err == nil {
			program := fmt.Sprint(r.observable.Plugin.Command)
			r.worker = counts[program]
			counts[program]++
		}
	}
	fit := resources.Granted().Memory / 4 / max(copyBytes(all), 1)
	s.host.AllowProcesses(int(min(int64(workers), max(fit, 1))))
}
