//go:build !linux && !darwin

package pages

func mapZeros(size int) ([]byte, error) { return make([]byte, size), nil }

func unmap([]byte) {}

// Scarce reports whether pages count even before they are written.
var Scarce = func() bool { return true }
