package growth

import (
	"math/bits"

	"github.com/percolate/percolate/internal/system/pages"
)

// directory finds nodes by their places. It is a hash table whose chains run from young to
// old, so nodes drop out without being removed: those of earlier attempts and, in site
// dilution, all but the last shells. There it is as small as a shell, and stays in the cache.
type directory struct {
	latest []uint32 // the stamp of each bucket's youngest node
	shift  uint8
	base   uint32 // a node's stamp is this plus its number, so those of earlier attempts are older still

	// The 16 sites of a tile share a line of the cache, so a site's bucket is often in its parent's.
	// Site dilution has no need of that, and no tiles.
	tile, gather uint64 // the bits of a place within its tile, and a factor that takes them to the top
}

func newDirectory(l *Lattice) (d directory) {
	if !l.ByBond {
		return d
	}
	top := 64 - tileBits
	for axis := range min(l.Axes, tileBits) {
		count := (tileBits + l.Axes - 1 - axis) / l.Axes
		d.tile |= (1<<count - 1) << l.field(axis)
		d.gather |= 1 << (top - l.field(axis))
		top += count
	}
	return d
}

const (
	leastBuckets, cachedBuckets = 1 << 12, 1 << 16
	tileBits                    = 4
	hashFactor                  = 0x9e3779b97f4a7c15
)

// start forgets an attempt of so many nodes, and goes back to a size that the cache holds.
func (d *directory) start(nodes uint32) {
	d.empty(nodes, min(max(len(d.latest), leastBuckets), cachedBuckets))
}

// empty forgets so many nodes, and takes a new size.
func (d *directory) empty(nodes uint32, buckets int) {
	if d.base += nodes + 1; d.base >= 1<<31 {
		clear(d.latest[:cap(d.latest)])
		d.base = 1
	}
	if buckets > cap(d.latest) {
		d.latest = pages.Make[uint32](buckets)
	}
	d.latest, d.shift = d.latest[:buckets], uint8(bits.LeadingZeros64(uint64(buckets))+1)
}

func (d *directory) bucket(place uint64) uint32 {
	return uint32(place&^d.tile*hashFactor>>(d.shift&63) ^ place&d.tile*d.gather>>(64-tileBits))
}

// add enters the nodes from first to end. It finds all their buckets before it writes to one, so that the misses overlap.
func (d *directory) add(first, end uint32, place []uint64, older []uint32) {
	older = older[first:end]
	for i, at := range place[first:end] {
		older[i] = d.bucket(at)
	}
	latest, stamp := d.latest, d.base+first
	for i, bucket := range older {
		latest[bucket], older[i] = stamp+uint32(i), latest[bucket]
	}
}

// bucketsFor returns the buckets that so many nodes need. While that costs little cache,
// most stay empty, and the processor guesses right that a site is new.
func bucketsFor(nodes uint32) int {
	const sparse, dense = 16, 4
	return max(min(sparse*int(nodes), cachedBuckets), dense*int(nodes))
}

// enlarge makes room for the nodes from first to end, and drops the others.
func (d *directory) enlarge(first, end uint32, place []uint64, older []uint32) {
	d.empty(end, 2<<bits.Len(uint(bucketsFor(end-first)-1)))
	d.add(first, end, place, older)
}
