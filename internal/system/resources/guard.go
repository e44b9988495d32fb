package resources

import (
	"context"
	"errors"
	"fmt"
	"os"
	"runtime/metrics"
	"sync"
	"syscall"
	"time"
)

// Outgrown is the cause with which [Guard] ends a context. Like the system's own
// refusal, it is [syscall.ENOMEM].
type Outgrown struct {
	Bytes     int64
	Authority string
}

func (o Outgrown) Error() string {
	return fmt.Sprintf("it outgrew the %s of memory that %s grants", FormatBytes(o.Bytes), o.Authority)
}

func (Outgrown) Unwrap() error { return syscall.ENOMEM }

// An addressLimit caps what one process may map, whether or not it writes to it.
type addressLimit struct {
	authority string
	bytes     int64
	counted   func(footprint) int64
	atStart   int64 // which the program and Go's runtime had taken
}

// addressMargin is room for a new thread's stack and allocator, and a step of Go's heap.
const addressMargin = 160 << 20

var addressLimits = sync.OnceValue(func() (limits []addressLimit) {
	for resource, l := range map[int]addressLimit{
		syscall.RLIMIT_AS:   {authority: "ulimit -v", counted: func(f footprint) int64 { return f.address }},
		syscall.RLIMIT_DATA: {authority: "ulimit -d", counted: func(f footprint) int64 { return f.data }},
	} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < 1<<62 {
			l.bytes, l.atStart = int64(limit.Cur), l.counted(footprintOf(os.Getpid()))-idleHeap()
			limits = append(limits, l)
		}
	}
	return limits
})

// idleHeap returns the address space that Go's heap has mapped and can use again.
func idleHeap() int64 {
	idle := []metrics.Sample{{Name: "/memory/classes/heap/free:bytes"}, {Name: "/memory/classes/heap/released:bytes"}}
	metrics.Read(idle)
	return int64(idle[0].Value.Uint64() + idle[1].Value.Uint64())
}

// Guard returns a context that ends, with the cause [Outgrown], when this process
// and its plugins have nearly filled their grant. Work can then be saved, where
// the system or Go's runtime would soon have killed it.
func Guard(ctx context.Context) (_ context.Context, release func()) {
	const fastest = 2e9 // bytes a second that one CPU can fill
	ctx, cancel := context.WithCancelCause(ctx)
	grant := grantedInAll()
	go func() {
		for {
			left, limit := headroom(grant)
			if left <= 0 {
				cancel(limit)
				return
			}
			seconds := float64(left) / fastest / float64(grant.CPUs)
			select {
			case <-ctx.Done():
				return
			case <-time.After(time.Duration(min(max(seconds, 0.01), 1) * float64(time.Second))):
			}
		}
	}()
	return ctx, func() { cancel(nil) }
}

// Guarded calls work under a [Guard]. If that stops it, the error says so.
func Guarded(ctx context.Context, work func(context.Context) error) error {
	ctx, release := Guard(ctx)
	defer release()
	err := work(ctx)
	if outgrown, ok := errors.AsType[Outgrown](context.Cause(ctx)); ok && err != nil {
		return fmt.Errorf("stopped, since %w", outgrown)
	}
	return err
}

// headroom returns the bytes that are left under the nearest limit, and that limit.
func headroom(grant Grant) (left int64, nearest Outgrown) {
	own := footprintOf(os.Getpid())
	left, nearest = grant.Memory-grant.Memory/16-own.resident, Outgrown{grant.Memory, grant.MemoryFrom}
	for _, pid := range Descendants() {
		left -= footprintOf(pid).resident
	}
	for _, l := range addressLimits() {
		if room := l.bytes - addressMargin - l.counted(own) + idleHeap(); room < left {
			left, nearest = room, Outgrown{l.bytes, l.authority}
		}
	}
	return left, nearest
}
