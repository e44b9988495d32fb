package scene

import (
	"bytes"
	"fmt"
	"image/png"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
)

// counting passes visit a sample of the clusters engine.
func counting(t *testing.T, parts structure.Parts, p float64, visit func(*results.Sample)) {
	st, err := structure.New(parts)
	must(t, err)
	runner := results.Runner{Engine: results.Clusters, Settings: results.Settings{P: []float64{p}}}
	must(t, runner.Run(t.Context(), results.Sample{Structure: st, Weights: core.Weights{Key: core.Key{3}}}, func(s *results.Sample) error {
		visit(s)
		return nil
	}))
}

func torus(axes int, size int64, dilution core.Dilution) structure.Parts {
	cell := &core.Cell{Sites: 1, Shape: slices.Repeat([]int64{size}, axes), Periodic: slices.Repeat([]bool{true}, axes)}
	for axis := range axes {
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: make([]int, axes)})
		cell.Bonds[axis].Offset[axis] = 1
	}
	return structure.Parts{Spec: core.Spec{Cell: cell, Dilution: dilution, Terminals: core.Wrap}}
}

// pieces has clusters of 2, 1, 3 and 1 sites. That of 3 is a ring, which winds round axis 1.
func pieces() structure.Parts {
	graph := &core.Graph{Sites: 7, U: []int32{0, 3, 4, 5}, V: []int32{1, 4, 5, 3}, Winding: make([]int32, 4), SideWindings: [][]int32{{0, 0, 0, 1}}}
	return structure.Parts{
		Spec:      core.Spec{Graph: graph, Dilution: core.BondDilution, Terminals: core.None},
		Positions: [][]float64{{0, 0, 0, 1, 1, 1, 2}, {0, 1, 2, 0, 1, 2, 0}}, Periods: [][]float64{{0, 3}},
	}
}

func TestEachSiteHasItsClustersColour(t *testing.T) {
	// The larger is a mosaic.
	for size, dilution := range map[int64]core.Dilution{12: core.SiteDilution, 360: core.BondDilution} {
		counting(t, torus(2, size, dilution), 0.45, func(sample *results.Sample) {
			scene := OfClusters("", sample, false)
			var file bytes.Buffer
			must(t, Write(t.Context(), &file, "png", scene))
			image, err := png.Decode(&file)
			must(t, err)
			s, _ := survey(t.Context(), scene)
			v, all := s.frame(), scene.clusters.components()
			scale := float64(image.Bounds().Dx()) / v.Width
			ranked := make([]int64, len(all))
			for i := range ranked {
				ranked[i] = int64(i)
			}
			slices.SortStableFunc(ranked, func(a, b int64) int { return int(all[b].Sites - all[a].Sites) })
			for site := range s.SiteNumbers() {
				cluster, want := sample.Clusters.Of(site), paleColors[:]
				switch rank := slices.Index(ranked[:len(leaderColors)], cluster); {
				case cluster < 0:
					want = []canvas.Color{canvas.White}
				case all[cluster].Sites == 1:
					want = []canvas.Color{loneColor}
				case rank >= 0:
					want = leaderColors[rank:][:1]
				}
				p := v.place(v.at(site))
				r, g, b, _ := image.At(int(p.X*scale), int(p.Y*scale)).RGBA()
				inside := site/size%(size-1) != 0 && site%size%(size-1) != 0 // of the frame
				if got := canvas.Color(r>>8<<16 | g>>8<<8 | b>>8); inside && !slices.Contains(want, got) {
					t.Fatalf("L = %d: site %d of cluster %d is %v, want %v", size, site, cluster, got, want)
				}
			}
		})
	}
}

func TestAPictureOfClustersAccountsForThemAll(t *testing.T) {
	box, unwound := torus(2, 3, core.SiteDilution), pieces()
	box.Terminals, box.Cell.Periodic = core.None, []bool{false, false}
	unwound.Graph.SideWindings = nil
	for _, c := range []struct {
		parts       structure.Parts
		p           float64
		onlyLargest bool
		want        string
	}{
		{pieces(), 2, false, "largest:|3 sites, wraps round axis 1|2 sites|2 lone sites|e, L = 0, sample 0, p = 2: it wraps round axis 1"},
		{pieces(), 2, true, "largest:|3 sites, wraps round axis 1|not drawn: 3 other clusters|e, L = 0, sample 0, p = 2: it wraps round axis 1"},
		{unwound, 0, false, "7 lone sites|e, L = 0, sample 0, p = 0: it does not wrap round axis 0"},
		{box, 1, false, "largest:|9 sites|e, L = 0, sample 0, p = 1"},
		{torus(2, 3, core.SiteDilution), 0, true, "no site is occupied|e, L = 0, sample 0, p = 0: it does not wrap round axis 0 or 1"},
		{torus(4, 3, core.BondDilution), 1, false,
			"largest:|81 sites, wraps round axes 0, 1, 2 and 3|e, L = 0, sample 0, p = 1: it wraps round axes 0, 1, 2 and 3|the first 3 of 4 axes are drawn; darker is further away"},
	} {
		counting(t, c.parts, c.p, func(s *results.Sample) {
			var file strings.Builder
			must(t, Write(t.Context(), &file, "svg", OfClusters("e", s, c.onlyLargest)))
			var texts []string
			for line := range strings.Lines(file.String()) {
				if _, text, _ := strings.Cut(line, ">"); strings.HasPrefix(line, "<text") {
					texts = append(texts, strings.TrimSuffix(text, "</text>\n"))
				}
			}
			if got := strings.Join(texts, "|"); got != c.want || strings.Contains(file.String(), "NaN") {
				t.Errorf("got %q, want %q", got, c.want)
			}
		})
	}
}

func TestVTKHasAVertexForEachLoneSite(t *testing.T) {
	counting(t, pieces(), 2, func(s *results.Sample) {
		var buffer bytes.Buffer
		must(t, Write(t.Context(), &buffer, "vtk", OfClusters("", s, false)))
		file := buffer.Bytes()
		got := fmt.Sprint(section[int32](t, file, "CELLS 6 16", 16), section[int32](t, file, "CELL_TYPES 6", 6),
			section[float64](t, file, "cluster 1 6 double", 6), section[float64](t, file, "wrapped 1 6 double", 6),
			section[float64](t, file, "site 1 8 double", 8), section[float64](t, file, "sites 1 8 double", 8))
		// Point 7 is the image of site 3.
		if want := "[2 0 1 2 3 4 2 4 5 2 5 7 1 2 1 6] [3 3 3 3 1 1] [0 2 2 2 1 3] [0 2 2 2 0 0] [0 1 2 3 4 5 6 3] [2 2 1 3 3 3 1 3]"; got != want {
			t.Errorf("got  %s\nwant %s", got, want)
		}
	})
}
