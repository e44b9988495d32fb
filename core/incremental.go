package core

import (
	"context"
	"fmt"
	"math"

	"github.com/percolate/percolate/core/internal/matching"
	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

func incrementalLimit(l *Lattice) error {
	if max(l.siteNumbers, l.bondNumbers) > matching.MaxSize {
		return fmt.Errorf("the incremental strategy takes up to %d sites and as many bonds, not %d and %d; use the frontier strategy",
			matching.MaxSize, l.siteNumbers, l.bondNumbers)
	}
	return turnsLimit(l)
}

// turnsLimit is for solvers that count turns modulo 2^32, so that no cycle may make that many.
func turnsLimit(l *Lattice) error {
	if g := l.spec.Graph; g != nil && l.spec.Terminals == Wrap {
		if turns := totalTurns(g.Winding); turns > math.MaxUint32 {
			return fmt.Errorf("the bonds' windings add up to %d, beyond the limit of 2^32", turns)
		}
	}
	return nil
}

// batchLength is how many elements have their memory fetched together.
const batchLength = 64

// incremental is the paper's strategy: it gives the elements to a matching, one
// at a time, in order of weight.
type incremental struct {
	lattice    *Lattice
	graph      *matching.Graph
	queue      *matching.Queue
	neighbours *neighbours // in site dilution
	source     *weights.Source

	fresh     bool // graph and occupied still hold the last sample
	occupied  occupancy
	step      int64
	threshold weights.Cut // just above the element that made it span

	bonds []matching.Ends    // those that the batch's elements bring
	ends  [batchLength]int32 // where each element's bonds end, or -1 if it does not exist

	groups      []int32 // under Wrap, the clusters that an element's bonds lead to
	closing     []matching.Closing
	closingSite int32

	backbone   *matching.Backbone
	blobSizes  []Blob
	blobNumber []int32 // by place in backbone.Blobs; empty until asked for
}

func newIncremental(l *Lattice, _ []float64) solver {
	chain := min(l.siteNumbers+1, 1<<14)
	s := &incremental{
		lattice:    l,
		graph:      matching.New(int(l.siteNumbers), l.spec.Terminals == Wrap),
		queue:      matching.NewQueue(l.NumWeights()),
		occupied:   pages.Make[uint64](int(graphNode(l.NumWeights())/64 + 1)),
		bonds:      make([]matching.Ends, 0, 16*batchLength),
		closing:    make([]matching.Closing, 0, 16),
		blobSizes:  make([]Blob, 0, chain),
		blobNumber: make([]int32, 0, chain),
	}
	if l.spec.Dilution == SiteDilution {
		s.neighbours = newNeighbours(l)
	}
	return s
}

// graphNode returns the matching's number for a site or a terminal.
func graphNode(site int64) int32 { return int32(site + matching.First) }

func graphBond(b Bond) matching.Ends {
	return matching.Ends{U: graphNode(b.U), V: graphNode(b.V), Winding: b.Winding}
}

// occupancy has a bit for each terminal and each element, numbered as by graphNode.
type occupancy []uint64

func (o occupancy) bit(node int32) int32   { return int32(o[node>>6] >> (node & 63) & 1) }
func (o occupancy) has(element int64) bool { return o.bit(graphNode(element)) != 0 }
func (o occupancy) set(element int64)      { o[graphNode(element)>>6] |= 1 << (graphNode(element) & 63) }
func (o occupancy) unset(element int64)    { o[graphNode(element)>>6] &^= 1 << (graphNode(element) & 63) }

func (s *incremental) start(source *weights.Source) { s.source, s.fresh = source, true }

func (s *incremental) toThreshold(ctx context.Context, out *Sample) error {
	if err := s.occupyBelow(ctx, math.Inf(1), true); err != nil {
		return err
	}
	if s.spans() && s.lattice.spec.Terminals != Wrap {
		s.threshold.Element = math.MaxInt64 // equal weights go together
		if err := s.occupyBelow(ctx, math.Nextafter(s.threshold.Weight, math.Inf(1)), false); err != nil {
			return err
		}
	}
	if s.spans() {
		out.Threshold, out.cut = s.threshold.Weight, s.threshold
	}
	s.count(out)
	return nil
}

func (s *incremental) toP(ctx context.Context, p float64, out *Sample) error {
	if err := s.occupyBelow(ctx, p, false); err != nil {
		return err
	}
	s.count(out)
	return nil
}

func (s *incremental) spans() bool { return s.graph.Spans() || len(s.closing) > 0 }

func (s *incremental) reset(ctx context.Context) error {
	if err := s.graph.Reset(ctx.Err); err != nil {
		return err
	}
	clear(s.occupied)
	s.occupied.set(A)
	s.occupied.set(B)
	s.queue.Reset(s.source)
	s.fresh, s.step, s.closing = false, 0, s.closing[:0]
	if s.neighbours != nil {
		for _, b := range s.neighbours.permanent {
			s.graph.AddBond(b.U, b.V)
		}
	}
	return nil
}

// occupyBelow occupies the elements lighter than limit or, if untilSpanning,
// as many of them as it takes to span.
func (s *incremental) occupyBelow(ctx context.Context, limit float64, untilSpanning bool) error {
	if s.fresh {
		if err := s.reset(ctx); err != nil {
			return err
		}
	}
	for {
		batch, err := s.queue.Peek(ctx, batchLength, limit)
		if len(batch) == 0 {
			return err
		}
		if s.neighbours == nil {
			s.gatherBonds(batch)
		} else {
			s.gatherSites(batch)
		}
		s.graph.Prefetch(s.bonds)
		from := int32(0)
		for i, end := range s.ends[:len(batch)] {
			if end < 0 {
				continue
			}
			s.add(s.bonds[from:end])
			from = end
			s.step++
			if untilSpanning && s.spans() {
				s.threshold = weights.Cut{Weight: batch[i].Weight, Element: int64(batch[i].Number) + 1}
				for _, e := range batch[i+1:] {
					s.occupied.unset(int64(e.Number))
				}
				s.queue.Drop(i + 1)
				return nil
			}
		}
		s.queue.Drop(len(batch))
	}
}

// gatherBonds lists a batch of bonds, and marks them as occupied. Marking has a
// loop of its own, short and without branches, so that its cache misses overlap.
func (s *incremental) gatherBonds(batch []matching.Element) {
	s.bonds = s.bonds[:0]
	for i, e := range batch {
		s.ends[i] = -1
		if bond, exists := s.lattice.bond(int64(e.Number)); exists {
			s.bonds = append(s.bonds, graphBond(bond))
			s.ends[i] = int32(len(s.bonds))
		}
	}
	for _, e := range batch {
		s.occupied.set(int64(e.Number))
	}
}

// gatherSites marks a batch of sites as occupied, and lists the bonds from each
// to those before it and to the terminals.
func (s *incremental) gatherSites(batch []matching.Element) {
	bonds := s.bonds[:0]
	for i, e := range batch {
		s.ends[i] = -1
		if s.lattice.isSite(int64(e.Number)) {
			bonds = s.neighbours.appendBonds(bonds, int64(e.Number))
			s.ends[i] = int32(len(bonds))
		}
	}
	var next, kept int32
	for i, end := range s.ends[:len(batch)] {
		if end < 0 {
			continue
		}
		s.occupied.set(int64(batch[i].Number))
		for ; next < end; next++ {
			bonds[kept] = bonds[next]
			kept += s.occupied.bit(bonds[next].V) // not a branch, which would be a coin toss
		}
		s.ends[i] = kept
	}
	s.bonds = bonds[:kept]
}

// add adds one element's bonds, which all start at the same site.
func (s *incremental) add(bonds []matching.Ends) {
	if s.lattice.spec.Terminals != Wrap {
		for _, b := range bonds {
			s.graph.AddBond(b.U, b.V)
		}
		return
	}
	s.groups = s.groups[:0]
	for _, b := range bonds {
		s.groups = append(s.groups, s.graph.Cluster(b.V))
	}
	for i, b := range bonds {
		if winding := s.graph.AddWinding(b); winding != 0 {
			s.closingSite = b.U
			s.closing = append(s.closing, matching.Closing{To: b.V, Winding: winding, Group: s.groups[i]})
		}
	}
}

// count reads the counts off the running totals, in one step per red bond and blob.
func (s *incremental) count(out *Sample) {
	out.Step, out.Spans = s.step, s.spans()
	if !out.Spans {
		return
	}
	var cluster matching.Mass
	if s.lattice.spec.Terminals == Wrap {
		s.backbone = s.graph.TraceWinding(s.closingSite, s.closing)
		cluster = s.graph.ClusterSize(s.closingSite)
	} else {
		s.backbone = s.graph.Trace(matching.A, matching.B)
		for touch := uint8(1); touch <= matching.A|matching.B; touch++ {
			if size := s.graph.Touching(touch); s.spanning(touch) {
				cluster.Sites += size.Sites
				cluster.Bonds += size.Bonds
			}
		}
	}
	out.Counts = tracedCounts(s.backbone, cluster)
	s.blobNumber = s.blobNumber[:0]
}

// spanning reports whether clusters that touch these terminals are in the spanning cluster.
func (s *incremental) spanning(touch uint8) bool {
	return touch == matching.A|matching.B || touch != 0 && s.lattice.spec.Terminals == Points
}

func tracedCounts(backbone *matching.Backbone, cluster matching.Mass) Counts {
	c := Counts{
		RedBonds: backbone.RedBonds, RedSites: backbone.RedSites, Blobs: int64(len(backbone.Blobs)),
		BackboneBonds: backbone.Bonds, BackboneSites: backbone.Sites,
		ClusterBonds: cluster.Bonds, ClusterSites: cluster.Sites,
	}
	for _, blob := range backbone.Blobs {
		c.LargestBlob = max(c.LargestBlob, blob.Bonds)
	}
	c.derive()
	return c
}
