package pages

import (
	"fmt"
	"runtime"
	"unsafe"
)

// Reserve returns n zero values that take memory only as they are written, so
// an array can be sized for the worst case and never be copied. T must hold no
// pointers, and the array must not be used once owner is unreachable.
//
// A large array lies outside Go's heap, where its unused part would put off the
// collection of garbage.
func Reserve[T, Owner any](owner *Owner, n int64) ([]T, error) {
	var value T
	size := n * int64(unsafe.Sizeof(value))
	if size < hugePage/2 {
		return make([]T, n), nil
	}
	bytes, err := mapZeros(int(size + 2*hugePage))
	if err != nil {
		return nil, fmt.Errorf("reserving %d MiB of address space: %w", size>>20, err)
	}
	runtime.AddCleanup(owner, unmap, bytes)
	bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%hugePage:]
	adviseHuge(bytes[:len(bytes)/hugePage*hugePage])
	return unsafe.Slice((*T)(unsafe.Pointer(&bytes[0])), n), nil
}
