package frontier

import (
	"cmp"
	"math"
	"math/bits"
	"slices"
)

// This file answers questions about single sites and bonds, which the counts do not need.

// Role is the part that a site or a bond plays. The values are package core's.
type Role uint8

// The roles.
const (
	Outside Role = iota
	Dangling
	InBlob
	Red
)

// focus finds the nodes of the cluster, or of the backbone, by their sites. It
// takes over the reached bits, and the parents for its directory's chains.
type focus struct {
	lowestTag uint32 // of the nodes in focus; outside if there are none yet
	directory directory
	order     []blobOrder
	place     []int32
}

type blobOrder struct {
	Blob
	lowestBond int64
	place      int32
}

// Focus prepares EachSite and BondRole for the backbone, or the whole cluster.
func (s *Solver) Focus(backboneOnly bool) {
	s.numberBlobs()
	if backboneOnly {
		s.focusOn(firstPart)
	} else {
		s.focusOn(dangling)
	}
}

func (s *Solver) focusOn(lowestTag uint32) {
	f := &s.focus
	if f.lowestTag == lowestTag {
		return
	}
	f.lowestTag = lowestTag
	var count int64
	for _, p := range s.parts[lowestTag:] {
		count += p.treeBonds()
	}
	f.directory.resize(uint32(count))
	clear(s.reached)
	add := func(node uint32) {
		if site := s.site[node]; !s.reached.has(int64(site)) {
			s.reached.set(int64(site))
			f.directory.add(node, s.site[node:node+1], s.parent[node:])
		}
	}
	if s.net.Wrap {
		add(s.pivot.copies[0]) // first, to stand for all its copies
	}
	for node, tag := range s.label[:s.nodes] {
		if tag >= lowestTag {
			add(uint32(node))
		}
	}
	for _, node := range s.tops {
		add(node)
	}
	slices.Sort(s.redNodes)
	slices.Sort(s.tops)
}

func (s *Solver) focused(site uint32) uint32 { return s.focus.directory.find(site, s.site, s.parent) }

// EachSite yields the sites in focus, terminals too, in order of number.
func (s *Solver) EachSite(yield func(site uint32) bool) {
	for i, word := range s.reached {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// SiteRole returns the role of a site that is in focus.
func (s *Solver) SiteRole(site uint32) Role {
	node := s.focused(site)
	if _, red := slices.BinarySearch(s.redNodes, node); red {
		return Red
	}
	if _, top := slices.BinarySearch(s.tops, node); top || s.label[node] >= firstPart {
		return InBlob
	}
	return Dangling
}

// BondRole returns a bond's role, which is Outside unless it is in focus, and
// its blob's number, or -1.
func (s *Solver) BondRole(bond int64, from, to uint32) (Role, int64) {
	switch tag := s.bondTag(bond, from, to); {
	case tag < s.focus.lowestTag:
		return Outside, -1
	case tag == dangling:
		return Dangling, -1
	case s.parts[tag].blob < 0:
		return Red, -1
	default:
		return InBlob, int64(s.parts[tag].blob)
	}
}

func (s *Solver) bondTag(bond int64, from, to uint32) uint32 {
	switch {
	case !s.reached.has(int64(from)) || !s.reached.has(int64(to)):
		return outside
	case s.net.ByBond && !s.cut.Admits(bond, s.source.At(bond)):
		return outside
	case from == to && s.net.Bars && from >= s.net.Sites:
		return outside
	case from == to:
		return dangling
	case s.net.Wrap && (from == s.pivot.site || to == s.pivot.site):
		if i, found := slices.BinarySearchFunc(s.pivot.spokes, bond, func(s spoke, bond int64) int { return cmp.Compare(s.bond, bond) }); found {
			return s.label[s.pivot.spokes[i].through]
		}
	}
	return s.label[max(s.focused(from), s.focused(to))]
}

// Blobs returns the blobs in order of number.
func (s *Solver) Blobs() []Blob {
	s.numberBlobs()
	return s.blobs
}

// numberBlobs puts the blobs of a torus in order of their lowest bonds.
func (s *Solver) numberBlobs() {
	if s.numbered || len(s.blobs) < 2 {
		return
	}
	s.numbered = true
	s.focusOn(firstPart)
	f := &s.focus
	f.order, f.place = f.order[:0], f.place[:0]
	for place, blob := range s.blobs {
		f.order, f.place = append(f.order, blobOrder{blob, math.MaxInt64, int32(place)}), append(f.place, 0)
	}
	s.findLowestBonds()
	slices.SortFunc(f.order, func(a, b blobOrder) int { return cmp.Compare(a.lowestBond, b.lowestBond) })
	for number, blob := range f.order {
		s.blobs[number], f.place[blob.place] = blob.Blob, int32(number)
	}
	for tag := firstPart; tag < len(s.parts); tag++ {
		if p := &s.parts[tag]; p.blob >= 0 {
			p.blob = f.place[p.blob]
		}
	}
}

// findLowestBonds looks at each bond from its younger end, which has its tag.
func (s *Solver) findLowestBonds() {
	n := s.net
	for node, tag := range s.label[:s.nodes] {
		if tag < firstPart || s.parts[tag].blob < 0 {
			continue
		}
		site, lowest := s.site[node], &s.focus.order[s.parts[tag].blob].lowestBond
		row := n.row(site)
		for step := row.Start; step < row.End; step++ {
			if bond := n.bond(site, step); bond < *lowest && s.bondTag(bond, site, site+n.Delta[step]) == tag {
				*lowest = bond
			}
		}
	}
}
