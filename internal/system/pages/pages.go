// Package pages makes large arrays that are read at random.
package pages

import "unsafe"

const hugePage = 2 << 20

// Make is make([]T, n), on huge pages where the system grants them. A random
// read of a large array otherwise spends longer on the page table than on the data.
func Make[T any](n int) []T {
	array := make([]T, n)
	start := unsafe.Pointer(unsafe.SliceData(array))
	bytes := unsafe.Slice((*byte)(start), uintptr(n)*unsafe.Sizeof(array[0]))
	if len(bytes) >= 2*hugePage {
		bytes = bytes[-uintptr(start)%hugePage:]
		adviseHuge(bytes[:len(bytes)/hugePage*hugePage])
	}
	return array
}
