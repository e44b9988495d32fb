//go:build !linux && !darwin

package pages

func mapZeros(size int) ([]byte, error) { return make([]byte, size), nil }

func unmap([]byte) {}
