package volume

import (
	"cmp"
	"context"
	"errors"

	"github.com/percolate/percolate/internal/formats/array"
	"github.com/percolate/percolate/internal/formats/input"
)

// readArray reads an array of an npy, npz or MATLAB file.
func readArray(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	asNetwork := cmp.Or(o.AsNetwork, "for a network, give {source ID} and {target ID}, or use the lattice edge_list")
	a, err := array.Open(ctx, f, o.Array)
	if err != nil {
		return nil, err
	}
	if a.Sparse != nil {
		return nil, input.Problemf(asNetwork+"; for an image, save it as a dense array", "it holds a sparse matrix of %s, which is read only as a network", FormatShape(a.Shape))
	}
	t := dtype{a.Type.Kind, a.Type.Size, a.Type.BigEndian}
	if !t.valid() {
		return nil, errors.New("it holds text; save the array as booleans, integers, or floats of up to 64 bits")
	}
	v, err := newVolume(f, a.Shape, t, a.Available)
	if err != nil {
		return nil, err
	}
	if err := v.fill(a.Data); err != nil {
		return nil, err
	}
	if len(a.Shape) == 2 && o.Shape == nil {
		switch table := a.Table(array.Values{Type: array.Type{Kind: v.dtype.kind, Size: v.dtype.size}, Bytes: v.data}); {
		case table.PlainlyBonds():
			v.note("%v", input.Problemf(asNetwork, "it is read as an image, but looks like a list of bonds"))
		case table.PlainlyAdjacency():
			v.note("%v", input.Problemf(asNetwork, "it is read as an image, but is symmetric like an adjacency matrix"))
		}
	}
	if a.ColumnMajor {
		v.fromColumnMajor()
	}
	if f.Format() == input.MATLAB && len(a.Shape) > 2 {
		v.note("the axes keep MATLAB's order, so axis 0 is its first index, and its pages lie along axis 2")
	}
	v.Format = a.Format
	return v, nil
}
