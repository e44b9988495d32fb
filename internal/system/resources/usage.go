package resources

import (
	"os"
	"time"

	"golang.org/x/sys/unix"
)

// ThreadTime returns the CPU time that the calling thread has used. A difference
// means something only to a goroutine that is locked to its thread.
func ThreadTime() time.Duration { return clock(unix.CLOCK_THREAD_CPUTIME_ID) }

// ProcessTime returns the CPU time that all threads have used.
func ProcessTime() time.Duration { return clock(unix.CLOCK_PROCESS_CPUTIME_ID) }

func clock(id int32) time.Duration {
	var now unix.Timespec
	_ = unix.ClockGettime(id, &now) // an unknown clock reads 0
	return time.Duration(now.Nano())
}

// A footprint is the bytes that one process holds.
type footprint struct {
	resident, peak int64 // less the pages of files, which the system can take back
	address, data  int64 // as ulimit -v and -d count them
}

// Processes are some others, by their ids. Those that have ended have used nothing.
type Processes []int

// Descendants lists this process's, which are its plugins. Only Linux tells of any.
func Descendants() Processes { return descendants(os.Getpid()) }

// Family lists a process and its descendants.
func Family(pid int) Processes { return append(descendants(pid), pid) }

// CPU returns the time that they have used.
func (p Processes) CPU() (total time.Duration) {
	for _, pid := range p {
		total += cpuTimeOf(pid)
	}
	return total
}

// Peak returns the sum of the most bytes that each has held.
func (p Processes) Peak() (total int64) {
	for _, pid := range p {
		total += footprintOf(pid).peak
	}
	return total
}
