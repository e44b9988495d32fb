package transport

import (
	"bytes"
	"context"
	"encoding/binary"
	"encoding/csv"
	"encoding/json"
	"errors"
	"fmt"
	"math"
	"math/rand/v2"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/dev/testenv"
	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
)

// A networkRun is the command on a network, in a folder of its own.
type networkRun struct {
	*testing.T
	Options
	folder string
}

func newNetworkRun(t *testing.T, text, source, target string) *networkRun {
	r := &networkRun{T: t, folder: t.TempDir()}
	r.Options = Options{Input: r.path("bonds"), Tolerance: 1e-9, JSON: true, Given: files.Given{NetworkFlag: "source"}}
	if source != "" {
		r.Network.Source, r.Network.Target = []string{source}, []string{target}
	}
	r.must(os.WriteFile(r.Input, []byte(text), 0o666))
	return r
}

func (r *networkRun) path(name string) string { return filepath.Join(r.folder, name) }

func (r *networkRun) must(err error) {
	r.Helper()
	if err != nil {
		r.Fatal(err)
	}
}

func (r *networkRun) try() (stdout, stderr string, err error) {
	var out, said bytes.Buffer
	r.Stdout, r.Stderr = &out, &said
	err = Run(r.Context(), r.Options)
	return out.String(), said.String(), err
}

func (r *networkRun) result() (result networkResult) {
	r.Helper()
	stdout, _, err := r.try()
	r.must(err)
	r.must(json.Unmarshal([]byte(stdout), &result))
	return result
}

func (r *networkRun) file(name string) string {
	data, err := os.ReadFile(r.path(name))
	r.must(err)
	return string(data)
}

func (r *networkRun) numbers(name string) (rows [][]float64) {
	records, err := csv.NewReader(strings.NewReader(r.file(name))).ReadAll()
	r.must(err)
	for _, record := range records[1:] {
		row := make([]float64, len(record))
		for i, field := range record {
			row[i], err = strconv.ParseFloat(field, 64)
			r.must(err)
		}
		rows = append(rows, row)
	}
	return rows
}

// eliminateNodes solves a dense network between nodes 0 and 1 by star-mesh transforms, which
// subtract nothing and so are exact at any contrast. Nodes that reach neither terminal get NaN.
func eliminateNodes(g [][]float64) (conductance float64, potentials []float64) {
	sums := make([]float64, len(g))
	for k := len(g) - 1; k > 1; k-- {
		for _, x := range g[k][:k] {
			sums[k] += x
		}
		for i := 0; i < k && sums[k] > 0; i++ {
			for j := range k {
				g[i][j] += g[k][i] * g[k][j] / sums[k]
			}
		}
	}
	potentials = []float64{1, 0}
	for k := 2; k < len(g); k++ {
		total := 0.0
		for i, x := range g[k][:k] {
			if x > 0 {
				total += x * potentials[i]
			}
		}
		potentials = append(potentials, total/sums[k])
	}
	return g[0][1], potentials
}

func TestNetworksMatchADenseSolve(t *testing.T) {
	spanning := 0
	for seed := range uint64(120) {
		random := rand.New(rand.NewPCG(seed, 15))
		nodes, decades, asResistances, shorted := 4+random.IntN(30), float64(seed%3*6), seed%2 == 1, seed%5 == 0
		// Node 2 is in the source if shorted. The first rows make sure that the terminals exist.
		merged := func(node int) int {
			if shorted && node == 2 {
				return 0
			}
			return node
		}
		dense, text := make([][]float64, nodes), "from,to,x\n"
		for i := range dense {
			dense[i] = make([]float64, nodes)
		}
		var bonds [][]float64
		for i := range nodes + random.IntN(nodes) {
			u, v, g := random.IntN(nodes), random.IntN(nodes), math.Pow(10, -decades*float64(random.IntN(5))/4)*(1+random.Float64())
			if i < 3 {
				u = i
			}
			if random.IntN(8) == 0 {
				g = 0
			}
			value := g
			if asResistances {
				value = 1 / g
			}
			text, bonds = text+fmt.Sprintf("%d,%d,%v\n", u, v, value), append(bonds, []float64{float64(u), float64(v), g})
			dense[merged(u)][merged(v)] += g
			dense[merged(v)][merged(u)] += g
		}
		want, potentials := eliminateNodes(dense)

		r := newNetworkRun(t, text, "0", "1")
		if r.Network.Terminals = "points"; shorted {
			r.Network.Source = []string{"0,2"}
		}
		if r.Conductances = "x"; asResistances {
			r.Conductances, r.Resistances = "", "x"
		}
		r.Potential.Path, r.Current.Path = r.path("p.csv"), r.path("c.csv")
		got := r.result()
		if got.Spans != (want > 0) || math.Abs(got.Conductance-want) > r.Tolerance*want || (got.Resistance != nil) != got.Spans ||
			got.Spans && math.Abs(*got.Resistance*want-1) > 2*r.Tolerance {
			t.Fatalf("seed %d: got %+v, want the conductance %v", seed, got, want)
		}
		if got.Spans {
			spanning++
		} else {
			potentials = slices.Repeat([]float64{math.NaN()}, nodes)
		}
		listed := map[float64]bool{}
		for _, row := range r.numbers("p.csv") {
			listed[row[0]] = true
			if p := potentials[merged(int(row[0]))]; math.IsNaN(p) != math.IsNaN(row[1]) || math.Abs(p-row[1]) > r.Tolerance {
				t.Fatalf("seed %d: node %v is at %v, and not %v", seed, row[0], row[1], p)
			}
		}
		rows, outflow := r.numbers("c.csv"), make([]float64, nodes)
		if len(rows) != len(bonds) {
			t.Fatalf("seed %d: %d bonds have %d rows", seed, len(bonds), len(rows))
		}
		for i, row := range rows {
			u, v, g := merged(int(row[0])), merged(int(row[1])), bonds[i][2]
			current := g * (potentials[u] - potentials[v])
			if math.IsNaN(current) {
				current = 0
			}
			const rounding = 1e-14 // of the dense potentials
			if !slices.Equal(row[:2], bonds[i][:2]) || !listed[row[0]] || !listed[row[1]] || math.Abs(row[2]-g) > 1e-15*g || !(math.Abs(row[3]-current) <= r.Tolerance*want+rounding*g) {
				t.Fatalf("seed %d: bond %v has the row %v, and should carry %v", seed, bonds[i], row, current)
			}
			outflow[u], outflow[v] = outflow[u]+row[3], outflow[v]-row[3]
		}
		outflow[0], outflow[1] = outflow[0]-want, outflow[1]+want
		if worst := max(slices.Max(outflow), -slices.Min(outflow)); worst > 2*r.Tolerance*want {
			t.Fatalf("seed %d: a node leaks %v of a current of %v", seed, worst, want)
		}
	}
	if spanning < 40 || spanning > 115 {
		t.Errorf("%d of the networks span", spanning)
	}
}

func TestNetworkOutputs(t *testing.T) {
	const text, bridge = "u,v,R\nin,a,2\na,out,6\na,b,1\nb,c,inf\nout,d,1\n", "%%MatrixMarket matrix coordinate real general\n7 7 2\n2 4 1\n4 6 1\n"
	for _, c := range []struct{ text, source, target, resistances, stdout, stderr, potentials, currents string }{
		{text, "in", "out", "R", "spans         true\nconductance   0.125\nresistance    8\n\nConvention: resistances from the column R", "an infinite resistance is no bond (1 row)",
			"node,potential\nin,1.0\na,0.75\nout,0.0\nb,0.75\nc,NaN\nd,0.0\n", "u,v,conductance,current\nin,a,0.5,0.125\na,out,0.16666666666666666,0.125\na,b,1.0,0.0\nb,c,0.0,0.0\n"},
		{text, "in", "c", "R", "spans         false\nconductance   0\nresistance    infinite\n", "It does not span", "in,NaN\n", "in,a,0.5,0.0\n"},
		{text, "in", "c", "", "conductance   0.333\n", `to use column "R", say --conductances COLUMN or --resistances COLUMN`, "c,0.0\n", "b,c,1.0,0.33"},
		{"1 2 inf\n", "1", "2", "3", "spans         false\n", "", "1,NaN\n2,NaN\n", "1,2,0.0,0.0\n"},
		{bridge, "6", "2", "value", "resistance    2\n", "7 nodes", "1,NaN\n2,0.0\n3,NaN\n4,0.5\n5,NaN\n6,1.0\n7,NaN\n", "2,4,1.0,-0.5\n"},
	} {
		r := newNetworkRun(t, c.text, c.source, c.target)
		r.JSON, r.Tolerance, r.Resistances = false, 1e-3, c.resistances
		for _, format := range []string{"parquet", "vtk", "svg", "csv"} {
			r.Potential.Path, r.Current.Path = r.path("p."+format), r.path("c."+format)
			stdout, stderr, err := r.try()
			if err != nil || !strings.Contains(stdout, c.stdout) || !strings.Contains(stderr, c.stderr) {
				t.Fatalf("%q as %s: got %q and %q (%v)", c.text, format, stdout, stderr, err)
			}
		}
		if !strings.Contains(r.file("p.csv"), c.potentials) || !strings.Contains(r.file("c.csv"), c.currents) {
			t.Errorf("%q: got %q and %q", c.text, r.file("p.csv"), r.file("c.csv"))
		}
	}
}

func TestNetworkRefusals(t *testing.T) {
	r := newNetworkRun(t, "1 2\n", "1", "2")
	r.Current.Path = r.path("c.npy")
	if _, _, err := r.try(); err == nil || !strings.Contains(err.Error(), "a network has no voxels") {
		t.Errorf("for npy, got %v", err)
	}
	var ladder strings.Builder
	for i := range 1000 {
		fmt.Fprintf(&ladder, "%d %d\n%[1]d %[3]d\n", i, i+1, i+2)
	}
	var said bytes.Buffer
	o := Options{Network: network.Options{Source: []string{"0"}, Target: []string{"1001"}}, Tolerance: 1e-6, Stdout: &said, Stderr: &said}
	file := input.FromBytes("ladder", []byte(ladder.String()), 1<<30)
	g, err := readNetwork(t.Context(), file, o)
	r.must(err)
	stopped, stop := context.WithCancel(t.Context())
	stop()
	if _, err := solveNetwork(stopped, file, g, o); !errors.Is(err, context.Canceled) {
		t.Errorf("once stopped, got %v", err)
	}
	file.Memory = 300 << 10
	if _, err := solveNetwork(t.Context(), file, g, o); err == nil || !strings.Contains(err.Error(), "of memory") {
		t.Errorf("without the memory, got %v", err)
	}
}

// doubles returns the array of a VTK file that follows a heading.
func (r *networkRun) doubles(name, heading string, count int) []float64 {
	_, rest, _ := strings.Cut(r.file(name), "\n"+heading)
	_, rest, _ = strings.Cut(rest, "\n")
	values := make([]float64, count)
	r.must(binary.Read(strings.NewReader(rest), binary.BigEndian, values))
	return values
}

func TestPoresAreDrawnAtTheirPositions(t *testing.T) {
	r := newNetworkRun(t, "", "", "")
	for kind, text := range map[string]string{
		"link1": "3\n1 -1 1 1 0.125 9\n2 2 1 1 0.125 9\n3 2 0 1 0.125 9\n", // each has the conductivity 1/4
		"link2": "1 -1 1 0 0 1 0 0\n2 2 1 0 0 2 0 0\n3 2 0 0 0 1 0 0\n",
		"node1": "2 8 20 5\n1 2 1 4 2 -1 2 1 0 1 2\n2 6 19 3 2 1 0 0 1 2 3\n",
		"node2": "1 1 1 0.125 0\n2 1 1 0.125 0\n",
	} {
		r.must(os.WriteFile(r.path("a_"+kind+".dat"), []byte(text), 0o666))
	}
	r.Input, r.Network.Format, r.Potential.Path, r.Current.Path = r.path("a_link1.dat"), "statoil", r.path("p.vtk"), r.path("c.png")
	result := r.result()
	got := fmt.Sprint(*result.Permeability, r.doubles("p.vtk", "POINTS", 12), r.doubles("p.vtk", "potential", 4), r.doubles("p.vtk", "current", 3), r.doubles("p.vtk", "u 1", 3))
	if want := "0.005 [2 1 4 6 19 3 0 1 4 8 19 3] [0.75 0.25 1 0] [0.0625 -0.0625 0.0625] [-1 2 2]"; got != want {
		t.Errorf("got %s, want %s", got, want)
	}
	r.Network.Source = []string{"-1,1"}
	result = r.result()
	if got := fmt.Sprint(result.Permeability, r.doubles("p.vtk", "POINTS", 12), r.doubles("p.vtk", "potential", 4)[1:]); got != "<nil> [6 19 3 2 1 4 0 10 2.5 8 10 2.5] [1 1 0]" {
		t.Errorf("from a pore, got %s", got)
	}
}

func TestPermeabilityOfASandPack(t *testing.T) {
	r := newNetworkRun(t, "", "", "")
	r.Input = testenv.Shared(t, "data/F42A_link1.dat")
	if k := r.result().Permeability; k == nil || math.Abs(*k/6.06744e-11-1) > 1e-5 {
		t.Errorf("the permeability is %v", k)
	}
	r.Conductances = "unit"
	if got := r.result(); got.Permeability != nil || math.Abs(got.Conductance/10.9482656818-1) > 2e-9 {
		t.Errorf("with unit bonds, got %+v", got)
	}
}
