package lattices

import (
	"fmt"
	"math"
	"strings"
	"testing"

	"github.com/percolate/percolate/plugins/sdk"
)

// smallGrid is a block that gives only its sizes.
var smallGrid = sdk.Grid{
	Dilution: sdk.SiteDilution, Sizes: []int64{5}, Terminals: sdk.Bars, Separation: 0.5,
	Boundary: sdk.OneOrList[string]{Values: []string{"periodic"}, One: true},
}

// A bond's place in the list decides its weight, so stored results depend on these.
// A bond is written as its two sites, and the signs of its offset.
func TestCellsAreFrozen(t *testing.T) {
	for _, c := range []struct {
		lattice sdk.Lattice[sdk.Grid]
		length  float64
		want    string
	}{
		{triangular, 1, "A[0] B[0] 00.+ 00+- 00+."},
		{honeycomb, 1, "A[0] B[1] 01.. 10.+ 10+."},
		{kagome, 1, "A[0 1] B[2] 01.. 02.. 12.. 10.+ 21+- 20+."},
		{bcc, math.Sqrt(3) / 2, "A[0] B[1] 01... 10..+ 10.+. 10.++ 10+.. 10+.+ 10++. 10+++"},
		{fcc, math.Sqrt(2) / 2, "A[0 1] B[2 3] 01... 02... 03... 12... 13... 23... 10..+ 13..+ 20..+ 23..+ 32.+- 10.+. 12.+. 30.+. 32.+. 10.++ 21+-. 31+.- 20+.. 21+.. 30+.. 31+.. 20+.+ 30++."},
		{diamond, math.Sqrt(3) / 4, "A[0 1] B[6 7] 02... 12... 13... 24... 25... 46... 57... 35..+ 65..+ 34.+. 74.+. 30.++ 61+.. 71+.. 60+.+ 70++."},
	} {
		plan, err := c.lattice.Plan(smallGrid)
		if err != nil {
			t.Fatal(err)
		}
		tiling, err := plan.Cell(t.Context(), 5)
		if err != nil {
			t.Fatal(err)
		}
		got := fmt.Sprintf("A%v B%v", tiling.TouchA, tiling.TouchB)
		for _, bond := range tiling.Bonds {
			offset := strings.NewReplacer("-1", "-", "1", "+", "0", ".", " ", "", "[", "", "]", "").Replace(fmt.Sprint(bond.Offset))
			got += fmt.Sprintf(" %d%d%s", bond.From, bond.To, offset)
			if l := length(tiling.Cell, bond); math.Abs(l-c.length) > 1e-12 {
				t.Errorf("%s: bond %v has length %v, want %v", c.lattice.Name, bond, l, c.length)
			}
		}
		if got != c.want {
			t.Errorf("%s is %q, want %q", c.lattice.Name, got, c.want)
		}
	}
}
