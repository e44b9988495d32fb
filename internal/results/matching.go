package results

import (
	"context"
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// Matching is the engine that finds backbones.
var Matching = &Engine{
	Name:       protocol.MatchingEngine,
	Help:       "Finds the spanning cluster, and splits it into red bonds, blobs and dangling ends.",
	Strategies: []string{core.Auto.String(), core.Incremental.String(), core.Frontier.String()},
	Terminals:  []string{protocol.Bars, protocol.Wrap, protocol.Points, protocol.Seed},
	Samples:    matchingColumns,
	Details:    []Detail{blobs, bonds, sites},
	Memory: func(l *core.Lattice, samples structure.Samples, s Settings) (structure.Bytes, error) {
		least, most, err := core.MemoryRange(l, s.options())
		// A mask makes a flood at fixed p smaller, but can put the threshold anywhere.
		if err == nil && (samples == structure.Drawn || samples == structure.Thinned && len(s.P) > 0) {
			most, err = core.Memory(l, s.options())
		}
		return structure.Bytes{PerWorker: least, Growth: most - least}, err
	},
	New: func() Solver { return &matchingSolver{new(core.Engine)} },
}

func (s Settings) options() core.Options { return core.Options{Strategy: s.strategy(), P: s.P} }

type matchingSolver struct{ engine *core.Engine }

func (m *matchingSolver) Reset(st *structure.Structure, s Settings) error {
	if st.OneSample {
		return m.engine.Reset(st.Lattice, s.options())
	}
	m.engine = new(core.Engine) // so that the last can be collected while the next is built
	engine, err := core.NewEngine(st.Lattice, s.options())
	if err == nil {
		m.engine = engine
	}
	return err
}

func (m *matchingSolver) Strategy() string { return m.engine.Strategy().String() }

func (m *matchingSolver) Run(ctx context.Context, s *Sample, visit func(*Sample) error) error {
	return m.engine.Run(ctx, s.Weights, func(found *core.Sample) error {
		s.P, s.Matching = found.P, found
		return visit(s)
	})
}

func matchingColumns(l Layout) []Column[Sample] {
	columns, null := slices.Clone(sampleColumns), []string(nil)
	if l.Terminals == protocol.Seed {
		columns, null = append(columns, growthColumns...), protocol.NullUnderSeed
	} else if len(l.Stops) > 0 { // it would tell only where the stop lies
		null = []string{"occupied_fraction"}
	}
	for i, c := range columns {
		if slices.Contains(null, c.Name) {
			columns[i] = c.null()
		}
	}
	return columns
}

var growthColumns = []Column[Sample]{
	Int("attempts", "under seed: the clusters grown, the last included", func(s *Sample) int64 { return s.Matching.Attempts }),
	Int("shell_sites", "under seed: the sites at L steps", func(s *Sample) int64 { return s.Matching.ShellSites }),
	Float("radius_squared", "under seed: the squared radius of gyration of all n sites, A and B included, in the unit of their positions", func(s *Sample) float64 { return s.Matching.RadiusSquared }),
	Float("pair_backbone_bonds", "under seed: the bonds of the backbone between two sites, as a mean over all n² ordered pairs; a site paired with itself has none", func(s *Sample) float64 { return s.Matching.PairBackboneBonds }),
	Float("pair_red_bonds", "under seed: its red bonds, likewise", func(s *Sample) float64 { return s.Matching.PairRedBonds }),
}

var elementsColumn = Int("elements", "all elements", func(s *Sample) int64 { return s.Structure.Lattice.NumElements() }).OfOccupation()

// A new column goes last, since programs may read these by position.
var sampleColumns = []Column[Sample]{
	Bool("spans", "whether the terminals connect or, under wrap, a cycle winds; if not, the cluster's counts are 0", func(s *Sample) bool { return s.Matching.Spans }),
	Int("step", "occupied elements", func(s *Sample) int64 { return s.Matching.Step }).OfOccupation(),
	elementsColumn,
	Float("occupied_fraction", "step / elements, which at the threshold is the sample's own p_c", func(s *Sample) float64 {
		return float64(s.Matching.Step) / float64(max(s.Structure.Lattice.NumElements(), 1))
	}).OfOccupation(),
	FloatOrNull("threshold", "the weight at which it first spans; null if it never does, and at fixed p", func(s *Sample) float64 { return s.Matching.Threshold }).OfOccupation(),
	Int("red_bonds", "backbone bonds whose removal alone disconnects the terminals", func(s *Sample) int64 { return s.Matching.RedBonds }),
	Int("red_sites", "backbone sites whose removal alone disconnects the terminals", func(s *Sample) int64 { return s.Matching.RedSites }),
	Int("blobs", "blobs in the backbone", func(s *Sample) int64 { return s.Matching.Blobs }),
	Int("blob_bonds", "bonds in all blobs", func(s *Sample) int64 { return s.Matching.BlobBonds }),
	Int("largest_blob", "bonds in the largest blob", func(s *Sample) int64 { return s.Matching.LargestBlob }),
	Int("backbone_bonds", "bonds in the backbone", func(s *Sample) int64 { return s.Matching.BackboneBonds }),
	Int("backbone_sites", "sites in the backbone", func(s *Sample) int64 { return s.Matching.BackboneSites }),
	Int("dangling_bonds", "bonds of the spanning cluster off the backbone", func(s *Sample) int64 { return s.Matching.DanglingBonds }),
	Int("dangling_sites", "sites of the spanning cluster off the backbone", func(s *Sample) int64 { return s.Matching.DanglingSites }),
	Int("cluster_bonds", "bonds in the spanning cluster", func(s *Sample) int64 { return s.Matching.ClusterBonds }),
	Int("cluster_sites", "sites in the spanning cluster", func(s *Sample) int64 { return s.Matching.ClusterSites }),
	Int("lattice_bonds", "bonds in the lattice, contacts included", func(s *Sample) int64 { return s.Structure.Lattice.NumBonds() }),
	Int("lattice_sites", "sites in the lattice, without its terminals", func(s *Sample) int64 { return s.Structure.Lattice.NumSites() }),
}

type blobRow struct {
	number int64
	core.Blob
}

var blobs = Listing[blobRow]{
	Name: tables.Blobs, Help: "one row per blob",
	Columns: func(Layout) []Column[blobRow] {
		return []Column[blobRow]{
			Int("blob", "its number, from 0: along the chain from A or, under wrap, in order of the blobs' lowest bonds", func(b *blobRow) int64 { return b.number }),
			Int("bonds", "its bonds", func(b *blobRow) int64 { return b.Bonds }),
			Int("sites", "its sites; one that two blobs share counts in both", func(b *blobRow) int64 { return b.Sites }),
		}
	},
	Each: func(s *Sample, _ core.Scope, row *blobRow, next func() bool) {
		for number, blob := range s.Matching.BlobSizes() {
			if *row = (blobRow{int64(number), blob}); !next() {
				return
			}
		}
	},
	Len: func(s *Sample, _ core.Scope) int64 { return s.Matching.Blobs },
}

// BondRow is a row of the table bonds, or of a list of any bonds of a lattice.
type BondRow struct {
	structure.SampledBond
	values []structure.Values
}

const roleHelp = "red, blob or dangling"

var bondColumns = []Column[BondRow]{
	Int("u", "one end: a site, or -1 for A and -2 for B", func(b *BondRow) int64 { return b.U }),
	Int("v", "the other end", func(b *BondRow) int64 { return b.V }),
	Float("weight", "in site dilution, the larger of its sites' weights, which under seed include B's", func(b *BondRow) float64 { return b.Weight }),
	Int32("winding", "crossings of the seam of axis 0 from u to v; 0 unless under wrap", func(b *BondRow) int32 { return b.Winding }),
	String("role", roleHelp, func(b *BondRow) string {
		if b.Absent {
			return "absent"
		}
		return b.Role.String()
	}),
	IntOrNull("blob", "the blob's number; null off the blobs", func(b *BondRow) int64 { return b.Blob }),
	Int("bond", "the bond's number; it is not stored, but a measure can ask for it", func(b *BondRow) int64 { return b.Number }).Unstored(),
}

var bonds = Listing[BondRow]{
	Name: tables.Bonds, Help: "one row per bond of the spanning cluster, in the lattice's order. Under seed, those by which sites were reached come first, and then those that close loops",
	Columns: func(l Layout) []Column[BondRow] {
		return slices.Concat(bondColumns, valueColumns(l.BondValues, func(b *BondRow, i int) float64 { return b.values[i].ByNumber[b.Number] }))
	},
	Each: func(s *Sample, scope core.Scope, row *BondRow, next func() bool) {
		row.values = s.Structure.BondValues
		for row.ClusterBond = range s.Matching.Bonds(scope) {
			if !next() {
				return
			}
		}
	},
	Len: func(s *Sample, scope core.Scope) int64 {
		if scope == core.Backbone {
			return s.Matching.BackboneBonds
		}
		return s.Matching.ClusterBonds
	},
}

var sites = Listing[siteRow]{
	Name: tables.Sites, Help: "one row per site of the spanning cluster",
	Columns: func(l Layout) []Column[siteRow] {
		return siteColumns(l, String("role", roleHelp, func(s *siteRow) string { return s.Role.String() }))
	},
	Each: func(s *Sample, scope core.Scope, row *siteRow, next func() bool) {
		row.structure = s.Placed()
		for row.ClusterSite = range s.Matching.Sites(scope) {
			if row.placed = false; !next() {
				return
			}
		}
	},
	Len: func(s *Sample, scope core.Scope) int64 {
		if scope == core.Backbone {
			return s.Matching.BackboneSites
		}
		return s.Matching.ClusterSites
	},
}
