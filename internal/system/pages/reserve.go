package pages

import (
	"fmt"
	"runtime"
	"unsafe"
)

// A Mapping is the memory of one array that lies outside Go's heap, where its
// unused part would put off the collection of garbage.
type Mapping struct {
	bytes   []byte
	cleanup runtime.Cleanup
}

// Reserve returns n values that take memory only as they are written, so an
// array can be sized for the worst case. They begin with a copy of kept, and the
// rest are zero. The array that m held before must not be used again, nor the
// new one once owner is unreachable. T must hold no pointers.
func Reserve[T, Owner any](owner *Owner, m *Mapping, n int64, kept []T) []T {
	var array []T
	var next Mapping
	if size := n * int64(unsafe.Sizeof(array[0])); size < hugePage/2 {
		array = make([]T, n)
	} else {
		bytes := mustMap(size + 2*hugePage)
		next = Mapping{bytes, runtime.AddCleanup(owner, unmap, bytes)}
		bytes = bytes[-uintptr(unsafe.Pointer(&bytes[0]))%hugePage:]
		adviseHuge(bytes[:len(bytes)/hugePage*hugePage])
		array = unsafe.Slice((*T)(unsafe.Pointer(&bytes[0])), n)
	}
	copy(array, kept)
	if m.bytes != nil {
		m.cleanup.Stop()
		unmap(m.bytes)
	}
	*m = next
	return array
}

// Fit is Reserve in the memory of array, whose values it leaves, if that has room.
func Fit[T, Owner any](owner *Owner, m *Mapping, n int64, array []T) []T {
	if n > int64(cap(array)) {
		array = Reserve[T](owner, m, roomFor(array, n), nil)
	}
	return array[:n]
}

// Ask makes sure that Go's heap can grow by so many bytes. Where it cannot, the
// runtime would end the program.
func Ask(bytes int64) {
	if bytes >= hugePage && Scarce() {
		unmap(mustMap(bytes))
	}
}

// refusal is the panic of Reserve and Ask, which are called from loops too hot
// and too deep to pass errors up.
type refusal struct{ error }

// mustMap leaves room for the heap, which grows in steps of 64 MiB.
func mustMap(size int64) []byte {
	const heapRoom = 192 << 20
	bytes, err := mapZeros(int(size))
	if err == nil && Scarce() {
		var room []byte
		if room, err = mapZeros(heapRoom); err == nil {
			unmap(room)
		} else {
			unmap(bytes)
		}
	}
	if err != nil {
		panic(refusal{fmt.Errorf("reserving %d MiB of address space: %w", size>>20, err)})
	}
	return bytes
}

// Catch turns the system's refusal of memory into an error. It must be deferred.
func Catch(err *error) {
	switch cause := recover().(type) {
	case nil:
	case refusal:
		*err = cause.error
	default:
		panic(cause)
	}
}
