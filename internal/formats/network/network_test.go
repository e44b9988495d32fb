package network

import (
	"bytes"
	"context"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"testing"

	"github.com/apache/arrow/go/v17/arrow"
	"github.com/apache/arrow/go/v17/arrow/ipc"
	"pgregory.net/rapid"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/dev/property"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/structure"
)

func TestDuplicatesAndSelfLoops(t *testing.T) {
	const text = "u,v,w\n1,2,5\n2,3,1\n2,1,4\n3,3,9\n1,2,6\n"
	for _, c := range []struct {
		options Options
		bonds   string
		weights []float64
	}{
		{Options{Weights: "w"}, "1~2 2~3 2~1 3~3 1~2", []float64{5, 1, 4, 9, 6}},
		{Options{Weights: "w", MergeDuplicates: true}, "1~2 2~3 3~3", []float64{4, 1, 9}},
		{Options{Weights: "3", MergeDuplicates: true, Falling: true}, "1~2 2~3 3~3", []float64{-6, -1, -9}},
	} {
		n, err := readText("bonds.csv", text, c.options)
		if err != nil {
			t.Fatal(err)
		}
		said := strings.Contains(strings.Join(n.Notes, ""), "2 repeats, 1 of them reversed")
		if spell(n) != c.bonds || !slices.Equal(n.Weights, c.weights) || n.Duplicates != 2 || n.SelfLoops != 1 || said == c.options.MergeDuplicates {
			t.Errorf("%+v: read %q as %+v", c.options, spell(n), n)
		}
	}
}

func TestFirstsAgreeWithAMap(t *testing.T) {
	property.Check(t, 100, func(t *rapid.T) {
		const nodes = 6
		n := Network{ids: &ids{values: make([]int64, nodes)}}
		n.U = rapid.SliceOf(rapid.Int32Range(0, nodes-1)).Draw(t, "u")
		n.V = rapid.SliceOfN(rapid.Int32Range(0, nodes-1), len(n.U), len(n.U)).Draw(t, "v")
		seen := map[[2]int32]int{}
		for i, first := range n.firsts() {
			ends := [2]int32{min(n.U[i], n.V[i]), max(n.U[i], n.V[i])}
			if _, ok := seen[ends]; !ok {
				seen[ends] = i
			}
			if int(first) != seen[ends] {
				t.Fatalf("bond %d repeats bond %d, not %d", i, seen[ends], first)
			}
		}
	})
}

func TestManyNames(t *testing.T) {
	const count = 5 * batchIDs
	text := numberedRows("n%[1]d,n%[2]d\n%[3]d,n%[1]d\n", count)
	n, err := readText("bonds.csv", text, Options{Header: "no"})
	if err != nil || n.Nodes() != 2*count || spell(n) != strings.NewReplacer(",", "~", "\n", " ").Replace(strings.TrimSpace(text)) {
		t.Errorf("the names are misread (%v)", err)
	}
}

func TestTerminals(t *testing.T) {
	n, err := readText("bonds.csv", "1,2\n2,3\n3,\"a,b\"\n4,2\n", Options{})
	if err != nil {
		t.Fatal(err)
	}
	for _, c := range []struct{ source, target, kind, want string }{
		{"1", "a,b", "", "true [-1 0 1 2] [0 1 -2 0]"},
		{"1.0", "03", "bars", "false [-1 0 -2 2] [0 -2 1 0]"},
		{"1, 4,1", "3", "", "false [-1 0 -2 -1] [0 -2 1 0]"},
		{"1", "9", "", `no node has the id "9"`},
		{"1,2", "2", "", `the node "2" is in both terminals`},
	} {
		n.options = Options{Source: []string{c.source}, Target: []string{c.target}, Terminals: c.kind}
		circuit, err := n.Circuit()
		if got := fmt.Sprint(circuit.Terminals == core.Points, circuit.U, circuit.V, err); !strings.Contains(got, c.want) {
			t.Errorf("from %s to %s: got %s, want %s", c.source, c.target, got, c.want)
		}
	}
}

const (
	banner  = "%%MatrixMarket matrix "
	throats = "3\n1 -1 5 1.5e-006 0.03 1e-4\n2 5 2 2.5e-006 0.03 1e-4\n3 2 0 3.5e-006 0.03 1e-4\n"
)

// fixedFormats gives each file's nodes, bonds and weights, or a phrase of its error.
var fixedFormats = []struct{ name, text, weights, want string }{
	{"m", banner + "coordinate pattern symmetric\n% note\n\n4 4 3\n1 1\n2 1\n3 2\n", "", "4 2~1 3~2 []"},
	{"m", "\ufeff" + banner + "coordinate real general\r\n3 3 4\r\n1 2 .5\r\n2 1 .5\r\n2 3 -1\r\n1 3 0\r\n", "value", "3 1~2 2~3 [0.5 -1]"},
	{"m", banner + "coordinate pattern general\n2 2 3\n1 2\n1 2\n2 1\n", "", "2 1~2 1~2 []"},
	{"m", banner + "coordinate complex hermitian\n3 3 2\n2 1 0 1\n3 1 0 0\n", "", "3 2~1 []"},
	{"m", banner + "array real general\n3 3\n9\n1\n0\n1\n0\n2\n0\n2\n0\n", "value", "3 2~1 3~2 [1 2]"},
	{"m", banner + "array integer symmetric\n3 3\n9\n0\n1\n9\n2\n9\n", "", "3 3~1 3~2 []"},
	{"m", banner + "array integer skew-symmetric\n3 3\n0\n1\n2\n", "", "3 3~1 3~2 []"},
	{"m", banner + "coordinate real general\n2 2 2\n1 2 5\n2 1 6\n", "value", "(2, 1) and (1, 2) are one bond, but differ"},
	{"m", banner + "coordinate pattern general\n2 3 1\n1 2\n", "", "line 2: the matrix is 2 × 3"},
	{"m", banner + "coordinate pattern general\n2 2 1\n0 1\n", "", `line 3: "0" is not a whole number from 1 to 2`},
	{"m", banner + "coordinate pattern general\n2 2 2\n1 2\n", "", "promises 2 rows, but the file ends after 1"},
	{"m", banner + "coordinate pattern general\n2 2 1\n1 2\n2 1\n", "", "line 4: there are more rows"},
	{"m", banner + "coordinate pattern general\n2 2 999999999\n1 2\n", "", "more than the file holds"},
	{"m", banner + "coordinate pattern general\n2000000000 2000000000 1\n1 2\n", "", "line 2: 2000000000 nodes are beyond the limit of 1073741821"},
	{"m", banner + "coordinate pattern general\n1073741821 1073741821 1\n1073741821 2\n", "", "1073741821 1073741821~2 []"},
	{"m", banner + "coordinate pattern general\n9 9 1073741822\n1 2\n", "", "line 2: 1073741822 bonds are beyond the limit"},
	{"a_link1.dat", "1073741822" + throats[1:], "", "line 1: 1073741822 bonds are beyond the limit"},
	{"edges.bin", "1 2\n", "", "2 1~2 []"},
	{"m", banner + "coordinate pattern odd\n", "", "not a known kind of matrix"},
	{"m.mtx", "2 2 1\n1 2 1\n", "", "does not start with %%MatrixMarket"},
	{"renamed.txt", throats, "radius", "4 -1~5 5~2 2~0 [1.5e-06 2.5e-06 3.5e-06]"},
	{"a_link1.dat", strings.TrimSuffix(throats, " 1e-4\n"), "", "line 4"},
	{"a_link1.dat", "4" + throats[1:], "", "promises 4 rows, but the file ends after 3"},
	{"a_link2.dat", "1 2 3 0.5\n", "", "the one to read is *_link1.dat"},
}

// TestBareRows compares with the same matrix when all of its rows are held.
func TestBareRows(t *testing.T) {
	const size, entries = 40, "30 9\n9 4\n4 30\n31 30\n"
	o := Options{Source: []string{"9", "7"}, Target: []string{"31"}, MergeDuplicates: true}
	describe := func(repeats int) (int, string) {
		n, err := readText("m", fmt.Sprintf("%scoordinate pattern symmetric\n%d %[2]d %d\n%s", banner, size, 4*repeats, strings.Repeat(entries, repeats)), o)
		if err != nil {
			t.Fatal(err)
		}
		c, err := n.Circuit()
		if err != nil {
			t.Fatal(err)
		}
		p := n.Lattice(c)
		return n.Bare, fmt.Sprint(n.Nodes(), spell(n), *p.Graph, p.Label(3), p.Label(27))
	}
	bare, got := describe(1)
	if none, want := describe(size); bare != size-5 || none != 0 || got != want {
		t.Errorf("with %d bare rows it is %s, and with %d, %s", bare, got, none, want)
	}
}

func TestNodesInMetadata(t *testing.T) {
	for count, want := range map[string]string{"5": "", "-1": "no count", "x": "no count", "9999999999": "beyond the limit"} {
		metadata := arrow.MetadataFrom(map[string]string{nodesKey: count})
		schema := arrow.NewSchema([]arrow.Field{{Name: "u", Type: arrow.PrimitiveTypes.Int64}, {Name: "v", Type: arrow.PrimitiveTypes.Int64}}, &metadata)
		var data bytes.Buffer
		if err := ipc.NewWriter(&data, ipc.WithSchema(schema)).Close(); err != nil {
			t.Fatal(err)
		}
		n, err := Read(t.Context(), input.FromBytes("graph", data.Bytes(), 1<<30), Options{})
		if want == "" && (err != nil || n.Nodes() != 5) || want != "" && !strings.Contains(fmt.Sprint(err), want) {
			t.Errorf("%s nodes give %+v and %v, want %q", count, n, err, want)
		}
	}
}

func TestUnusedWeights(t *testing.T) {
	for text, want := range map[string]string{
		"0 1 50\n0 2 50\n":                                        "column 3",
		"u,v,kind,w,r\n1,2,a,5,NA\n2,3,b,1,.5\n":                  `columns "w", "r"`,
		"n,u,v,kind\n0,5,2,a\n1,2,3,b\n":                          "",
		"w,u,v\n7,5,2\n1,2,3\n":                                   `column "w"`,
		"1 2 {'weight': 3}\n2 3 {}\n":                             "the numbers in braces",
		"1 2 {}\n2 3 {}\n":                                        "",
		throats:                                                   `columns "radius", "shape_factor", "length"`,
		banner + "coordinate real general\n2 2 1\n1 2 5\n":        "the values of the matrix",
		banner + "coordinate real general\n2 2 2\n1 1 5\n1 2 1\n": "",
	} {
		if n, err := readText("bonds", text, Options{}); err != nil || n.UnusedWeights != want {
			t.Errorf("%q: got %+v, %v; want %q", text, n, err, want)
		}
	}
}

func TestListsOfIDs(t *testing.T) {
	for list, want := range map[string]string{
		"1\n2\n":                            "[1 2]",
		"sep=;\n# inlet\n\"1\";\n;\n2.0,\n": "[1 2]",
		"a,b\n\"a,b\"\n(0, 1),1\n":          "[(0, 1) 1 a,b]",
		"pore\n1\n":                         `"pore", from line 1 of`,
		"\x93NUMPY\x01\x00\x00":             "it is npy, and not a list of ids",
	} {
		path := filepath.Join(t.TempDir(), "ids")
		if err := os.WriteFile(path, []byte(list), 0o666); err != nil {
			t.Fatal(err)
		}
		o, got := Options{Source: []string{"@" + path}, Target: []string{"3"}}, ""
		err := o.ExpandLists(t.Context())
		if err == nil {
			n, _ := readText("bonds", "1\t2\n2\t3\n3\ta,b\n3\t(0, 1)\n", o)
			var c Circuit
			c, err = n.Circuit()
			got = fmt.Sprint(n.SortedIDs(c.Source))
		}
		if got = fmt.Sprint(got, err); !strings.Contains(got, want) {
			t.Errorf("%q: got %s, want %s", list, got, want)
		}
	}
}

func TestFixedFormats(t *testing.T) {
	for _, c := range fixedFormats {
		n, err := readText(c.name, c.text, Options{Weights: c.weights})
		if err != nil && !strings.Contains(err.Error(), c.want) {
			t.Errorf("%q: %v; want %s", c.text, err, c.want)
		} else if err == nil && fmt.Sprintf("%d %s %v", n.Nodes(), spell(n), n.Weights) != c.want {
			t.Errorf("%q: got %d %s %v, want %s", c.text, n.Nodes(), spell(n), n.Weights, c.want)
		}
	}
}

func TestTablesOfOtherPrograms(t *testing.T) {
	causes := map[string]string{"bad_null.parquet": "row 2: an id is missing", "bad_list.parquet": "neither numbers nor text", "bad_float32.parquet": "too large for a float32",
		"bad_lz4.parquet": "save it with snappy", "bad_matrix.parquet": "like an adjacency matrix"}
	paths, _ := filepath.Glob("testdata/*.[pfa][aer]*")
	if len(paths) < 11 {
		t.Fatalf("found only %q", paths)
	}
	for _, path := range paths {
		data, err := os.ReadFile(path)
		if err != nil {
			t.Fatal(err)
		}
		if cause := causes[filepath.Base(path)]; cause != "" {
			if _, err := readText(path, string(data), Options{}); err == nil || !strings.Contains(err.Error(), cause) {
				t.Errorf("%s: the error does not say %q: %v", path, cause, err)
			}
			continue
		}
		n, err := readText(path, string(data), Options{Weights: "radius", Strict: true})
		if err != nil {
			t.Errorf("%s: %v", path, err)
		} else if spell(n) != "1~2 2~3 2~4 3~5 4~5 3~-6" || !slices.Equal(n.Weights, []float64{0.5, 1.5, 2.5, 3.5, 4.5, 5.5}) {
			t.Errorf("%s was read as %q, %v", path, spell(n), n.Weights)
		}
		for length := 8; length < len(data); length += 8 {
			if n, err := readText(path, string(data[:length]), Options{}); err == nil {
				t.Errorf("the first %d bytes of %s were read as %q", length, path, spell(n))
			}
		}
	}
}

func TestReadingStopsWithItsContext(t *testing.T) {
	path := filepath.Join(t.TempDir(), "ids.txt")
	if err := os.WriteFile(path, []byte("1\n2\n"), 0o666); err != nil {
		t.Fatal(err)
	}
	ctx, cancel := context.WithCancel(t.Context())
	cancel()
	if o := (Options{Source: []string{"@" + path}}); o.ExpandLists(ctx) == nil {
		t.Errorf("read %q", o.Source)
	}
}

// checkSound reads any text, which must give an error or a consistent network.
func checkSound(t *testing.T, name, text string, o Options) {
	n, err := readText(name, text, o)
	if err != nil {
		return
	}
	if len(n.U) != len(n.V) || o.Weights != "" && len(n.Weights) != len(n.U) || n.Conductances != nil && len(n.Conductances) != len(n.U) {
		t.Fatalf("there are %d and %d ends, and %d weights", len(n.U), len(n.V), len(n.Weights))
	}
	if len(n.Windings) != len(o.Windings) || slices.ContainsFunc(n.Windings, func(offsets []int32) bool { return len(offsets) != len(n.U) }) {
		t.Fatalf("%d bonds have the windings %v", len(n.U), n.Windings)
	}
	if _, err := structure.New(n.Lattice(n.withoutTerminals(core.None))); err != nil {
		t.Fatal(err)
	}
	for _, node := range slices.Concat(n.U, n.V) {
		if found, ok := n.ids.find(n.ID(node)); !ok || found != node {
			t.Fatalf("the id %q of node %d finds node %d", n.ID(node), node, found)
		}
	}
}

func FuzzEdges(f *testing.F) {
	for i, s := range savings {
		f.Add(s.text, uint8(i))
	}
	for _, r := range refusals {
		f.Add(r.text, uint8(0))
	}
	options := []Options{{}, {Weights: "3", MergeDuplicates: true}, {Columns: []string{"v", "1"}}, {Header: "yes", Comments: "!"},
		{Header: "no", IDs: "text", Skip: 1}, {Delimiter: "space", IDs: "numbers", Comments: "none"},
		{Conductances: "3", MergeDuplicates: true}, {Resistances: "3", Weights: "3"},
		{Windings: byNumber, MergeDuplicates: true}, {Windings: byName, Conductances: "5"}}
	for _, s := range periodicSavings {
		f.Add(s.text, uint8(len(options)-2))
	}
	f.Fuzz(func(t *testing.T, text string, choice uint8) {
		if !strings.HasPrefix(text, "PAR1") && !strings.HasPrefix(text, "ARROW1") && !strings.HasPrefix(text, "\xff\xff\xff\xff") {
			checkSound(t, "bonds.csv", text, options[int(choice)%len(options)])
		}
	})
}

func FuzzMatrixMarketAndStatoil(f *testing.F) {
	for _, c := range fixedFormats {
		f.Add(c.text, c.weights)
	}
	f.Fuzz(func(t *testing.T, text, weights string) {
		checkSound(t, "a.mtx", text, Options{Weights: weights})
		checkSound(t, "a.mtx", text, Options{Resistances: weights})
		checkSound(t, "a_link1.dat", text, Options{Weights: weights, Conductances: weights})
	})
}
