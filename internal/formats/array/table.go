package array

// A Table is a dense array of 2 axes, which may be a network.
type Table struct {
	Values
	Rows, Columns int
	Turned        bool // its rows are the array's columns

	columnMajor bool
}

// Table takes v for the array's values, in the order in which they are stored.
// An array of 2 × N, for N over 3, is turned.
func (a *Array) Table(v Values) Table {
	t := Table{v, int(a.Shape[0]), int(a.Shape[1]), false, a.ColumnMajor}
	if t.Rows == 2 && t.Columns > 3 {
		return t.Transposed()
	}
	return t
}

// Transposed returns the table with its rows as columns.
func (t Table) Transposed() Table {
	return Table{t.Values, t.Columns, t.Rows, !t.Turned, !t.columnMajor}
}

// At returns the index of a value.
func (t Table) At(row, column int) int {
	if t.columnMajor {
		return column*t.Rows + row
	}
	return row*t.Columns + column
}

// PlainlyBonds tells a list of bonds from a narrow image, in which neighbours are often
// equal. Its first two columns are whole numbers that recur, but seldom within a row.
func (t Table) PlainlyBonds() bool {
	const leastRows, leastIDs, sample = 4, 4, 1 << 16
	if !t.IsReal() || t.Rows < leastRows || t.Columns < 2 || t.Columns > 3 {
		return false
	}
	rows, ids, loops := min(t.Rows, sample), map[int64]bool{}, 0
	for row := range rows {
		u, wholeU := t.Whole(t.At(row, 0))
		v, wholeV := t.Whole(t.At(row, 1))
		if !wholeU || !wholeV {
			return false
		}
		if ids[u], ids[v] = true, true; u == v {
			loops++
		}
	}
	return len(ids) >= leastIDs && (len(ids) < 2*rows || rows == sample) && 10*loops < rows
}

// PlainlyAdjacency reports whether the table is symmetric, with zeros on its diagonal but not everywhere.
func (t Table) PlainlyAdjacency() bool {
	const leastRows = 4
	if !t.IsReal() || t.Rows != t.Columns || t.Rows < leastRows {
		return false
	}
	for i := range t.Rows {
		if t.Float(t.At(i, i)) != 0 {
			return false
		}
	}
	for i := range t.Len() {
		if t.Float(i) != 0 {
			return t.Symmetric()
		}
	}
	return false
}

// Symmetric reports whether the table is its own transpose.
func (t Table) Symmetric() bool {
	if t.Rows != t.Columns {
		return false
	}
	for i := range t.Rows {
		for j := range i {
			if t.Float(t.At(i, j)) != t.Float(t.At(j, i)) {
				return false
			}
		}
	}
	return true
}
