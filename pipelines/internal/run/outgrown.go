package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"runtime/debug"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/system/resources"
)

// outgrown is the error of workers that took more memory than was estimated, or granted.
type outgrown struct {
	lane    *lane // the largest that was being made
	workers int
	limit   resources.Outgrown
}

// outgrownBy blames the largest of the jobs that were running.
func outgrownBy(running []*job, cause error) *outgrown {
	largest := slices.MaxFunc(running, func(a, b *job) int { return cmp.Compare(a.perRig, b.perRig) })
	limit, guarded := errors.AsType[resources.Outgrown](cause)
	if grant := resources.Granted(); !guarded { // the system refused first
		limit = resources.Outgrown{Bytes: grant.Memory, Authority: grant.MemoryFrom}
	}
	return &outgrown{largest.lane, len(running), limit}
}

func (o *outgrown) Error() string {
	return fmt.Sprintf("%s: %v; use smaller sizes, or more memory", o.lane, o.limit)
}

// regroup returns the lanes that are left after a shortage, with half as many
// workers on the one that caused it. It starts the plugins anew, since they keep
// what they have taken.
func (r *run) regroup(ctx context.Context, before []*lane, shortage *outgrown) ([]*lane, error) {
	fewer := int64(shortage.workers / 2)
	fmt.Fprintf(r.Stderr, "%s: with %d workers %v; going on with %d.\n", shortage.lane, shortage.workers, shortage.limit, fewer)
	shortage.lane.perRig = max(shortage.lane.perRig, (r.engineMemory()-shortage.lane.shared)/fewer)

	r.close()
	*r.stages = *newStages(r.Pipeline, true)
	debug.FreeOSMemory()
	time.Sleep(settle) // for the engines' mappings, which go a moment after the collection
	if _, err := r.study(ctx); err != nil {
		return nil, err
	}
	lanes, err := r.lanes(r.Shard, r.writer.Missing)
	for i, n := range lanes {
		n.perRig = before[i].perRig
	}
	return lanes, err
}
