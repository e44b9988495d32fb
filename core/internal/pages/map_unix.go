//go:build linux || darwin

package pages

import "syscall"

func mapZeros(size int) ([]byte, error) {
	return syscall.Mmap(-1, 0, size, syscall.PROT_READ|syscall.PROT_WRITE, syscall.MAP_PRIVATE|syscall.MAP_ANON|syscall.MAP_NORESERVE)
}

// unmap fails only on bytes that mapZeros did not return.
func unmap(bytes []byte) { _ = syscall.Munmap(bytes) }
