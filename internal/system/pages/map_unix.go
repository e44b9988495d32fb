//go:build linux || darwin

package pages

import (
	"os"
	"sync"
	"syscall"
)

func mapZeros(size int) ([]byte, error) {
	return syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_NORESERVE)
}

// unmap fails only on bytes that mapZeros did not return.
func unmap(bytes []byte) { _ = syscall.Munmap(bytes) }

// Scarce reports whether pages count even before they are written: under
// `ulimit -v` or `-d`, or where Linux is told never to overcommit.
var Scarce = sync.OnceValue(func() bool {
	for _, resource := range []int{syscall.RLIMIT_AS, syscall.RLIMIT_DATA} {
		var limit syscall.Rlimit
		if syscall.Getrlimit(resource, &limit) == nil && limit.Cur < 1<<62 {
			return true
		}
	}
	policy, _ := os.ReadFile("/proc/sys/vm/overcommit_memory")
	return string(policy) == "2\n"
})
