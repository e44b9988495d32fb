package volume

import (
	"context"
	"os"
	"path/filepath"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

func readRaw(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	if o.Shape == nil || o.Dtype == "" {
		cure := "give {shape Z,Y,X}, slowest axis first, and {dtype uint8} or another type"
		header := strings.TrimSuffix(f.Path, filepath.Ext(f.Path)) + ".mhd"
		if _, err := os.Stat(header); err == nil {
			cure = "name " + header + " instead, or " + cure
		}
		return nil, input.Problemf(cure, "its %d raw bytes do not say their shape or type", f.Size())
	}
	t, ok := parseDtype(o.Dtype)
	if !ok {
		return nil, input.Problemf("give a type such as {dtype uint8}, int16, float32, or uint16be for big-endian", "the type %q is unknown", o.Dtype)
	}
	if need := byteCount(o.Shape, t); need != float64(f.Size()) {
		return nil, input.Problemf("check {shape} and {dtype}", "it has %d bytes, but %s voxels of %s take %.0f", f.Size(), FormatShape(o.Shape), t, need)
	}
	v, err := newVolume(f, o.Shape, t, float64(f.Size()))
	if err != nil {
		return nil, err
	}
	if t.size > 1 {
		v.Format = map[bool]string{false: "raw, little-endian", true: "raw, big-endian"}[t.bigEndian]
	}
	return v, v.fill(f.Stream(ctx))
}

func byteCount(shape []int64, t dtype) float64 {
	count := float64(t.size)
	for _, extent := range shape {
		count *= float64(extent)
	}
	return count
}
