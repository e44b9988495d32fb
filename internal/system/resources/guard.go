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

// Shortage returns what to say of work that ran out of memory.
func Shortage() error {
	grant := Granted()
	return fmt.Errorf("it outgrew the %s of memory that %s grants", FormatBytes(grant.Memory), grant.MemoryFrom)
}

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

// Guard returns a context that ends, with the cause [syscall.ENOMEM], when this process
// and its plugins have nearly filled their grant. Work can then be saved, where
// the system or Go's runtime would soon have killed it.
func Guard(ctx context.Context) (_ context.Context, release func()) {
	const fastest = 2e9 // bytes a second that one CPU can fill
	ctx, cancel := context.WithCancelCause(ctx)
	grant := grantedInAll()
	go func() {
		for {
			left := headroom(grant)
			if left <= 0 {
				cancel(syscall.ENOMEM)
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

// Guarded calls work under a [Guard]. If it runs out of memory, the error says so.
func Guarded(ctx context.Context, work func(context.Context) error) error {
	ctx, release := Guard(ctx)
	defer release()
	err := work(ctx)
	if err != nil && (errors.Is(err, syscall.ENOMEM) || errors.Is(context.Cause(ctx), syscall.ENOMEM)) {
		return fmt.Errorf("stopped, since %w", Shortage())
	}
	return err
}

// headroom returns the bytes that are left under the nearest limit. Of the grant,
// only fifteen sixteenths count.
func headroom(grant Grant) int64 {
	own := footprintOf(os.Getpid())
	left := grant.Memory - grant.Memory/16 - own.resident
	for _, pid := range Descendants() {
		left -= footprintOf(pid).resident
	}
	for _, l := range addressLimits() {
		left = min(left, l.bytes-addressMargin-l.counted(own)+idleHeap())
	}
	return left
}
