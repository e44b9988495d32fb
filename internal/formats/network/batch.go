package network

import "hash/maphash"

// Looking up an id in a large network misses the cache up to three times, each
// miss waiting for the last. So ids are looked up a batch at a time, after short
// loops have asked for their memory, whose misses the processor can overlap.
const batchIDs = 512

type batch struct {
	ends   []pendingID // two for each of the network's last bonds
	text   []byte
	warmth int // keeps the loads from being optimised away
}

type pendingID struct {
	at          place
	number      int64
	isName      bool
	hash        uint32
	start, stop int // of a name, in the batch's text
}

// addBond adds a bond, whose ends are unknown until the batch is settled.
func (n *Network) addBond(u, v []byte, at place) error {
	b := &n.batch
	for _, text := range [2][]byte{u, v} {
		id := pendingID{at: at}
		if number, ok := n.ids.asNumber(text); ok {
			id.number = number
		} else {
			id.isName, id.hash, id.start = true, uint32(maphash.Bytes(nameSeed, text)), len(b.text)
			b.text = append(b.text, text...)
			id.stop = len(b.text)
		}
		b.ends = append(b.ends, id)
	}
	return n.join(0, 0)
}

func (b *batch) full() bool { return len(b.ends) >= batchIDs }

// settle gives the batch's bonds their ends. Its error names the place.
func (n *Network) settle() (err error) {
	b, d := &n.batch, n.ids
	b.warm(d)
	first := len(n.U) - len(b.ends)/2
	for i, id := range b.ends {
		var node int32
		if !id.isName {
			node = d.number(id.number)
		} else if node, err = d.name(b.text[id.start:id.stop], id.hash, id.at); err != nil {
			return id.at.wrap(err)
		}
		if i%2 == 0 {
			n.U[first+i/2] = node
		} else {
			n.V[first+i/2] = node
		}
	}
	b.ends, b.text = b.ends[:0], b.text[:0]
	return nil
}

func (b *batch) warm(d *ids) {
	var slots [batchIDs]uint64
	var texts [batchIDs]string
	sum, ends := 0, b.ends[:min(len(b.ends), batchIDs)]
	for i := range ends {
		if id := &ends[i]; id.isName {
			slots[i] = d.slots[int(id.hash)&(len(d.slots)-1)]
		} else if uint64(id.number) < uint64(len(d.small)) {
			sum += int(d.small[id.number])
		}
	}
	for i := range ends {
		if slots[i] != 0 {
			texts[i] = d.names[uint32(slots[i])-1].text
		}
	}
	for _, text := range texts[:len(ends)] {
		if text != "" {
			sum += int(text[0])
		}
	}
	b.warmth += sum
}
