package frontier

import (
	"math/bits"

	"github.com/percolate/percolate/internal/system/pages"
)

// directory finds a site's node. It is a hash table of chains, the youngest
// first; an array over all sites would cost a cache miss for each node. Only
// sites that were added are looked up, so it never needs clearing.
type directory []uint32

func (d *directory) resize(atLeast uint32) {
	if size := 1 << bits.Len32(max(atLeast, 1)-1); size > cap(*d) {
		pages.Ask(4 * int64(size))
		*d = pages.Make[uint32](size)
	} else {
		*d = (*d)[:max(size, len(*d))]
	}
}

// add lists the nodes from first on, given their sites and their places in the chains.
func (d directory) add(first uint32, sites, older []uint32) {
	older, mask := older[:len(sites)], uint(len(d)-1)
	_ = d[mask] // spares the loop its bounds checks
	for i, site := range sites {
		head := &d[hash(site)&mask]
		older[i], *head = *head, first+uint32(i)
	}
}

func (d directory) find(site uint32, sites, older []uint32) uint32 {
	node := d[hash(site)&uint(len(d)-1)]
	for sites[node] != site {
		node = older[node]
	}
	return node
}

// hash keeps neighbours in a row together, and scatters the rows.
func hash(site uint32) uint { return uint(uint64(site) + uint64(site>>8)*0x9E3779B97F4A7C15>>32) }
