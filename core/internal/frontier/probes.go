package frontier

import "github.com/percolate/percolate/core/internal/weights"

// A scout's probe is an element, and the site that it leads to. Both are in one
// number, so that a single addition turns a site's own probe into a neighbour's.

const (
	probeShift = weights.ProbeShift // named here for the assembler

	// maxProbeTable keeps out the tables of large unit cells, which would not stay in the cache.
	maxProbeTable = 1 << 18
)

func probeOf(element int64, site uint32) weights.Probe {
	return weights.Probe(element<<probeShift + int64(int32(site)))
}

func siteOf(p weights.Probe) uint32 { return uint32(p) & (1<<probeShift - 1) }

// probeTable has a row of steps for each class. A short row is padded with
// zeros, which lead to the site itself and so to nothing new.
type probeTable struct {
	steps []weights.Probe
	width int
}

// AddProbes lets a regular lattice between bars be scouted, if it is not too large.
func (n *Network) AddProbes() {
	if n.Elements+2 >= 1<<(64-probeShift) || n.maxDegree()*len(n.Rows) > maxProbeTable {
		return
	}
	n.probes = n.tabulate(func(_, _ uint32) bool { return true })
	if n.ByBond {
		n.perElement, n.inward = n.PerCell, n.probes
		return
	}
	// A site that touches the source needs no other way there.
	touching, examples := make([]bool, len(n.Rows)), make([]uint32, len(n.Rows))
	for _, run := range n.Contacts {
		for site := run.To; site < run.To+run.Count; site++ {
			class := n.class(site)
			touching[class], examples[class] = true, site
		}
	}
	n.perElement = NewDivisor(1)
	n.inward = n.tabulate(func(class, delta uint32) bool { return touching[class] && !touching[n.class(examples[class]+delta)] })
}

func (n *Network) tabulate(wanted func(class, delta uint32) bool) probeTable {
	t := probeTable{width: 1} // or a batch would never fill
	rows := make([][]weights.Probe, len(n.Rows))
	for class, row := range n.Rows {
		for step := row.Start; step < row.Special; step++ {
			delta := n.Delta[step]
			element := int64(int32(delta))
			if n.ByBond {
				element = n.Bond[step]
			}
			if wanted(uint32(class), delta) {
				rows[class] = append(rows[class], probeOf(element, delta))
			}
		}
		t.width = max(t.width, len(rows[class]))
	}
	t.steps = make([]weights.Probe, t.width*len(rows)+weights.Spare)
	for class, row := range rows {
		copy(t.steps[class*t.width:], row)
	}
	return t
}
