package network

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/percolate/percolate/internal/formats/array"
	"github.com/percolate/percolate/internal/formats/input"
)

// asImage is the cure for an array that seems to be one.
func (n *Network) asImage() string {
	if n.options.Sides {
		return "for an image, remove {network} and any other flag of networks"
	}
	return "for an image, remove {source} and {target}, or use the lattice voxels"
}

// readArrays reads a sparse matrix, a dense and symmetric one, or a list of bonds.
func (n *Network) readArrays(ctx context.Context) error {
	if n.options.Format != "" {
		return input.Problemf("remove {read_as}", "it is %s, and not text", n.file.Format().Name)
	}
	a, err := array.Open(ctx, n.file, n.options.Array)
	if err != nil {
		return err
	}
	n.Format = a.Format
	if a.Sparse != nil {
		return n.readSparse(a)
	}
	if len(a.Shape) > 2 {
		return input.Problemf(n.asImage(), "its array has %d axes, so it is an image and not a network", len(a.Shape))
	} else if len(a.Shape) < 2 {
		return errors.New("its array has fewer than 2 axes; save the bonds as one array of N × 2")
	}
	if slices.Contains(a.Shape, 0) {
		return nil
	}
	if !a.Type.IsReal() {
		return errors.New("its array is not of integers, or of floats of 32 or 64 bits; save it as one of those")
	}
	values, err := a.Values()
	if err != nil {
		return err
	}
	t := a.Table(values)
	if n.options.Windings != nil && t.Turned { // which would leave it no columns for them
		t = t.Transposed()
	}
	switch narrow := t.Kind != 'b' && (t.Columns == 2 || t.Columns == 3); {
	case t.Kind != 'b' && (n.options.Columns != nil || n.options.Windings != nil) && !t.Turned:
		return n.readBonds(ctx, t)
	case n.options.Columns != nil && t.Turned:
		return input.Problemf("remove {columns}, or transpose it", "its array of 2 × %d is read with a bond in each column", t.Rows)
	case narrow && t.Rows == 2:
		return input.Problemf("say {columns 1,2} if each row is a bond, and transpose it first if each column is", "its array of 2 × %d can be read in several ways", t.Columns)
	case narrow && t.Symmetric():
		return input.Problemf("say {columns 1,2} if each row is a bond, and otherwise save it as a sparse matrix", "its array of 3 × 3 may be an adjacency matrix, or three bonds")
	case narrow:
		return n.readBonds(ctx, t)
	case t.Symmetric():
		return n.readAdjacency(a, t)
	case t.Rows == t.Columns:
		return input.Problemf(n.asImage()+"; save a directed network as a sparse matrix", "its array of %d × %[1]d is not symmetric, so it looks like an image", t.Rows)
	}
	return input.Problemf(n.asImage()+"; if each row is a bond, say {columns 1,2}, or name any cell offsets, as in {windings 3,4,5}", "its array of %d × %d looks like an image, as bonds have 2 or 3 columns", a.Shape[0], a.Shape[1])
}

// readBonds reads a bond from each row.
func (n *Network) readBonds(ctx context.Context, t array.Table) error {
	if err := n.options.refuseLayout("an array", true); err != nil {
		return err
	}
	if n.options.IDs == "text" {
		return input.Problemf("remove {ids}", "the ids in an array are numbers")
	}
	if err := n.afford(0, int64(t.Rows)); err != nil {
		return err
	}
	c, err := n.chooseColumns(nil, t.Columns)
	if err != nil {
		return err
	}
	if t.Turned {
		n.Format += ", a bond in each column"
	} else {
		n.Format += ", " + c.String()
	}
	n.findUnusedWeights(c, t.Columns, func(int) bool { return true })
	n.noteOffsets(c, t.Columns, func(column int, named bool) bool {
		return holdsOffsets(min(t.Rows, sampleLines), named, func(row int) (int64, bool) { return t.Whole(t.At(row, column)) })
	})
	n.ids.smallLimit = min(max(n.ids.smallLimit, 4*int64(t.Rows)), 1<<27)
	for row := range t.Rows {
		if row%(1<<16) == 0 && ctx.Err() != nil {
			return ctx.Err()
		}
		var ends [2]int32
		for end, column := range [2]int{c.u, c.v} {
			id, ok := t.Whole(t.At(row, column))
			if !ok {
				return input.Problemf("save bonds as pairs of integers; "+n.asImage(), "%s: %v is no exact whole number, so it is no id; these may be coordinates", tableRow(row+1), t.Float(t.At(row, column)))
			}
			ends[end] = n.ids.number(id)
		}
		for axis := 0; axis < len(c.windings) && err == nil; axis++ {
			at := t.At(row, c.windings[axis])
			offset, whole := t.Whole(at)
			err = n.addWinding(axis, offset, whole, func() string { return fmt.Sprint(t.Float(at)) })
		}
		if err == nil && c.weight >= 0 {
			err = n.addWeight(t.Float(t.At(row, c.weight)))
		}
		if err == nil && c.conductance >= 0 {
			err = n.addConductance(t.Float(t.At(row, c.conductance)))
		}
		if err := errors.Join(err, n.join(ends[0], ends[1])); err != nil {
			return tableRow(row + 1).wrap(err)
		}
	}
	if n.options.Columns != nil {
		return nil
	}
	return n.checkBonds(t)
}

// checkBonds looks for arrays whose first two columns are not the ends.
func (n *Network) checkBonds(t array.Table) error {
	if used := 2 + len(n.options.valueColumns()); n.Windings != nil {
		if t.Rows != used || t.Columns <= used {
			return nil
		}
		return n.suspect(t.Columns, "transpose it, or say {columns 1,2} if each row is a bond", "its array of %d × %d may have a bond in each column", t.Rows, t.Columns)
	}
	if n.Nodes() <= 2 && t.Rows > 3 {
		return n.suspect(t.Rows, "save parallel bonds as CSV; "+n.asImage(), "its ends have only %s, like an image", input.Count(n.Nodes(), "value"))
	}
	if t.Columns < 3 || n.options.valueColumns() != nil || t.Rows < 2 {
		return nil
	}
	first, _ := t.Whole(0)
	counts := first == 0 || first == 1
	for row := range t.Rows {
		if _, whole := t.Whole(t.At(row, 2)); !whole {
			return nil
		}
		counts = counts && n.ids.values[n.U[row]] == first+int64(row)
	}
	if counts && !slices.Equal(n.U[1:], n.V[:len(n.V)-1]) {
		return n.suspect(t.Rows, sayColumns, "its first column counts the rows, so it may not be an end")
	}
	return n.doubt(sayColumns, "its third column of whole numbers is left out, but the rows may be triangles or coordinates")
}

func (n *Network) readSparse(a *array.Array) error {
	if a.Shape[0] != a.Shape[1] {
		return input.Problemf("for an image, save it as a dense array", "the matrix is %d × %d, but a network's is square", a.Shape[0], a.Shape[1])
	}
	e, err := a.Sparse()
	if err != nil {
		return err
	}
	m, err := n.newMatrix(a, e.Complex)
	for i := 0; i < len(e.Values) && err == nil; i++ {
		err = m.addFinite(int(e.Rows[i]), int(e.Columns[i]), e.Values[i])
	}
	if err == nil {
		err = m.finish()
	}
	option := "weights"
	if n.Weights == nil {
		option = "resistances" // conductances add, whichever is meant
	}
	if err != nil || n.Weights == nil && n.options.Resistances == "" {
		return err
	}
	for bond, first := range n.firsts() {
		if int(first) != bond {
			return input.Problemf("save it after sum_duplicates(), or remove {"+option+"}", "the entry (%s, %s) is stored twice, which may mean a sum or two bonds", n.ID(n.U[bond]), n.ID(n.V[bond]))
		}
	}
	return nil
}

func (n *Network) readAdjacency(a *array.Array, t array.Table) error {
	n.Format += ", an adjacency matrix"
	m, err := n.newMatrix(a, false)
	for i := 0; i < t.Len() && err == nil; i++ {
		// Column by column through the lower triangle, as a symmetric Matrix Market file runs.
		if row, column := i%t.Rows, i/t.Rows; row >= column {
			err = m.addFinite(row, column, t.Float(i))
		}
	}
	if err != nil {
		return err
	}
	return m.finish()
}

func (n *Network) newMatrix(a *array.Array, isComplex bool) (*matrix, error) {
	m := &matrix{Network: n, dense: a.Sparse == nil, first: a.FirstID, size: a.Shape[0]}
	if isComplex {
		m.unordered = "complex"
	}
	return m, cmp.Or(m.checkValues(), n.options.refuseLayout("a matrix", false), checkLimit(m.size, 0))
}

// addFinite refuses NaN and infinity, which arrays often hold where there is no bond.
func (m *matrix) addFinite(i, j int, value float64) error {
	row, column := int64(i), int64(j)
	if m.options.conductanceColumn() != "" {
		if err := m.add(row, column, value); err != nil {
			return input.At(fmt.Sprintf("the entry (%d, %d)", row+m.first, column+m.first), err)
		}
		return nil
	}
	if i != j && (math.IsNaN(value) || math.IsInf(value, 0)) {
		return fmt.Errorf("the entry (%d, %d) is %v; make it finite for a bond, or 0 for none", row+m.first, column+m.first, value)
	}
	return m.add(row, column, value)
}
