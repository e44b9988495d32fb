package results

import (
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

func TestTheSamplesTableHoldsEachCountInItsColumn(t *testing.T) {
	square, err := structure.New(structure.Parts{Spec: core.Spec{Dilution: core.BondDilution, Cell: &core.Cell{
		Shape: []int64{4, 4}, Periodic: []bool{false, true}, Sites: 1, Bonds: []core.CellBond{{Offset: []int{1, 0}}, {Offset: []int{0, 1}}},
	}}})
	if err != nil {
		t.Fatal(err)
	}
	layout := Layout{FixedP: true}
	rows, err := Matching.NewRows(Matching.Tables(layout)[0], layout, core.Cluster)
	if err == nil {
		err = rows.Add(&Sample{L: 4, Index: 77, P: 0.5, Structure: square, Matching: &core.Sample{Spans: true, Step: 27, Threshold: 0.25, Counts: core.Counts{
			RedBonds: 1, RedSites: 2, Blobs: 3, BlobBonds: 4, LargestBlob: 5, BackboneBonds: 6, BackboneSites: 7,
			DanglingBonds: 8, DanglingSites: 9, ClusterBonds: 10, ClusterSites: 11,
		}}}, nil)
	}
	if err != nil {
		t.Fatal(err)
	}
	var got []string
	record := rows.Take()
	for i, column := range record.Columns() {
		got = append(got, record.ColumnName(i)+"="+column.ValueStr(0))
	}
	const want = "L=4 sample_id=77 p=0.5 spans=true step=27 elements=36 occupied_fraction=0.75 threshold=0.25 red_bonds=1 red_sites=2 " +
		"blobs=3 blob_bonds=4 largest_blob=5 backbone_bonds=6 backbone_sites=7 dangling_bonds=8 dangling_sites=9 " +
		"cluster_bonds=10 cluster_sites=11 lattice_bonds=36 lattice_sites=16"
	// A new column goes after these.
	if !strings.HasPrefix(strings.Join(got, " ")+" ", want+" ") || rows.Len() != 0 {
		t.Errorf("got %v, and %d rows left", got, rows.Len())
	}
}

func TestAColumnThatIsNotDeclaredIsAnError(t *testing.T) {
	for _, table := range []tables.Table{
		{Name: tables.Samples, Columns: append(tables.Keys(false), tables.Column{Name: "colour", Type: tables.Int64})},
		{Name: "colours", Columns: tables.Keys(false)},
	} {
		if _, err := Matching.NewRows(table, Layout{}, core.Cluster); err == nil || !strings.Contains(err.Error(), "colour") {
			t.Errorf("%v: got %v", table, err)
		}
	}
}

func TestNoNameIsDeclaredTwiceOrWithoutHelp(t *testing.T) {
	layout := Layout{Facts: protocol.Facts{Axes: 2, Labels: true, SiteValues: []string{"site"}, BondValues: []string{"weight"}}, FixedP: true}
	for _, e := range Engines {
		for _, table := range e.Measurable(layout) {
			for i, c := range table.Columns {
				if table.Index(c.Name) != i || c.Help == "" {
					t.Errorf("%s.%s.%s", e.Name, table.Name, c.Name)
				}
			}
		}
	}
}
