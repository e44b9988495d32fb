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

// Remake is Make in the memory of array, whose values it leaves, if that has room.
func Remake[T any](array []T, n int) []T {
	if n > cap(array) {
		array = Make[T](int(roomFor(array, int64(n))))
	}
	return array[:n]
}

// roomFor spares an array that has been outgrown once from being outgrown by each new record.
func roomFor[T any](outgrown []T, n int64) int64 {
	if outgrown == nil {
		return n
	}
	return n + n/16
}
