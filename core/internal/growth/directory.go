package growth

import "math/bits"

// directory finds the nodes of the last shells by their places. It is a hash table
// whose chains run from young to old, so older nodes drop out without being removed,
// and the table need only be as large as a shell: it stays in the cache.
type directory struct {
	latest []uint32 // the stamp of each bucket's youngest node
	shift  uint8
	base   uint32 // a node's stamp is this plus its number, so those of earlier attempts are older still
}

const leastBuckets = 1 << 12

// start forgets an attempt of so many nodes.
func (d *directory) start(nodes uint32) {
	if d.base += nodes + 1; d.base >= 1<<31 {
		clear(d.latest[:cap(d.latest)])
		d.base = 1
	}
	d.resize(leastBuckets)
}

func (d *directory) resize(buckets int) {
	if buckets > cap(d.latest) {
		d.latest = make([]uint32, buckets)
	}
	d.latest, d.shift = d.latest[:buckets], uint8(bits.LeadingZeros64(uint64(buckets))+1)
}

func (d *directory) bucket(place uint64) *uint32 {
	return &d.latest[place*0x9e3779b97f4a7c15>>(d.shift&63)]
}

func (d *directory) add(node uint32, place []uint64, older []uint32) {
	bucket := d.bucket(place[node])
	*bucket, older[node] = d.base+node, *bucket
}

// fit makes room for shells of this size, and keeps the nodes from first to end. While that
// costs little memory, most buckets stay empty, and the processor guesses right that a site is new.
func (d *directory) fit(first, end, shell uint32, place []uint64, older []uint32) {
	const sparse, dense, cheap = 32, 4, 1 << 18
	need := max(min(sparse*int(shell), cheap), dense*int(shell))
	if need <= len(d.latest) {
		return
	}
	d.resize(1 << bits.Len(uint(need)))
	clear(d.latest)
	for node := first; node < end; node++ {
		d.add(node, place, older)
	}
}
