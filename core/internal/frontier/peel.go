package frontier

import (
	"context"
	"math/bits"
)

// wordsPerCheck is how many words are peeled between looks at the context.
const wordsPerCheck = 1 << 16

// peel takes the leaves out of some sites: those that occupied elements join to
// fewer than two of the others. It goes through the tiles once, and leaves none in
// each, though a later tile may make new ones. Pinned sites stay.
func (n *Network) peel(ctx context.Context, sites, occupied bitmap) error {
	for first, words := 0, int(n.Sites/64); first < words; first += wordsPerCheck {
		if err := ctx.Err(); err != nil {
			return err
		}
		if end := min(first+wordsPerCheck, words); tuned {
			peelTuned(n, sites, occupied, first, end)
		} else {
			peelPlain(n, sites, occupied, first, end)
		}
	}
	return nil
}

// degrees marks the sites that have at least one bond, and two.
type degrees struct{ once, twice uint64 }

func (d degrees) with(bonds uint64) degrees { return degrees{d.once | bonds, d.twice | d.once&bonds} }

func peelPlain(n *Network, sites, occupied bitmap, first, end int) {
	var joined [maxSlides]uint64
	for word := first; word < end; word++ {
		left := sites[word]
		if left == 0 {
			continue
		}
		c := n.tileClass(word)
		outer := degrees{twice: c.pinned}
		for i := c.Start; i < c.End; i++ {
			m := &n.moves.all[i]
			outer = outer.with(m.occupied(word, occupied) & m.leadingTo(word, sites))
		}
		n.joinSlides(int64(word), left, occupied, &joined)
		for before := uint64(0); left != before; {
			all := outer
			for i, s := range n.moves.slides {
				lower := joined[i] & left & (left >> (s.shift & 63))
				all = all.with(lower).with(lower << (s.shift & 63))
			}
			before, left = left, left&all.twice
		}
		sites[word] = left
	}
}

// openAmong leaves open just the occupied elements among these sites.
func (n *Network) openAmong(sites, occupied, open bitmap) {
	if !n.ByBond {
		for word, own := range sites {
			open[word] = own & occupied[word]
		}
		return
	}
	firstContact := int64(n.tiling.planes) * n.tiling.planeSize / 64
	clear(open[:firstContact])
	copy(open[firstContact:], occupied[firstContact:])
	for word, own := range sites[:n.Sites/64] {
		if own == 0 {
			continue
		}
		moves := n.ownedMoves(word)
		for i := range moves {
			m := &moves[i]
			at := word + int(m.elementWord)
			open[at] |= own & m.sites & occupied[at] & m.leadingTo(word, sites)
		}
	}
}

// countBonds counts the bonds of whole clusters, without their contacts.
func (n *Network) countBonds(sites, occupied bitmap) (count int64) {
	planeWords := int(n.tiling.planeSize / 64)
	for word, own := range sites[:n.Sites/64] {
		switch {
		case own == 0:
		case n.ByBond:
			for plane := range n.tiling.planes {
				count += int64(bits.OnesCount64(own & occupied[plane*planeWords+word]))
			}
		default:
			moves := n.ownedMoves(word)
			for i := range moves {
				m := &moves[i]
				count += int64(bits.OnesCount64(own & m.sites & m.leadingTo(word, sites)))
			}
		}
	}
	return count
}
