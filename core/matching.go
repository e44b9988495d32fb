package core

import (
	"fmt"
	"math"

	"github.com/percolate/percolate/core/internal/matching"
)

// Matching is a graph that grows one bond at a time, and knows at every moment
// the backbone between any two of its sites. It is the algorithm of
// C. Moukarzel, "A fast algorithm for backbones" (1998), which the
// [Incremental] strategy runs on a lattice. One goroutine may use it at a time.
type Matching struct {
	graph  *matching.Graph
	sites  int64
	bonds  [][2]int32
	detail pairDetail
	sample Sample
}

// NewMatching returns a graph with sites 0 to sites-1, and no bonds.
func NewMatching(sites int64) (*Matching, error) {
	if sites < 0 || sites > matching.MaxSize {
		return nil, fmt.Errorf("a matching can have 0 to %d sites, not %d", matching.MaxSize, sites)
	}
	return &Matching{graph: matching.New(int(sites), false), sites: sites}, nil
}

// AddBond joins two sites. Bonds are numbered from 0 as they are added.
// Parallel bonds and self-loops are allowed.
func (m *Matching) AddBond(u, v int64) error {
	if err := m.checkSites(u, v); err != nil {
		return err
	}
	if len(m.bonds) == matching.MaxSize {
		return fmt.Errorf("a matching can have up to %d bonds", matching.MaxSize)
	}
	m.bonds = append(m.bonds, [2]int32{int32(u), int32(v)})
	m.graph.AddBond(graphNode(u), graphNode(v))
	return nil
}

// Between returns the cluster that joins two different sites, if Spans says
// there is one. The two play the part of [Points]: blobs count from a, and
// neither is counted or listed as a site, though bonds name them by number.
// Step is the number of bonds so far, and a bond's weight is its number.
//
// The counts and blob sizes take time in proportion to the red bonds and blobs
// passed, and the lists to the whole graph. The sample is valid until m is next used.
func (m *Matching) Between(a, b int64) (*Sample, error) {
	if err := m.checkSites(a, b); err != nil {
		return nil, err
	}
	if a == b {
		return nil, fmt.Errorf("a backbone needs two different sites, not %d twice", a)
	}
	m.sample = Sample{P: math.NaN(), Threshold: math.NaN(), Step: int64(len(m.bonds)), detail: &m.detail}
	if m.graph.Cluster(graphNode(a)) != m.graph.Cluster(graphNode(b)) {
		return &m.sample, nil
	}
	backbone, cluster := m.graph.Trace(graphNode(a), graphNode(b)), m.graph.ClusterSize(graphNode(a))
	cluster.Sites -= 2
	m.sample.Spans, m.sample.Counts = true, tracedCounts(backbone, cluster)
	m.detail = pairDetail{matching: m, a: a, b: b, sizes: m.detail.sizes[:0]}
	for _, size := range backbone.Blobs {
		m.detail.sizes = append(m.detail.sizes, Blob{Bonds: size.Bonds, Sites: size.Sites})
	}
	return &m.sample, nil
}

func (m *Matching) checkSites(u, v int64) error {
	for _, site := range [2]int64{u, v} {
		if site < 0 || site >= m.sites {
			return fmt.Errorf("there is no site %d: the matching has %d, numbered from 0", site, m.sites)
		}
	}
	return nil
}

// pairDetail lists the cluster that joins a and b.
type pairDetail struct {
	matching *Matching
	a, b     int64
	sizes    []Blob
}

func (d *pairDetail) blobs() []Blob { return d.sizes }

// inScope judges a site, or a bond by one of its ends.
func (d *pairDetail) inScope(scope Scope, part matching.Part, site int64) bool {
	g := d.matching.graph
	return part != matching.OffBackbone || scope == Cluster && g.Cluster(graphNode(site)) == g.Cluster(graphNode(d.a))
}

func (d *pairDetail) eachBond(scope Scope, yield func(ClusterBond) bool) {
	for number, ends := range d.matching.bonds {
		bond := Bond{Number: int64(number), U: int64(ends[0]), V: int64(ends[1])}
		part := d.matching.graph.BondPart(graphNode(bond.U), graphNode(bond.V))
		row := ClusterBond{Bond: bond, Weight: float64(number), Role: partRole(part), Blob: max(int64(part), -1)}
		if d.inScope(scope, part, bond.U) && !yield(row) {
			return
		}
	}
}

func (d *pairDetail) eachSite(scope Scope, yield func(ClusterSite) bool) {
	for site := range d.matching.sites {
		part := d.matching.graph.SitePart(graphNode(site))
		if site != d.a && site != d.b && d.inScope(scope, part, site) && !yield(ClusterSite{Site: site, Role: partRole(part)}) {
			return
		}
	}
}
