package resources

import (
	"time"

	"golang.org/x/sys/unix"
)

// ThreadTime returns the CPU time that the calling thread has used. A difference
// means something only to a goroutine that is locked to its thread.
func ThreadTime() time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(unix.CLOCK_THREAD_CPUTIME_ID, &now) // fails only for an unknown clock
	return time.Duration(now.Nano())
}
