package array

import (
	"bufio"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// Entries are what a sparse matrix stores. Rows and columns count from 0.
type Entries struct {
	Rows, Columns []int32
	Values        []float64 // if Complex, their magnitudes
	Complex       bool
}

var errIndices = errors.New("the indices of its sparse matrix do not fit its shape and values: the file is damaged")

// bytesPerEntry is what reading takes: an entry, and its parts as they are stored.
const bytesPerEntry = 48

func (a *Array) affordEntries(count int) error {
	if slices.Max(a.Shape) > math.MaxInt32 {
		return fmt.Errorf("its matrix is %d × %d, beyond the limit of %d rows", a.Shape[0], a.Shape[1], math.MaxInt32)
	}
	return a.file.Afford(input.Count(count, "stored value"), bytesPerEntry*float64(count))
}

// indices checks that each value is an index below limit.
func indices(v Values, limit int64) ([]int32, error) {
	if !v.IsReal() {
		return nil, errIndices
	}
	all := make([]int32, v.Len())
	for i := range all {
		index, ok := v.Whole(i)
		if !ok || index < 0 || index >= limit {
			return nil, errIndices
		}
		all[i] = int32(index)
	}
	return all, nil
}

// expand reads where each of a compressed matrix's rows or columns starts, and
// returns that of each entry. It keeps none of the starts, as most lines may be empty.
func expand(r io.Reader, t Type, lines int64, most int) ([]int32, error) {
	if !t.IsReal() {
		return nil, errIndices
	}
	r = bufio.NewReader(io.LimitReader(r, (lines+1)*int64(t.Size)))
	all, word := make([]int32, 0, most), Values{t, make([]byte, t.Size)}
	for line := int64(-1); line < lines; line++ {
		if _, err := io.ReadFull(r, word.Bytes); err != nil {
			return nil, err
		}
		end, ok := word.Whole(0)
		if !ok || end < int64(len(all)) || end > int64(most) || line < 0 && end != 0 {
			return nil, errIndices
		}
		for int64(len(all)) < end {
			all = append(all, int32(line))
		}
	}
	return all, nil
}

// setValues takes as many as there are entries: a matrix may store more, as room to grow.
func (e *Entries) setValues(v Values) error {
	if v.Len() < len(e.Rows) {
		return errIndices
	}
	if v.Kind == 'c' {
		v.Kind, v.Size, e.Complex = 'f', v.Size/2, true
	} else if !v.IsReal() {
		return errors.New("its values are not plain numbers; save them as float64")
	}
	e.Values = make([]float64, len(e.Rows))
	for i := range e.Values {
		if e.Complex {
			e.Values[i] = math.Hypot(v.Float(2*i), v.Float(2*i+1))
		} else {
			e.Values[i] = v.Float(i)
		}
	}
	return nil
}

func (z npz) values(name string) (Values, error) {
	a, err := z.open(name)
	if err != nil {
		return Values{}, err
	}
	return a.Values()
}

// sparseFormat returns the format, if scipy.sparse.save_npz wrote the file.
func (z npz) sparseFormat() string {
	a, err := z.open("format")
	if err != nil || a.Shape != nil || a.Type.Kind != 'S' && a.Type.Kind != 'U' || !slices.Contains(z.names, "shape") || !slices.Contains(z.names, "data") {
		return ""
	}
	text, _ := a.Values() // without it, the user is asked to choose an array
	return strings.ReplaceAll(string(text.Bytes), "\x00", "")
}

func (z npz) openSparse(format string) (*Array, error) {
	if !slices.Contains([]string{"csr", "csc", "coo"}, format) {
		return nil, fmt.Errorf("it is a SciPy sparse matrix in the format %q, which is not read; save its tocsr()", format)
	}
	shape, err := z.values("shape")
	if err != nil {
		return nil, err
	}
	if shape.Len() != 2 || !shape.IsReal() {
		return nil, errors.New("it is a SciPy sparse array, but not a matrix of 2 axes; save an image with numpy.save")
	}
	rows, _ := shape.Whole(0)
	columns, _ := shape.Whole(1)
	if min(rows, columns) < 0 {
		return nil, errIndices
	}
	a := &Array{Format: "npz, SciPy " + format + " matrix", Shape: []int64{rows, columns}, file: z.file}
	a.Sparse = func() (e Entries, err error) {
		data, err := z.values("data")
		if err == nil {
			err = a.affordEntries(data.Len())
		}
		switch {
		case err != nil:
		case format == "csr":
			e.Rows, e.Columns, err = z.compressed(rows, columns, data.Len())
		case format == "csc":
			e.Columns, e.Rows, err = z.compressed(columns, rows, data.Len())
		default:
			e.Rows, e.Columns, err = z.coordinates(rows, columns, data.Len())
		}
		if err == nil {
			err = e.setValues(data)
		}
		return e, input.ExplainEnd(err)
	}
	return a, nil
}

func (z npz) indices(name string, limit int64, count int) ([]int32, error) {
	v, err := z.values(name)
	if err != nil {
		return nil, err
	}
	if v.Len() != count {
		return nil, errIndices
	}
	return indices(v, limit)
}

func (z npz) compressed(lines, length int64, count int) (major, minor []int32, err error) {
	if minor, err = z.indices("indices", length, count); err != nil {
		return nil, nil, err
	}
	starts, err := z.open("indptr")
	if err != nil {
		return nil, nil, err
	}
	if !slices.Equal(starts.Shape, []int64{lines + 1}) {
		return nil, nil, errIndices
	}
	if major, err = expand(starts.Data, starts.Type, lines, count); err != nil {
		return nil, nil, err
	}
	return major, minor[:len(major)], starts.finish()
}

func (z npz) coordinates(height, width int64, count int) (rows, columns []int32, err error) {
	if rows, err = z.indices("row", height, count); err == nil {
		columns, err = z.indices("col", width, count)
	}
	return rows, columns, err
}
