package frontier

import (
	"cmp"
	"math"
	"math/bits"
	"slices"

	"github.com/percolate/percolate/internal/system/pages"
)

// Role is the part that a site or a bond plays. The values are package core's.
type Role uint8

// The roles.
const (
	Outside Role = iota
	Dangling
	InBlob
	Red
)

// Index answers questions about the last sample's single sites and bonds, which
// the counts do not need. It lists the backbone, and the cluster, when first asked.
// It speaks in the lattice's own numbers, and turns the tree's sites into those.
type Index struct {
	flood    *flood
	backbone *backbone
	pivot    *pivot
	pruner   *pruner // nil unless the network is tiled

	// Each is nil until it is listed.
	inBackbone bitmap // in the memory of the flood's reached bits
	inCluster  bitmap

	directory directory // of the backbone's nodes
	older     []uint32  // its chains, in the memory of the tree's parents
	order     []blobOrder
	place     []int32

	clusterRoom   bitmap
	clusterMemory pages.Mapping
}

type blobOrder struct {
	Blob
	lowestBond int64
	place      int32
}

func (x *Index) forget() { x.inBackbone, x.inCluster = nil, nil }

// sites returns those of the backbone, or of the whole cluster.
func (x *Index) sites(backboneOnly bool) bitmap {
	if x.inBackbone == nil {
		x.listBackbone()
	}
	if backboneOnly {
		return x.inBackbone
	}
	if x.inCluster == nil {
		x.listCluster()
	}
	return x.inCluster
}

func (x *Index) listBackbone() {
	f, b := x.flood, x.backbone
	var count int64
	for _, p := range b.parts[firstPart:] {
		count += p.treeBonds()
	}
	x.directory.resize(uint32(count))
	for node := 0; f.net.tiling != nil && node < len(b.tags); node++ {
		f.site[node] = f.net.ownSite(f.site[node])
	}
	x.inBackbone, x.older = f.reached, f.parent
	clear(x.inBackbone)
	add := func(node uint32) {
		if site := f.site[node]; !x.inBackbone.has(int64(site)) {
			x.inBackbone.set(int64(site))
			x.directory.add(node, f.site[node:node+1], x.older[node:])
		}
	}
	if f.net.Wrap {
		add(x.pivot.copies[0]) // first, to stand for all its copies
	}
	for node, tag := range b.tags {
		if tag >= firstPart {
			add(uint32(node))
		}
	}
	for _, node := range b.tops {
		add(node)
	}
	slices.Sort(b.redNodes)
	if f.net.Wrap && len(b.blobs) > 1 {
		x.numberBlobs()
	}
}

func (x *Index) listCluster() {
	x.clusterRoom = pages.Fit(x, &x.clusterMemory, int64(len(x.inBackbone)), x.clusterRoom)
	x.inCluster = x.clusterRoom
	copy(x.inCluster, x.inBackbone)
	for node, tag := range x.backbone.tags {
		if tag == dangling {
			x.inCluster.set(int64(x.flood.site[node]))
		}
	}
	if x.pruner == nil {
		return
	}
	for word, sites := range x.pruner.cluster {
		eachBit(64*int64(word), sites&^x.pruner.kept[word], func(site int64) { x.inCluster.set(int64(x.flood.net.ownSite(uint32(site)))) })
	}
}

func (x *Index) nodeOf(site uint32) uint32 { return x.directory.find(site, x.flood.site, x.older) }

// EachSite yields the sites of the backbone, or of the whole cluster, in order of number. Terminals are among them.
func (x *Index) EachSite(backboneOnly bool, yield func(site uint32) bool) {
	for i, word := range x.sites(backboneOnly) {
		for ; word != 0; word &= word - 1 {
			if !yield(uint32(64*i + bits.TrailingZeros64(word))) {
				return
			}
		}
	}
}

// SiteRole returns the role of a site of the cluster.
func (x *Index) SiteRole(site uint32) Role {
	if !x.sites(true).has(int64(site)) {
		return Dangling
	}
	if _, red := slices.BinarySearch(x.backbone.redNodes, x.nodeOf(site)); red {
		return Red
	}
	return InBlob
}

// BondRole returns a bond's role, which is Outside unless it is of the backbone,
// or of the whole cluster, and its blob's number, or -1.
func (x *Index) BondRole(backboneOnly bool, bond int64, from, to uint32) (Role, int64) {
	switch tag := x.bondTag(x.sites(backboneOnly), bond, from, to); {
	case tag == outside || tag == dangling && backboneOnly:
		return Outside, -1
	case tag == dangling:
		return Dangling, -1
	case x.backbone.parts[tag].blob < 0:
		return Red, -1
	default:
		return InBlob, int64(x.backbone.parts[tag].blob)
	}
}

func (x *Index) bondTag(among bitmap, bond int64, from, to uint32) uint32 {
	f, p, tags := x.flood, x.pivot, x.backbone.tags
	switch n := f.net.own(); {
	case !among.has(int64(from)) || !among.has(int64(to)):
		return outside
	case n.ByBond && !f.cut.Admits(bond, f.source.At(bond)):
		return outside
	case from == to && n.Bars && from >= n.Sites:
		return outside
	case from == to || !x.inBackbone.has(int64(from)) || !x.inBackbone.has(int64(to)):
		return dangling
	case n.Wrap && (from == f.site[p.copies[0]] || to == f.site[p.copies[0]]):
		if i, found := slices.BinarySearchFunc(p.spokes, bond, func(s spoke, bond int64) int { return cmp.Compare(s.bond, bond) }); found {
			return tags[p.spokes[i].through]
		}
	}
	return tags[max(x.nodeOf(from), x.nodeOf(to))]
}

// Blobs returns the blobs in order of number.
func (x *Index) Blobs() []Blob {
	if x.flood.net.Wrap && len(x.backbone.blobs) > 1 {
		x.sites(true)
	}
	return x.backbone.blobs
}

// numberBlobs puts the blobs of a torus in order of their lowest bonds.
func (x *Index) numberBlobs() {
	b := x.backbone
	x.order, x.place = x.order[:0], x.place[:0]
	for place, blob := range b.blobs {
		x.order, x.place = append(x.order, blobOrder{blob, math.MaxInt64, int32(place)}), append(x.place, 0)
	}
	x.findLowestBonds()
	slices.SortFunc(x.order, func(a, b blobOrder) int { return cmp.Compare(a.lowestBond, b.lowestBond) })
	for number, blob := range x.order {
		b.blobs[number], x.place[blob.place] = blob.Blob, int32(number)
	}
	for tag := firstPart; tag < len(b.parts); tag++ {
		if p := &b.parts[tag]; p.blob >= 0 {
			p.blob = x.place[p.blob]
		}
	}
}

// findLowestBonds looks at each bond from its younger end, which has its tag.
func (x *Index) findLowestBonds() {
	n, b := x.flood.net.own(), x.backbone
	for node, tag := range b.tags {
		if tag < firstPart || b.parts[tag].blob < 0 {
			continue
		}
		site, lowest := x.flood.site[node], &x.order[b.parts[tag].blob].lowestBond
		row := n.row(site)
		for step := row.Start; step < row.End; step++ {
			if bond := n.bond(site, step); bond < *lowest && x.bondTag(x.inBackbone, bond, site, site+n.Delta[step]) == tag {
				*lowest = bond
			}
		}
	}
}
