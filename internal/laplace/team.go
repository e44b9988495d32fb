package laplace

import (
	"runtime"
	"sync"
	"sync/atomic"
	"time"
	"unsafe"

	"github.com/percolate/percolate/internal/system/pages"
)

// A team shares out numbered tasks. What they are never depends on its size, and so neither does any result.
//
// A pass over a coarse level is shorter than the waking of a thread, so helpers poll for a while before they sleep.
type team struct {
	current atomic.Pointer[job]
	wake    chan func() // with room for each helper; nil calls one to the current job
	sums    []pair
	helpers sync.WaitGroup
}

// A job's tasks are cut into a share for each member, who then helps with the others' shares.
// So from pass to pass a core keeps to the same nodes, and to their neighbours.
type job struct {
	do     func(task int)
	shares []share
	left   atomic.Int64
}

type share struct {
	next atomic.Int64
	end  int64
	_    [48]byte // to fill a line of the cache
}

// A pair holds two sums that one pass makes.
type pair [2]float64

// grain is about how many nodes a task has.
const grain = 1 << 11

func newTeam(size int) *team {
	t := &team{wake: make(chan func(), max(min(size, runtime.GOMAXPROCS(0)), 1)-1)}
	for helper := range cap(t.wake) {
		t.helpers.Go(func() { t.help(helper + 1) })
	}
	return t
}

// disband waits for the helpers, whose last job would keep all its memory alive.
func (t *team) disband() {
	close(t.wake)
	t.helpers.Wait()
	t.current.Store(nil)
}

func (t *team) help(member int) {
	const patience = 200 * time.Microsecond
	for errand := range t.wake {
		if errand != nil {
			errand()
		}
		var last *job
		for since := time.Now(); time.Since(since) < patience; runtime.Gosched() {
			if j := t.current.Load(); j != last {
				j.work(member)
				last, since = j, time.Now()
			}
		}
	}
}

func (j *job) work(member int) {
	var done int64
	for i := range j.shares {
		s := &j.shares[(member+i)%len(j.shares)]
		for task := s.next.Add(1) - 1; task < s.end; task = s.next.Add(1) - 1 {
			j.do(int(task))
			done++
		}
	}
	j.left.Add(-done)
}

// each returns when all tasks are done. A task may not call it.
func (t *team) each(tasks int, do func(task int)) {
	if tasks == 1 || cap(t.wake) == 0 {
		for task := range tasks {
			do(task)
		}
		return
	}
	j := &job{do: do, shares: make([]share, min(tasks, cap(t.wake)+1))}
	for i := range j.shares {
		j.shares[i].end = int64((i + 1) * tasks / len(j.shares))
		j.shares[i].next.Store(int64(i * tasks / len(j.shares)))
	}
	j.left.Store(int64(tasks))
	t.current.Store(j)
	for len(t.wake) < min(cap(t.wake), tasks-1) {
		t.wake <- nil
	}
	j.work(0)
	for since := time.Now(); j.left.Load() > 0; runtime.Gosched() {
		if waited := time.Since(since); waited > time.Millisecond {
			time.Sleep(waited / 16)
		}
	}
}

// meanwhile gives long work to one helper, if there is any, and returns a function that waits for its result.
func meanwhile[T any](t *team, work func() T) func() T {
	result := sync.OnceValue(work)
	if cap(t.wake) == 0 {
		result()
	} else {
		t.wake <- func() { result() }
	}
	return result
}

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

// allocate returns a vector with an entry for each node. The team touches it a huge page each,
// since members that first meet one together would all clear it.
func allocate[T any](t *team, nodes int32) []T {
	const hugePage, page = 2 << 20, 4 << 10
	var zero T
	vector, size := pages.Make[T](int(nodes)), int(unsafe.Sizeof(zero))
	if each := hugePage / size; cap(t.wake) > 0 {
		t.each((len(vector)+each-1)/each, func(task int) {
			for i := task * each; i < min((task+1)*each, len(vector)); i += page / size {
				vector[i] = zero
			}
		})
	}
	return vector
}
