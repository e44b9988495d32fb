package tables

import "strconv"

// The tables that a lattice sends.
var (
	CellBonds = Table{Name: "cell_bonds", Columns: []Column{
		{Name: "from", Type: Int64, Required: true},
		{Name: "to", Type: Int64, Required: true},
		{Name: "offset", Type: Int64List, Required: true},
	}}
	GraphBonds = Table{Name: "bonds", Columns: []Column{
		{Name: "u", Type: Int32, Required: true},
		{Name: "v", Type: Int32, Required: true},
	}}
	Mask    = single("mask", "exists", Bool)
	Labels  = single("labels", "label", String)
	Weights = single("weights", "weight", Float64)
)

// Windings returns the table of how often a graph's bonds cross the seam of axis 0, and of any further axes.
func Windings(axes int) Table {
	t := single("windings", "winding", Int32)
	for axis := 1; axis < axes; axis++ {
		t.Columns = append(t.Columns, Column{Name: "winding_" + strconv.Itoa(axis), Type: Int32, Required: true})
	}
	return t
}

// Positions returns the table of the positions of a graph's or a unit cell's sites.
func Positions(axes int) Table {
	names := make([]string, axes)
	for axis := range names {
		names[axis] = Coordinate(axis)
	}
	return floats("positions", names)
}

// SiteValues returns the table of a lattice's named values, with a row for each site number.
func SiteValues(names []string) Table { return floats("site_values", names) }

// BondValues is SiteValues for bonds.
func BondValues(names []string) Table { return floats("bond_values", names) }

func floats(table string, columns []string) Table {
	t := Table{Name: table}
	for _, name := range columns {
		t.Columns = append(t.Columns, Column{Name: name, Type: Float64, Required: true})
	}
	return t
}

func single(table, column string, t Type) Table {
	return Table{Name: table, Columns: []Column{{Name: column, Type: t, Required: true}}}
}

// MaxSites is the most that the engine takes. Lattices and readers refuse more before they do any work.
const MaxSites = 1<<31 - 1<<16 - 1
