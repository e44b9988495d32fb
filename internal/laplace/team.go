package laplace

import (
	"iter"
	"runtime"
	"sync/atomic"
	"time"

	"github.com/percolate/percolate/internal/system/pages"
)

// A team shares out numbered tasks. What they are never depends on its size, and so neither does any result.
//
// A pass over a coarse level is shorter than the waking of a thread, so helpers poll for a while before they sleep.
type team struct {
	current atomic.Pointer[job]
	wake    chan struct{} // with room for each helper
	sums    []pair
}

type job struct {
	do         func(task int)
	tasks      int64
	next, done atomic.Int64
}

// A pair holds two sums that one pass makes.
type pair [2]float64

// grain is about how many nodes a task has.
const grain = 1 << 12

func newTeam(size int) *team {
	t := &team{wake: make(chan struct{}, max(min(size, runtime.GOMAXPROCS(0)), 1)-1)}
	for range cap(t.wake) {
		go t.help()
	}
	return t
}

func (t *team) disband() { close(t.wake) }

func (t *team) help() {
	const patience = 200 * time.Microsecond
	for range t.wake {
		var last *job
		for since := time.Now(); time.Since(since) < patience; runtime.Gosched() {
			if j := t.current.Load(); j != last {
				j.work()
				last, since = j, time.Now()
			}
		}
	}
}

func (j *job) work() {
	for task := j.next.Add(1) - 1; task < j.tasks; task = j.next.Add(1) - 1 {
		j.do(int(task))
		j.done.Add(1)
	}
}

// each returns when all tasks are done. A task may not call it.
func (t *team) each(tasks int, do func(task int)) {
	if tasks == 1 || cap(t.wake) == 0 {
		for task := range tasks {
			do(task)
		}
		return
	}
	j := &job{do: do, tasks: int64(tasks)}
	t.current.Store(j)
	for len(t.wake) < min(cap(t.wake), tasks-1) {
		t.wake <- struct{}{}
	}
	j.work()
	for since := time.Now(); j.done.Load() < j.tasks; runtime.Gosched() {
		if waited := time.Since(since); waited > time.Millisecond {
			time.Sleep(waited / 16)
		}
	}
}

// A span is the nodes from one number up to another.
type span struct{ from, to int32 }

func (s span) len() int { return int(s.to - s.from) }

// parts yields it in parts of at most some length.
func (s span) parts(length int) iter.Seq[span] {
	return func(yield func(span) bool) {
		for rest := s; rest.len() > 0; rest.from += int32(min(rest.len(), length)) {
			if !yield(span{rest.from, rest.from + int32(min(rest.len(), length))}) {
				return
			}
		}
	}
}

// within returns a span's part of a vector.
func within[T any](s span, vector []T) []T { return vector[s.from:s.to] }

// over calls do for parts of a span, each of at most grain nodes.
func (t *team) over(s span, do func(span)) {
	t.each((s.len()+grain-1)/grain, func(task int) {
		from := s.from + int32(task)*grain
		do(span{from, from + min(grain, s.to-from)})
	})
}

// sum is over, and adds up what the parts return, in their order.
func (t *team) sum(s span, do func(span) pair) pair {
	t.sums = append(t.sums[:0], make([]pair, (s.len()+grain-1)/grain)...)
	t.over(s, func(part span) { t.sums[(part.from-s.from)/grain] = do(part) })
	var first, second sum
	for _, p := range t.sums {
		first.add(p[0])
		second.add(p[1])
	}
	return pair{first.total, second.total}
}

// allocate returns a vector with an entry for each node.
func allocate[T any](nodes int32) []T { return pages.Make[T](int(nodes)) }
