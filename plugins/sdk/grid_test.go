package sdk

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// planCubic returns the plan of a cubic lattice with these members of a JSON object as attributes.
func planCubic(t *testing.T, attributes string) (LatticePlan, error) {
	t.Helper()
	var values protocol.Values
	const defaults = `"dilution": "site", "boundary": "periodic", "terminals": "bars", "separation": 0.5`
	if err := json.Unmarshal([]byte("{"+defaults+", "+attributes+"}"), &values); err != nil {
		t.Fatal(err)
	}
	grid, err := decodeParams[Grid](values)
	if err != nil {
		t.Fatal(err)
	}
	return grid.Plan(3, Cell{Bonds: []CellBond{{Offset: []int{1, 0, 0}}, {Offset: []int{0, 1, 0}}, {Offset: []int{0, 0, 1}}}})
}

func TestAGridsAttributesShapeItsTiling(t *testing.T) {
	for attributes, want := range map[string]string{
		`"sizes": [4]`:                                                                "[4 4 4] [false true true] []",
		`"shape": [2, 3, 5]`:                                                          "[2 3 5] [false true true] []",
		`"sizes": [5], "aspect": [2, 0.5, 0.75]`:                                      "[10 3 4] [false true true] []",
		`"shape": [1, 2, 3], "boundary": ["open", "periodic"]`:                        "[1 2 3] [false false true] []",
		`"sizes": [2], "boundary": "open"`:                                            "[2 2 2] [false false false] []",
		`"sizes": [3], "terminals": "wrap"`:                                           "[3 3 3] [true true true] []",
		`"sizes": [3], "terminals": "none"`:                                           "[3 3 3] [true true true] []",
		`"sizes": [1], "terminals": "none", "boundary": "open"`:                       "[1 1 1] [false false false] []",
		`"sizes": [3], "terminals": "none", "boundary": ["open", "periodic"]`:         "[3 3 3] [true false true] []",
		`"sizes": [3], "terminals": "none", "boundary": ["open", "periodic", "open"]`: "[3 3 3] [false true false] []",
		`"sizes": [8], "terminals": "points"`:                                         "[8 8 8] [true true true] [164 420]", // (2, 4, 4) and (6, 4, 4)
		`"sizes": [8], "terminals": "points", "separation": 0.25`:                     "[8 8 8] [true true true] [228 356]",
		`"sizes": [5], "terminals": "points", "boundary": "open"`:                     "[5 5 5] [false false false] [37 87]",
		`"sizes": [4], "terminals": "points", "points": [[0, 0, 1], [3, 2, 1, 0]]`:    "[4 4 4] [true true true] [1 57]",
	} {
		plan, err := planCubic(t, attributes)
		if err != nil {
			t.Fatalf("%s: %v", attributes, err)
		}
		tiling, err := plan.Cell(t.Context(), plan.Sizes[0].L)
		if got := fmt.Sprint(tiling.Shape, tiling.Periodic, tiling.Points); got != want || err != nil {
			t.Errorf("%s: got %s, %v; want %s", attributes, got, err, want)
		}
	}
}

func TestAGridReportsEachMistakeAtItsAttribute(t *testing.T) {
	for attributes, want := range map[string][]string{
		`"dilution": "bond"`:                      {"sizes: the lattice has no size"},
		`"sizes": [2, 8, 8, 8, 5000]`:             {"sizes: size 8 is repeated", "sizes: at size 2, periodic axis 1", "sizes: size 5000 has 1.25e+11 sites"},
		`"sizes": [4], "shape": [4, 4, 4]`:        {"shape: both sizes and shape"},
		`"shape": [4, 4], "boundary": ["open"]`:   {"shape: the shape has 2 extents", "boundary: boundary lists 1 sides"},
		`"shape": [4, 4, 4], "aspect": [1, 1, 1]`: {"aspect: aspect cannot go with shape"},
		`"sizes": [4], "aspect": [1, 0, 1]`:       {"aspect: aspect has the factor 0"},
		`"sizes": [4], "aspect": [0.1, 1, 1]`:     {"aspect: at size 4, axis 0 has no cells"},
		`"sizes": [4], "aspect": [1e300, 1, 1]`:   {"sizes: size 4 has"},
		`"sizes": [4], "separation": 0.3`:         {"separation: separation has no meaning"},
		`"sizes": [3], "terminals": "points"`:     {"sizes: at size 3, the point terminals are neighbours"},

		`"sizes": [4], "terminals": "wrap", "boundary": "open"`:                 {`boundary: under terminals = "wrap"`},
		`"sizes": [4], "terminals": "points", "separation": 0`:                  {"separation: at size 4, the two point terminals are the same site"},
		`"sizes": [4], "terminals": "points", "separation": 1`:                  {"separation: at size 4, a point terminal has 4"},
		`"sizes": [4], "terminals": "points", "points": [[0, 0, 0]]`:            {"points: [[0 0 0]] are not two points"},
		`"sizes": [4], "terminals": "points", "points": [[0, 0, 0], [0, 0, 3]]`: {"points: at size 4, the point terminals are neighbours"},
	} {
		_, err := planCubic(t, attributes)
		if err == nil || len(diagnose(err)) != len(want) {
			t.Errorf("%s: got %v; want %q", attributes, err, want)
			continue
		}
		for i, got := range diagnose(err) {
			if !strings.HasPrefix(got.Error(), want[i]) || got.Cure == "" {
				t.Errorf("%s: got %v; want %s", attributes, got, want[i])
			}
		}
	}
}
