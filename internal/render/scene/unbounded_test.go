package scene

import (
	"bytes"
	"fmt"
	"math"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// grown returns part of a cluster on a hypercubic lattice, and how many sites that part has.
func grown(t *testing.T, axes int, scope core.Scope) (scene Scene, sites int) {
	cell := &core.Cell{Sites: 1, Shape: slices.Repeat([]int64{1}, axes), Periodic: make([]bool, axes)}
	for axis := range axes {
		offset := make([]int, axes)
		offset[axis] = 1
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
	}
	st, err := structure.New(structure.Parts{Spec: core.Spec{Cell: cell, Dilution: core.BondDilution, Terminals: core.Seed, Distance: 20}})
	must(t, err)
	p := 1 / float64(2*axes-2) // near the threshold
	engine, err := core.NewEngine(st.Lattice, core.Options{P: []float64{p}})
	must(t, err)
	must(t, engine.Run(t.Context(), core.Weights{Key: core.Key{3}}, func(s *core.Sample) error {
		bonds := slices.Collect(structure.ClusterBonds(s, scope))
		scene = OfSample("engine.a", &results.Sample{L: 20, P: p, Structure: st, Matching: s}, structure.Part{Bonds: slices.Values(bonds)})
		sites = len(slices.Collect(s.Sites(scope))) + 2
		return nil
	}))
	return scene, sites
}

func TestAGrownClusterFillsItsPictureWithEveryBond(t *testing.T) {
	for axes := 2; axes <= 7; axes++ {
		for _, scope := range []core.Scope{core.Cluster, core.Backbone} {
			scene, _ := grown(t, axes, scope)
			s, err := survey(t.Context(), scene.folded())
			must(t, err)
			v := s.frame()
			low, high := v.place(s.points[0]), v.place(s.points[0])
			for role := range looks {
				for segment := range v.segments(core.Role(role)) {
					if segment.Length() < 0.5*v.zoom {
						t.Fatalf("%dD: a bond is drawn %v long", axes, segment.Length()/v.zoom)
					}
					low, high = widen(low, high, segment.From)
					low, high = widen(low, high, segment.To)
				}
			}
			extent := max(high.X-low.X, high.Y-low.Y) + v.zoom*s.typical
			if math.Abs(extent-longestSide) > 1e-6 || min(low.X, low.Y) < margin || high.X > v.Width-margin || high.Y > v.Height-margin-footer {
				t.Errorf("%dD: the bonds go from %v to %v, on %v by %v", axes, low, high, v.Width, v.Height)
			}
			var svg strings.Builder
			must(t, Write(t.Context(), &svg, "svg", scene))
			for phrase, want := range map[string]bool{">A<": true, ">B<": true, "20 steps from A": true, "projection": axes > 3, frameColor.String(): false} {
				if strings.Contains(svg.String(), phrase) != want {
					t.Errorf("%dD: the SVG fails on %q", axes, phrase)
				}
			}
		}
	}
}

func TestVTKOfAGrownClusterHasTrueCoordinates(t *testing.T) {
	for _, scope := range []core.Scope{core.Cluster, core.Backbone} {
		scene, points := grown(t, 5, scope)
		var buffer bytes.Buffer
		must(t, Write(t.Context(), &buffer, "vtk", scene))
		file, bonds := buffer.Bytes(), slices.Collect(scene.Bonds)
		field := func(name string) []float64 {
			return section[float64](t, file, fmt.Sprintf("%s 1 %d double", name, points), points)
		}
		xyz := section[float64](t, file, fmt.Sprintf("POINTS %d double", points), 3*points)
		sites, x3, x4 := field("site"), field("x3"), field("x4")
		lines := section[int32](t, file, fmt.Sprintf("CELLS %d %d", len(bonds), 3*len(bonds)), 3*len(bonds))
		for i, b := range bonds {
			u, v := lines[3*i+1], lines[3*i+2]
			steps := math.Abs(x3[u]-x3[v]) + math.Abs(x4[u]-x4[v])
			for axis := range int32(3) {
				steps += math.Abs(xyz[3*u+axis] - xyz[3*v+axis])
			}
			if int64(sites[u]) != b.U || int64(sites[v]) != b.V || steps != 1 {
				t.Fatalf("%+v joins sites %v and %v, which are %v steps apart", b, sites[u], sites[v], steps)
			}
		}
	}
}
