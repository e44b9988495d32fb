package results

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// Clusters is the engine that counts every cluster.
var Clusters = &Engine{
	Name:       protocol.ClustersEngine,
	Help:       "Counts every cluster at each p, with the axes that they wrap and, if asked, their bridges and blocks.",
	Strategies: []string{core.Auto.String(), core.Scan.String(), core.Sweep.String()},
	Terminals:  []string{protocol.Wrap, protocol.None},
	Samples: func(l Layout) []Column[Sample] {
		if l.Structure {
			return slices.Concat(censusColumns, structureColumns)
		}
		return censusColumns
	},
	Details: []Detail{clusters, sizes, clusterSites},
	Memory: func(l *core.Lattice, samples structure.Samples, s Settings) (structure.Bytes, error) {
		least, likely, most, err := core.CensusMemory(l, s.censusOptions())
		if samples == structure.Drawn {
			most = likely
		}
		return structure.Bytes{PerWorker: least, Growth: most - least}, err
	},
	New: func() Solver { return censusSolver{new(core.Census)} },
}

func (s Settings) censusOptions() core.CensusOptions {
	return core.CensusOptions{Strategy: s.strategy(), P: s.P, Structure: s.Structure}
}

type censusSolver struct{ census *core.Census }

func (c censusSolver) Reset(st *structure.Structure, s Settings) error {
	return c.census.Reset(st.Lattice, s.censusOptions())
}

func (c censusSolver) Strategy() string { return c.census.Strategy().String() }

func (c censusSolver) Run(ctx context.Context, s *Sample, visit func(*Sample) error) error {
	return c.census.Run(ctx, s.Weights, func(found *core.Clusters) error {
		s.P, s.Clusters = found.P, found
		return visit(s)
	})
}

const wrappedHelp = "bit a is set if a cycle winds round axis a; a spiral sets that of each axis it winds round"

var censusColumns = []Column[Sample]{
	Int("step", "occupied elements", func(s *Sample) int64 { return s.Clusters.Step }).OfOccupation(),
	elementsColumn,
	Int("lattice_sites", "sites in the lattice", func(s *Sample) int64 { return s.Structure.Lattice.NumSites() }),
	Int("lattice_bonds", "bonds in the lattice", func(s *Sample) int64 { return s.Structure.Lattice.NumBonds() }),
	Int("clusters", "their number; in bond dilution a lone site is one", func(s *Sample) int64 { return s.Clusters.Count }),
	Int("largest_cluster", "sites in the largest", func(s *Sample) int64 { return s.Clusters.Largest }),
	Int("second_cluster", "sites in the next, which may be as many; 0 if there is none", func(s *Sample) int64 { return s.Clusters.Second }),
	Float("sum_squares", "the sum of the squares of all clusters' sizes", func(s *Sample) float64 { return s.Clusters.SumSquares }),
	Float("sum_fourths", "the sum of their fourth powers", func(s *Sample) float64 { return s.Clusters.SumFourths }),
	Int("wrapped", wrappedHelp, func(s *Sample) int64 { return int64(s.Clusters.Wrapped) }),
}

var structureColumns = []Column[Sample]{
	Int("branch_bonds", "with structure: bridges that have a tree on at least one side", func(s *Sample) int64 { return s.Clusters.BranchBonds }),
	Int("junction_bonds", "with structure: the other bridges", func(s *Sample) int64 { return s.Clusters.JunctionBonds }),
	Int("non_bridges", "with structure: occupied bonds whose removal splits no cluster", func(s *Sample) int64 { return s.Clusters.NonBridges }),
	Int("largest_bridge_free", "with structure: sites in the largest cluster that is left without bridges; 1 if there are sites but no cycle", func(s *Sample) int64 { return s.Clusters.LargestBridgeFree }),
	Int("largest_block", "with structure: bonds in the largest biconnected block; a bridge, or a bond from a site to itself, is a block of one", func(s *Sample) int64 { return s.Clusters.LargestBlock }),
}

// StructureColumns names the columns of samples that only [Settings.Structure] gives.
func StructureColumns() []string {
	return tables.Table{Columns: declarations(structureColumns)}.Names()
}

var clusters = Listing[Numbered]{
	Name: tables.Clusters, Help: "one row per cluster",
	Columns: func(Layout) []Column[Numbered] {
		return []Column[Numbered]{
			Int("cluster", "its number, from 0 in order of their lowest sites", func(c *Numbered) int64 { return c.Number }),
			Int("sites", "its size", func(c *Numbered) int64 { return c.Sites }),
			Int("wrapped", wrappedHelp, func(c *Numbered) int64 { return int64(c.Wrapped) }),
		}
	},
	Each: func(s *Sample, _ core.Scope, row *Numbered, next func() bool) {
		for row.Number, row.Component = range s.Clusters.Each() {
			if !next() {
				return
			}
		}
	},
	Len: func(s *Sample, _ core.Scope) int64 { return s.Clusters.Count },
}

var sizes = Listing[core.SizeCount]{
	Name: tables.Sizes, Help: "one row per size that some cluster has, rising",
	Columns: func(Layout) []Column[core.SizeCount] {
		return []Column[core.SizeCount]{
			Int("sites", "the size", func(c *core.SizeCount) int64 { return c.Sites }),
			Int("clusters", "how many have it", func(c *core.SizeCount) int64 { return c.Clusters }),
		}
	},
	Each: func(s *Sample, _ core.Scope, row *core.SizeCount, next func() bool) {
		for _, *row = range s.Clusters.Sizes() {
			if !next() {
				return
			}
		}
	},
	Len: func(s *Sample, _ core.Scope) int64 { return int64(len(s.Clusters.Sizes())) },
}

var clusterSites = Listing[siteRow]{
	Name: tables.Sites, Help: "one row per site that is present",
	Columns: func(l Layout) []Column[siteRow] {
		return siteColumns(l, Int("cluster", "its cluster's number", func(s *siteRow) int64 { return s.cluster }))
	},
	Each: func(s *Sample, _ core.Scope, row *siteRow, next func() bool) {
		row.structure = s.Structure
		for row.Site, row.cluster = range s.Clusters.Sites() {
			if row.placed = false; !next() {
				return
			}
		}
	},
	Len: func(s *Sample, _ core.Scope) int64 {
		if s.Structure.Dilution == core.BondDilution {
			return s.Structure.Lattice.NumSites()
		}
		return s.Clusters.Step
	},
}
