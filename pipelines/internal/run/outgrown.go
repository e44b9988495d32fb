package run

import (
	"cmp"
	"context"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/system/resources"
)

// outgrown is the error of workers that took more memory than was estimated, or granted.
type outgrown struct {
	lane    *lane // the largest that was being made
	workers int
}

// outgrownBy blames the largest of the jobs that were running.
func outgrownBy(running []*job) *outgrown {
	largest := slices.MaxFunc(running, func(a, b *job) int { return cmp.Compare(a.perRig, b.perRig) })
	return &outgrown{largest.lane, len(running)}
}

func (o *outgrown) Error() string {
	if o.lane.lattice.Terminals == protocol.Seed {
		return fmt.Sprintf("%s: %v. If p is above the threshold, lower it; otherwise use smaller sizes, or more memory", o.lane, resources.Shortage())
	}
	return fmt.Sprintf("%s: %v; use smaller sizes, or more memory", o.lane, resources.Shortage())
}

// restart gives back all memory after a shortage. The plugins will start anew, since they keep what they have taken.
func (s *stages) restart() {
	s.close()
	*s = *newStages(s.Pipeline, true)
	debug.FreeOSMemory()
	time.Sleep(settle) // for the engines' mappings, which go a moment after the collection
}

// startAfresh restarts the plugins, and returns the lanes that are left.
func (r *run) startAfresh(ctx context.Context) ([]*lane, error) {
	r.restart()
	if _, err := r.study(ctx); err != nil {
		return nil, err
	}
	return r.lanes(r.Shard, r.writer.Missing)
}
