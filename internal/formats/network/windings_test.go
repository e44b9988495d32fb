package network

import (
	"errors"
	"fmt"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/array"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"github.com/apache/arrow/go/v17/arrow/memory"
	"pgregory.net/rapid"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/dev/property"
)

var (
	byNumber = []string{"3", "4"}
	byName   = []string{"dx", "dy"}
)

// periodicOutcome spells a network with its windings and notes, or else the error.
func periodicOutcome(text string, o Options) string {
	n, err := readText("a.dat", text, o)
	if err == nil {
		_, err = n.Circuit()
	}
	if err != nil {
		return err.Error()
	}
	return fmt.Sprintf("%s %v %q %v", spell(n), n.Windings, n.UnusedWeights, n.Notes)
}

// Each of these is read without a doubt, though several look like something else.
var periodicSavings = []struct {
	text    string
	options Options
	want    string
}{
	{"1 2 0 0\n2 1 1 -1\n", Options{Windings: byNumber}, "1~2 2~1 [[0 1] [0 -1]]"},
	{"dy,dx,i,j\n+1,0.0,1,2\n-0,−127,2,1\n", Options{Windings: byName, Columns: []string{"i", "j"}}, "1~2 2~1 [[0 -127] [1 0]]"},
	{"# u v dx dy\n1.0e+00 2.0e+00 -1.000000000000000000e+00 0.000000000000000000e+00\n", Options{Windings: byName}, "1~2 [[-1] [0]]"},
	{"i,j,n1,n2\n1,2,0,1\n", Options{Windings: []string{"n1", "n2"}}, "1~2 [[0] [1]]"},
	{"left;right;dx;dy\nSi;O;0;1\n", Options{Windings: byName}, "Si~O [[0] [1]]"},
	{"Si O 0 1\nAl Fe 1 0\n", Options{Windings: byNumber}, "Si~O Al~Fe [[0 1] [1 0]]"},
	{"C1 C2 0\nO1 H1 0\nO1 H2 1\n", Options{Windings: []string{"3"}}, "C1~C2 O1~H1 O1~H2 [[0 0 1]]"},
	{"0,1,2\n1,2,0\n", Options{Windings: []string{"3"}, Header: "yes"}, "1~2 [[0]]"},
	{"2 2 0 1\n1 2 0 0\n1 2 1 0\n", Options{Windings: byNumber}, "2~2 1~2 1~2 [[0 0 1] [1 0 0]]"},
	{"0 1 0 0\n0 1 1 0\n0 1 0 1\n0 1 1 1\n", Options{Windings: byNumber}, "0~1 0~1 0~1 0~1 [[0 1 0 1] [0 0 1 1]]"},
	{"0 0 1 0 0\n0 0 0 1 0\n0 0 0 0 1\n", Options{Windings: []string{"3", "4", "5"}, Terminals: none}, "0~0 0~0 0~0 [[1 0 0] [0 1 0] [0 0 1]]"},
	{"1 2 0 0 0\n2 1 1 0 0\n", Options{Windings: []string{"3", "4", "5"}}, "1~2 2~1 [[0 1] [0 0] [0 0]]"},
	{"1 2 1 0\n2 1 -1 0\n2 1 1 0\n", Options{Windings: byNumber, MergeDuplicates: true}, "1~2 2~1 [[1 1] [0 0]]"},
	{npyOf[int16]("2, 4", false, 1, 2, 0, 0, 2, 1, 1, -1), Options{Windings: byNumber}, "1~2 2~1 [[0 1] [0 -1]]"},
	{npyOf[float32]("4, 3", true, 0, 0, 0, 0, 1, 1, 1, 1, -1, 0, 1, 2), Options{Windings: []string{"3"}}, "0~1 0~1 0~1 0~1 [[-1 0 1 2]]"},
}

func TestWindingsAreRead(t *testing.T) {
	for _, s := range periodicSavings {
		s.options.Strict = true
		if got := periodicOutcome(s.text, s.options); got != s.want+` "" []` {
			t.Errorf("%q: got %s, want %s", s.text, got, s.want)
		}
	}
}

func TestWindingsNameWhatIsAmiss(t *testing.T) {
	const ring = "u,v,dx,dy\n1,2,0,0\n2,1,1,0\n"
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{ring + "1,2,0.5,0\n", Options{Windings: byName}, `line 4: the offset along axis 0, "0.5", is not a whole number`},
		{ring + "1,2,0,\n", Options{Windings: byName}, `line 4: the offset along axis 1, "", is not a whole number`},
		{ring + "1,2,0,-128\n", Options{Windings: byName}, "beyond the limit of 127"},
		{ring + "1,2,0\n", Options{Windings: byName}, "a bond needs 4"},
		{ring + "2,2,0,3\n", Options{Windings: byName, Axis: -1}, `the node "2" is bonded to its own image, at the offset 3 along axis 1`},
		{ring + "2,1,0,0\n", Options{Windings: byName}, "1 repeat, 1 of them reversed"},
		{ring, Options{Windings: []string{"dx", "3"}}, "column 3 is named twice"},
		{ring, Options{Windings: []string{"dx", "dz"}}, `no column "dz"`},
		{ring, Options{Windings: []string{"2"}}, "both an end and an offset"},
		{ring, Options{Windings: byName, Weights: "dy"}, "both an offset and the weight"},
		{ring, Options{Windings: []string{}}, "1 to 16 columns"},
		{ring, Options{Windings: byName, Axis: 2}, "no axis 2"},
		{ring, Options{Terminals: wrap}, "--windings dx,dy,dz"},
		{ring, Options{Terminals: none, Source: []string{"1"}}, "remove either --terminals, or --source"},
		{"0,1,2,3\n1,2,0,0\n", Options{Windings: byNumber}, "may number the columns, as pandas does, or be a bond; say --header yes"},
		{ring, Options{Windings: byName, Source: []string{"1"}}, "for a cycle that winds, give neither"},
		{"1 2\n", Options{Strict: true}, "--terminals none for the clusters engine"},
		{banner + "coordinate pattern general\n2 2 1\n1 2\n", Options{Windings: []string{"3"}}, "Matrix Market has no columns of cell offsets"},
		{throats, Options{Windings: []string{"4"}, Format: "statoil"}, "has no columns of cell offsets"},
		{matOf([]int32{1, 0, 0}, []int32{0, 1, 2, 2}), Options{Windings: []string{"3"}}, "has no columns of cell offsets"},
		{npyOf[float32]("1, 3", false, 1, 2, 0.5), Options{Windings: []string{"3"}}, `row 1: the offset along axis 0, "0.5"`},
		{npyOf("3, 10", false, slices.Repeat([]int16{1, 2, 0}, 10)...), Options{Windings: []string{"3"}}, "may have a bond in each column"},

		// Offsets that were not asked for, or not all.
		{"u,v,w,shift_x\n1,2,0.5,7\n2,1,1,0\n", Options{Weights: "w", Sides: true}, "say --windings shift_x"},
		{"1 2 0 0 0.5\n2 3 -1 0 0.5\n", Options{Weights: "5", Sides: true}, "say --windings 3,4"},
		{"1 2 0 0\n2 1 1 1\n", Options{Windings: []string{"3"}}, "say --windings 3,4"},
		{npyOf[int16]("3, 4", false, 1, 2, 0, 0, 2, 3, 0, 0, 3, 1, 1, 0), Options{Columns: []string{"1", "2"}, Sides: true}, "say --windings 3,4"},
		{",0,1,2,3\n0,1,2,0,0\n1,2,3,0,1\n", Options{Sides: true}, "say --windings 4,5]"},
		{"u,v,Sx\n1,2,0\n", Options{Terminals: none, Strict: true}, `say windings = ["Sx"]`},
		{"1 2\n2 1\n", Options{Terminals: none, Strict: true}, "; merge_duplicates makes"},
		{"1 2 0\n2 3 1\n", Options{Sides: true}, `"column 3" []`},
		{"u,v,f1,f2\n1,2,0,1\n2,3,1,0\n", Options{Sides: true}, `" []`},
		{"u,v,offset\n1,2,0\n2,3,0.5\n", Options{Sides: true}, `" []`},
		{",u,v,dx\n0,1,2,0\n1,2,3,1\n", Options{Windings: []string{"dx"}}, `" []`},
		{ring + "2,3,0,0\n", Options{Source: []string{"1"}, Target: []string{"3"}, MergeDuplicates: true, Strict: true}, `" []`},
	} {
		if got := periodicOutcome(c.text, c.options); !strings.Contains(got, c.want) {
			t.Errorf("%q with %v: got %s, want %s", c.text, c.options.Windings, got, c.want)
		}
	}
}

func TestColumnarWindings(t *testing.T) {
	schema := arrow.NewSchema([]arrow.Field{
		{Name: "dy", Type: arrow.PrimitiveTypes.Int8}, {Name: "u", Type: arrow.PrimitiveTypes.Int64}, {Name: "v", Type: arrow.PrimitiveTypes.Int64},
		{Name: "dx", Type: arrow.PrimitiveTypes.Float32}, {Name: "g", Type: arrow.PrimitiveTypes.Float64}, {Name: "w", Type: arrow.PrimitiveTypes.Float64},
	}, nil)
	rows, _, err := array.RecordFromJSON(memory.DefaultAllocator, schema, strings.NewReader(`[{"dy": -1, "u": 7, "v": 8, "dx": 2, "g": 3, "w": 4}]`))
	if err != nil {
		t.Fatal(err)
	}
	var file strings.Builder
	w := ipc.NewWriter(&file, ipc.WithSchema(schema))
	if err := errors.Join(w.Write(rows), w.Close()); err != nil {
		t.Fatal(err)
	}
	n, err := readText("a.arrows", file.String(), Options{Windings: byName, Conductances: "g", Weights: "w"})
	if err != nil {
		t.Fatal(err)
	}
	if got := fmt.Sprint(spell(n), n.Windings, n.Conductances, n.Weights); got != "7~8[[2] [-1]] [3] [4]" {
		t.Errorf("got %s", got)
	}
	if got := periodicOutcome(file.String(), Options{Weights: "w", Sides: true}); !strings.Contains(got, "say --windings dy]") {
		t.Errorf("only the column of integers should be noted: %s", got)
	}
}

func TestMergedWindingsAgreeWithAList(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		text, want := "u,v,dx,dy\n", [][4]int32(nil)
		for _, row := range rapid.SliceOfN(rapid.SliceOfN(rapid.Int32Range(-1, 1), 4, 4), 1, 60).Draw(t, "rows") {
			text += fmt.Sprintf("%d,%d,%d,%d\n", row[0], row[1], row[2], row[3])
			if !slices.Contains(want, [4]int32(row)) && !slices.Contains(want, [4]int32{row[1], row[0], -row[2], -row[3]}) {
				want = append(want, [4]int32(row))
			}
		}
		n, err := readText("a.csv", text, Options{Windings: byName, MergeDuplicates: true})
		if err != nil {
			t.Fatal(err)
		}
		var got [][4]int32
		for i, u := range n.U {
			got = append(got, [4]int32{int32(n.Numbers()[u]), int32(n.Numbers()[n.V[i]]), n.Windings[0][i], n.Windings[1][i]})
		}
		if !slices.Equal(got, want) {
			t.Fatalf("kept %v, and not %v", got, want)
		}
	})
}

func TestLatticesWithoutTerminals(t *testing.T) {
	for _, c := range []struct {
		text    string
		options Options
		want    string
	}{
		{"u,v,g,dx,dy\na,b,1,1,2\nb,c,0,3,4\nc,a,1,5,6\n", Options{Windings: byName, Axis: 1, Conductances: "g"}, "[a b c] [0 2] [1 0] [2 6] [[1 5]]"},
		{throats, Options{Format: "statoil"}, "[5 2] [0] [1] [] []"},
		{banner + "coordinate pattern general\n5 5 1\n4 2\n", Options{}, "[1 2 3 4 5] [3] [1] [] []"},
	} {
		n, err := readText("a.dat", c.text, c.options)
		if err != nil {
			t.Fatal(err)
		}
		p, labels := n.Lattice(n.withoutTerminals(core.None)), []string(nil)
		for site := range p.Graph.Sites {
			labels = append(labels, p.Label(site))
		}
		if got := fmt.Sprint(labels, p.Graph.U, p.Graph.V, p.Graph.Winding, p.Graph.SideWindings); got != c.want {
			t.Errorf("%q: got %s, want %s", c.text, got, c.want)
		}
	}
}
