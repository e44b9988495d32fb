// Package resources finds the CPUs and memory that this process is really granted.
package resources

import (
	"fmt"
	"math"
	"os"
	"runtime"
	"strconv"
)

// Grant is what the process may use: the least that any authority allows.
type Grant struct {
	CPUs   int
	Memory int64 // bytes

	// CPUsFrom and MemoryFrom name that authority, for messages: "this machine",
	// "the cgroup", "Slurm", "ulimit -v" or "ulimit -d".
	CPUsFrom, MemoryFrom string
}

// Granted consults the CPU affinity, the machine's memory, cgroups of either
// version, Slurm's environment, and the limits on address space.
func Granted() Grant {
	g := grantedInAll()
	for _, l := range addressLimits() {
		g.limit(l.authority, 0, max(l.bytes-l.atStart-addressMargin, 1))
	}
	return g
}

// grantedInAll is the grant that this process shares with its plugins.
func grantedInAll() Grant {
	g := Grant{CPUs: runtime.NumCPU(), Memory: physicalMemory(), CPUsFrom: "this machine", MemoryFrom: "this machine"}
	g.applyCgroups(os.DirFS("/"))
	g.applySlurm(os.Getenv)
	return g
}

// limit lowers the grant. A figure that is not positive is no limit.
func (g *Grant) limit(authority string, cpus int, memory int64) {
	if cpus > 0 && cpus < g.CPUs {
		g.CPUs, g.CPUsFrom = cpus, authority
	}
	if memory > 0 && memory < g.Memory {
		g.Memory, g.MemoryFrom = memory, authority
	}
}

// applySlurm reads the allocation from the environment, since many clusters do
// not enforce it with affinity or cgroups.
func (g *Grant) applySlurm(getenv func(string) string) {
	const megabyte = 1 << 20
	cpus := number(getenv("SLURM_CPUS_PER_TASK"))
	if cpus == 0 {
		cpus = number(getenv("SLURM_CPUS_ON_NODE"))
	}
	g.limit("Slurm", int(cpus), number(getenv("SLURM_MEM_PER_NODE"))*megabyte)
	g.limit("Slurm", 0, number(getenv("SLURM_MEM_PER_CPU"))*megabyte*max(cpus, 1))
}

// number returns 0 for what is not a whole number, such as cgroups' "max".
func number(text string) int64 {
	n, err := strconv.ParseInt(text, 10, 64)
	if err != nil {
		return 0
	}
	return n
}

// unknownMemory stands in where the system does not say: nothing is refused for it.
const unknownMemory = math.MaxInt64

// FormatBytes writes a size to about three digits, such as "1.5 GB".
func FormatBytes(bytes int64) string {
	size, units := float64(bytes), []string{"B", "kB", "MB", "GB", "TB", "PB", "EB"}
	for size >= 999.5 {
		size, units = size/1000, units[1:]
	}
	return fmt.Sprintf("%.3g %s", size, units[0])
}
