package input

import (
	"bytes"
	"errors"
	"io"
	"math/rand/v2"
	"testing"
	"testing/iotest"
)

func TestHeldStreams(t *testing.T) {
	data := make([]byte, 40_000)
	_, _ = rand.NewChaCha8([32]byte{}).Read(data) // which cannot fail
	for _, size := range []int{0, 1, 4095, 4096, 4097, 16384, len(data)} {
		section, err := hold(iotest.HalfReader(bytes.NewReader(data[:size])))
		if err := errors.Join(err, iotest.TestReader(section, data[:size])); err != nil {
			t.Errorf("%d bytes: %v", size, err)
		}
	}
	if _, err := hold(io.MultiReader(bytes.NewReader(data), iotest.ErrReader(io.ErrUnexpectedEOF))); !errors.Is(err, io.ErrUnexpectedEOF) {
		t.Errorf("a stream that is cut short gives %v", err)
	}
}
