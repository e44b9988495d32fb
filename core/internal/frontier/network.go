package frontier

import (
	"math"
	"math/bits"
)

// MaxSites keeps every site and node below 2^31. Element numbers are 64 bits wide.
const MaxSites = math.MaxInt32 - 1<<16

// Network is a lattice as the flood sees it. It is built once and then shared.
//
// Sites with the same surroundings form a class and share a row of steps, so a
// regular lattice takes next to no memory, and a flood needs no coordinates. In
// a graph each site is its own class. Two more sites, Sites and Sites+1, stand
// for terminals that are not part of the lattice.
type Network struct {
	Sites    uint32
	Elements int64 // one more than the highest element number
	ByBond   bool  // the elements are bonds, not sites
	Bars     bool  // the goal is a sink, and a cluster that misses it does not count
	Wrap     bool  // there is no source and no goal

	Source, Goal uint32

	// Site s has the row Rows[Upper[s/Split] + Lower[s%Split]], and lies in cell s/PerCell.
	Split, PerCell Divisor
	Upper, Lower   []uint32
	Rows           []Row

	// A step from site s leads to site s+Delta, over bond number Bond + s's cell.
	Delta   []uint32
	Bond    []int64 // a graph needs them only in bond dilution, or under Wrap
	Winding []int8  // only under Wrap

	// Under Bars, a row's special steps lead to the goal whatever their Delta,
	// over bond number Bond + ContactsPerCell·cell. No site below NearGoal has any.
	ContactsPerCell int64
	NearGoal        uint32

	// A scout's steps start from site s and element s/perElement. Those that it needs
	// from the sites that the source reaches are inward. AddProbes makes them.
	probes, inward probeTable
	perElement     Divisor

	Contacts []Run // under Bars, the source's bonds
	Seam     []Run // under Wrap, the bonds that wind
	Holes    Holes

	// Ends returns the sites that a bond joins, and under Wrap its winding.
	Ends func(bond int64) (from, to uint32, winding int32)

	// A network that [Network.Tiled] made has these, and no Holes.
	lattice  *Network
	tiling   *tiling
	moves    *moves
	rowShift int      // row r starts at step r << rowShift
	farEnds  []farEnd // by row and then by plane
}

// Row is a range of steps. The special ones, at its end, lead to the goal under
// Bars and across the seam under Wrap.
type Row struct{ Start, Special, End uint32 }

// rowPart names an end of a row's steps. The kernels count on the values.
type rowPart uint32

const (
	plainSteps rowPart = iota
	allSteps           // those across the seam too
)

func (r Row) upTo(part rowPart) (start, end uint32) {
	if part == allSteps {
		return r.Start, r.End
	}
	return r.Start, r.Special
}

// Run is Count bonds in which the number and both ends rise by one each time.
type Run struct {
	Bond     int64
	From, To uint32 // From is unused in a contact
	Count    uint32
	Winding  int8
}

// AppendRun adds one bond to runs.
func AppendRun(runs []Run, bond Run) []Run {
	if n := len(runs); n > 0 {
		last := &runs[n-1]
		if c := last.Count; bond == (Run{last.Bond + int64(c), last.From + c, last.To + c, bond.Count, last.Winding}) {
			last.Count += bond.Count
			return runs
		}
	}
	return append(runs, bond)
}

// Divisor divides a site's number by multiplying.
type Divisor struct{ magic, shift, by uint64 }

// NewDivisor returns the divisor by, which is at least 1.
func NewDivisor(by uint32) Divisor {
	shift := uint64(31 + bits.Len32(by-1))
	return Divisor{1<<shift/uint64(by) + 1, shift, uint64(by)}
}

func (d *Divisor) divide(site uint32) uint32 { return uint32(uint64(site) * d.magic >> (d.shift & 63)) }

func (n *Network) class(site uint32) uint32 {
	upper := n.Split.divide(site)
	return n.Upper[upper] + n.Lower[site-upper*uint32(n.Split.by)]
}

func (n *Network) row(site uint32) Row { return n.Rows[n.class(site)] }

// touches reports whether a plain step leads from a site to one of these.
func (n *Network) touches(site uint32, sites bitmap) bool {
	row, found := n.row(site), uint64(0)
	for _, delta := range n.Delta[row.Start:row.Special] {
		found |= sites[(site+delta)/64] >> ((site + delta) % 64)
	}
	return found&1 != 0
}

// firstElement returns what must be occupied for the first of these contacts to lead anywhere.
func (n *Network) firstElement(contacts Run) int64 {
	if n.ByBond {
		return contacts.Bond
	}
	return int64(contacts.To)
}

func (n *Network) bond(site, step uint32) int64 {
	return n.Bond[step] + int64(n.PerCell.divide(site))
}

func (n *Network) contact(site, step uint32) int64 {
	own := n.own()
	return n.Bond[step] + int64(own.PerCell.divide(n.ownSite(site)))*own.ContactsPerCell
}

// contactsAmong appends the source's contacts with these sites.
func (n *Network) contactsAmong(kept []Run, sites bitmap) []Run {
	for _, run := range n.Contacts {
		for at, count := uint32(0), run.Count; at < count; at += 64 {
			for found := sites.window(int64(run.To+at), int64(count-at)); found != 0; found &= found - 1 {
				i := at + uint32(bits.TrailingZeros64(found))
				kept = AppendRun(kept, Run{Bond: run.Bond + int64(i), From: run.To + i, To: run.To + i, Count: 1})
			}
		}
	}
	return kept
}

func (n *Network) maxDegree() int {
	var most uint32
	for _, row := range n.Rows {
		most = max(most, row.End-row.Start)
	}
	return int(most)
}

// AddSeam lists the winding bonds that start from these sites.
func (n *Network) AddSeam(first, end uint32) {
	for site := first; site < end; site++ {
		row := n.row(site)
		for step := row.Special; step < row.End; step++ {
			if winding := n.Winding[step]; winding > 0 {
				n.Seam = AppendRun(n.Seam, Run{n.bond(site, step), site, site + n.Delta[step], 1, winding})
			}
		}
	}
}

// RemoveSites makes holes of the sites that mask lacks, or of their bonds.
func (n *Network) RemoveSites(mask []uint64) {
	for i, word := range mask {
		if spare := 64*(i+1) - int(n.Sites); spare > 0 {
			word |= math.MaxUint64 << (64 - spare)
		}
		if !n.ByBond {
			n.Holes.addWord(int64(i), ^word)
			continue
		}
		for missing := ^word; missing != 0; missing &= missing - 1 {
			n.removeBonds(uint32(64*i + bits.TrailingZeros64(missing)))
		}
	}
	if !n.ByBond {
		return
	}
	for _, run := range n.Contacts {
		for i := range run.Count {
			if site := run.To + i; site < n.Sites && !bitmap(mask).has(int64(site)) {
				n.Holes.Add(run.Bond+int64(i), 1)
			}
		}
	}
}

func (n *Network) removeBonds(site uint32) {
	row := n.row(site)
	for step := row.Start; step < row.End; step++ {
		if n.Bars && step >= row.Special {
			n.Holes.Add(n.contact(site, step), 1)
		} else {
			n.Holes.Add(n.bond(site, step), 1)
		}
	}
}
