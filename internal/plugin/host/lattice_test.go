package host_test

import (
	"encoding/hex"
	"fmt"
	"os"
	"path/filepath"
	"reflect"
	"slices"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// The vectors come from a separate program, written from docs/protocol.md.
func TestSampleKeysAreFrozen(t *testing.T) {
	b := newBench(t)
	for _, c := range []struct {
		params            string
		seed, size, index int64
		key               string
	}{
		{`"dimension": 2, "sizes": [16]`, 1, 16, 0, "1f60c72350c733e9cca6707d5759e238"},
		{`"dimension": 3, "sizes": [8], "dilution": "bond", "terminals": "wrap"`, -5, 8, 1 << 32, "63da3b24e396efe8140d451b52997b3f"},
		{`"dimension": 3, "shape": [4, 3, 8], "boundary": ["open", "periodic"]`, 1, 4, 1<<31 - 1, "189c146427d11b1df246743cedd45b5e"},
	} {
		if key := b.lattice("hypercubic", c.params).Key(c.seed, c.size, c.index); hex.EncodeToString(key[:]) != c.key {
			t.Errorf("%s: the key is %x, want %s", c.params, key, c.key)
		}
	}
}

func TestAKeyDependsOnThePhysicsAndNotItsSpelling(t *testing.T) {
	b := newBench(t)
	seen := map[core.Key]string{}
	for _, spellings := range [][]string{
		{`"sizes": [8]`, `"sizes": [4, 8, 16]`, `"shape": [8, 8]`, `"sizes": [8], "aspect": [1, 1.0]`,
			`"sizes": [8], "dilution": "site", "terminals": "bars", "boundary": ["periodic"], "separation": 0.50, "points": null`},
		{`"sizes": [8], "boundary": "open"`, `"sizes": [8], "boundary": ["open"]`},
		{`"sizes": [8], "aspect": [1, 0.5]`, `"shape": [8, 4]`},
		{`"sizes": [8], "dilution": "bond"`},
		{`"sizes": [8], "terminals": "wrap"`},
		{`"sizes": [8], "terminals": "points"`},
		{`"sizes": [8], "terminals": "points", "separation": 0.25`},
		{`"sizes": [8], "terminals": "points", "points": [[0, 0], [3, 3]]`, `"sizes": [8], "terminals": "points", "points": [[0, 0, 0], [3, 3]]`},
	} {
		first := b.lattice("hypercubic", `"dimension": 2, `+spellings[0])
		key := first.Key(1, 8, 0)
		if seen[key] != "" {
			t.Errorf("%s has the key of %s", spellings[0], seen[key])
		}
		seen[key] = spellings[0]
		for _, params := range spellings[1:] {
			if l := b.lattice("hypercubic", `"dimension": 2, `+params); l.Key(1, 8, 0) != key || !reflect.DeepEqual(l.Physics, first.Physics) {
				t.Errorf("%s differs from %s: %s, not %s", params, spellings[0], l.Physics, first.Physics)
			}
		}
	}
}

func TestADrawnSampleAllocatesNothing(t *testing.T) {
	b := newBench(t)
	l := b.square("[8]")
	sampler, err := l.Sampler(t.Context(), 8, 1, core.AES)
	check(t, err)
	defer sampler.Close()
	rows, err := results.Matching.NewRows(engineOn(l, "engine.e", nil).Tables[0], results.Layout{}, core.Cluster)
	check(t, err)
	// The other strategy clears an array in a way that allocates under the race detector.
	runner := results.Runner{Engine: results.Matching, Settings: results.Settings{Strategy: core.Incremental.String()}}
	add := func(s *results.Sample) error { return rows.Add(s, nil) }
	allocations := testing.AllocsPerRun(5000, func() {
		drawn, _ := sampler.Draw(3)
		_ = runner.Run(t.Context(), drawn, add)
	})
	if allocations != 0 {
		t.Errorf("%v allocations a sample", allocations)
	}
}

func TestGraphsComeWhole(t *testing.T) {
	b := newBench(t)
	const size = 2*protocol.ChunkRows + 5
	for _, c := range []struct{ random, weights bool }{{false, false}, {false, true}, {true, false}, {true, true}} {
		l := b.lattice("chain", fmt.Sprintf(`"size": %d, "random": %v, "weights": %v`, size, c.random, c.weights))
		if l.Uniform == c.weights {
			t.Errorf("%+v: uniform is %v", c, l.Uniform)
		}
		want := core.Counts{RedBonds: size + 1, RedSites: size, BackboneBonds: size + 1, BackboneSites: size, ClusterBonds: size + 1, ClusterSites: size}
		if c.random {
			want.RedBonds, want.Blobs, want.BlobBonds, want.LargestBlob = size, 1, 2, 2
			want.BackboneBonds, want.ClusterBonds = size+2, size+2
		}
		var thresholds []float64
		var lastEnds []int32
		check(t, b.sample(l, size, 2, nil, func(sample *results.Sample) error {
			g, s := sample.Structure, sample.Matching
			if s.Counts != want || s.Threshold > 10 != c.weights {
				t.Errorf("%+v: got %+v at %v", c, s.Counts, s.Threshold)
			}
			if x, label := g.Position(nil, size-2), g.Label(size-2); x[0] != (size-2)/2.0 || label != fmt.Sprint("n", size-2) {
				t.Errorf("%+v: the last site but one is %q at %v", c, label, x)
			}
			ends := g.Lattice.Spec().Graph.U
			if lengths := g.BondValues[0].ByNumber; lengths[size] != 0.5 || c.random && lengths[size+1] != float64(ends[size+1]+1) {
				t.Errorf("%+v: the last lengths are %v", c, lengths[size:])
			}
			thresholds, lastEnds = append(thresholds, s.Threshold), append(lastEnds, ends[len(ends)-1])
			return nil
		}))
		if thresholds[0] == thresholds[1] || (lastEnds[0] != lastEnds[1]) != c.random {
			t.Errorf("%+v: two samples have thresholds %v and last bonds from %v", c, thresholds, lastEnds)
		}
	}
}

func TestAScanCarriesItsMaskWeightsAndPositions(t *testing.T) {
	b := newBench(t)
	check(t, os.WriteFile(filepath.Join(b.dir, "level"), []byte("-2.5"), 0o666))
	const size = 301 // several chunks, and no whole number of words
	g, weights, err := draw(t.Context(), b.lattice("scan", `"file": "level", "sizes": [301]`), 0)
	check(t, err)
	for site := range size * size {
		if exists := g.Lattice.Spec().Mask[site/64]>>(site%64)&1 == 1; exists != (site%3 != 0) || weights.Values[site] != -2.5 {
			t.Fatalf("site %d: exists is %v, and its weight %v", site, exists, weights.Values[site])
		}
	}
	if x := g.Position(nil, 4*size+7); !slices.Equal(x, []float64{4.5*2 + 7, 7 * 3}) {
		t.Errorf("cell (4, 7) is at %v", x)
	}
	if want := [][]float64{{size, 3 * size}}; !reflect.DeepEqual(g.Periods, want) {
		t.Errorf("the periods are %v, want %v", g.Periods, want)
	}
}

func TestAFileIsItsContent(t *testing.T) {
	b := newBench(t)
	configure := func(name, content string) *host.Lattice {
		check(t, os.WriteFile(filepath.Join(b.dir, name), []byte(content), 0o666))
		return b.lattice("scan", fmt.Sprintf(`"file": %q, "sizes": [4]`, name))
	}
	first, renamed, changed := configure("a", "1"), configure("b", "1"), configure("a", "22")
	if !reflect.DeepEqual(first.Physics, renamed.Physics) || reflect.DeepEqual(first.Physics, changed.Physics) {
		t.Errorf("the physics is %s, %s when renamed, and %s when changed", first.Physics, renamed.Physics, changed.Physics)
	}
	_, _, err := draw(t.Context(), first, 0)
	wantError(t, err, "/a changed while it was in use")
	for name, cause := range map[string]string{"absent": "no such file", os.DevNull: "not a plain file"} {
		_, problems, err := first.Plugin.ConfigureLattice(t.Context(), values(fmt.Sprintf(`"file": %q, "sizes": [4]`, name)))
		check(t, err)
		wantError(t, fmt.Errorf("%v", problems), "file: `file` cannot be read", cause)
	}
}

func TestSamplersOfASizeShareItsStructure(t *testing.T) {
	l := newBench(t).lattice("chain", "")
	held, err := l.Sampler(t.Context(), 5, 1, core.AES)
	check(t, err)
	drawn, _ := held.Draw(0)
	first := drawn.Structure
	second, _, _ := draw(t.Context(), l, 0)
	held.Close()
	held.Close()
	if third, _, _ := draw(t.Context(), l, 0); second != first || third == first || third == nil {
		t.Errorf("the structures are %p, %p while it is in use, and %p afterwards", first, second, third)
	}
}

func TestMemoryIsEstimatedWithoutTheLattice(t *testing.T) {
	b := newBench(t)
	check(t, os.WriteFile(filepath.Join(b.dir, "level"), []byte("1"), 0o666))
	for _, l := range []*host.Lattice{b.square("[4096]"), b.lattice("chain", `"size": 200000`), b.lattice("scan", `"file": "level", "sizes": [500]`)} {
		for _, o := range []core.Options{{Strategy: core.Incremental}, {Strategy: core.Frontier}} {
			bytes, err := l.Memory(l.Sizes[0].L, results.Matching, results.Settings{Strategy: o.Strategy.String()})
			estimate := bytes.PerWorker + bytes.Growth
			check(t, err)
			g, weights, err := draw(t.Context(), l, 0)
			check(t, err)
			need, err := core.Memory(g.Lattice, o)
			check(t, err)
			if need += 8 * int64(len(weights.Values)); estimate < need*9/10 || estimate > 3*need {
				t.Errorf("%v, %v: the estimate is %d bytes, and the need %d", l.Plugin, o.Strategy, estimate, need)
			}
		}
	}
	_, err := b.lattice("chain", `"size": 3000000000`).Memory(3e9, results.Matching, results.Settings{})
	wantError(t, err, "up to 2^31 sites")
}

func TestTheStatedLimitOfSitesIsTheEngines(t *testing.T) {
	for sites, refused := range map[int64]bool{tables.MaxSites: false, tables.MaxSites + 1: true} {
		l, err := core.NewLattice(core.Spec{Cell: &core.Cell{Shape: []int64{sites}, Periodic: []bool{false}, Sites: 1}})
		if err == nil {
			_, err = core.Memory(l, core.Options{})
		}
		if (err != nil) != refused {
			t.Errorf("%d sites: %v", sites, err)
		}
	}
}
