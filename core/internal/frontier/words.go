package frontier

import (
	"context"
	"math/bits"
)

// wordSweep floods a small tiled lattice a word at a time, and keeps nothing but
// the sites that it reaches. Its floods are nearly all of a few sites, for which
// pieces and their tree would cost several times as much.
type wordSweep struct {
	*occupancy
	reached bitmap // the flood's
	waiting bitmap // sites from which it has yet to spread

	// The words that have any, as a ring.
	queue      [mostSweptWords]uint32
	head, tail uint64
}

// mostSweptWords is a power of two, and more than such a lattice's words.
const mostSweptWords = 1 << 10

func newWordSweep(f *flood) *wordSweep {
	return &wordSweep{occupancy: f.occupancy, reached: f.reached, waiting: make(bitmap, len(f.reached))}
}

func (w *wordSweep) wait(word uint32, sites uint64) {
	if w.waiting[word] == 0 && sites != 0 {
		w.queue[w.tail%mostSweptWords] = word
		w.tail++
	}
	w.waiting[word] |= sites
}

func (w *wordSweep) waitAt(site uint32) { w.wait(site/64, 1<<(site%64)) }

func (w *wordSweep) beginSweep(ctx context.Context) (spans bool, err error) {
	clear(w.reached)
	w.waitAt(w.net.Source)
	for _, run := range w.net.Contacts {
		for at := uint32(0); at < run.Count; {
			site := run.To + at
			count := min(run.Count-at, 64-site%64)
			w.wait(site/64, w.open.window(w.net.firstElement(run)+int64(at), int64(count))<<(site%64))
			at += count
		}
	}
	return w.resume(ctx)
}

// spanningCluster leaves only its sites reached, and counts its contacts with the goal.
func (w *wordSweep) spanningCluster() (contacts int64) {
	n := w.net
	if !n.Bars {
		return 0
	}
	for word := n.NearGoal / 64; word < n.Sites/64; word++ {
		sites := w.touchingGoal(word, w.reached[word]&n.tileClass(int(word)).touchGoal)
		w.wait(word, sites)
		contacts += int64(bits.OnesCount64(sites))
	}
	w.floodAnew()
	w.reached.set(int64(n.Source))
	w.reached.set(int64(n.Goal))
	return contacts
}

// clusterOf leaves only a site's cluster reached.
func (w *wordSweep) clusterOf(site uint32) {
	w.waitAt(site)
	w.floodAnew()
}

func (w *wordSweep) floodAnew() {
	for clear(w.reached); w.head < w.tail; {
		w.spread()
	}
}

// touchingGoal returns those of these sites whose contacts with the goal are present.
func (w *wordSweep) touchingGoal(word uint32, sites uint64) uint64 {
	for n, left := w.net, sites; n.ByBond && left != 0; left &= left - 1 {
		bit := uint32(bits.TrailingZeros64(left))
		sites &^= uint64(oneIf(!w.open.has(n.contact(64*word+bit, n.row(64*word+bit).Special)))) << bit
	}
	return sites
}

func (w *wordSweep) add(openings []opening) int {
	n, reached := w.net, w.reached
	for i := range openings {
		o := &openings[i]
		w.occupyElement(o.element)
		if n.ByBond {
			if from := reached.has(int64(o.from)); from != reached.has(int64(o.to)) {
				w.waitAt(o.from ^ (o.from^o.to)&-oneIf(from))
				return i
			}
		} else if n.touches(o.from, reached) || n.touchesSource(o.from) {
			w.waitAt(o.from)
			return i
		}
	}
	return len(openings)
}

func oneIf(condition bool) (one uint32) {
	if condition {
		one = 1
	}
	return one
}

func (w *wordSweep) resume(context.Context) (spans bool, err error) {
	for w.head < w.tail {
		if w.touchingGoal(w.spread()) != 0 {
			w.reached.set(int64(w.net.Goal))
		}
	}
	return w.reached.has(int64(w.net.Goal)), nil
}

func (w *wordSweep) spread() (word uint32, touching uint64) {
	if tuned {
		return spreadWordsTuned(w)
	}
	return w.spreadPlain()
}

// spreadPlain empties the queue, unless it first reaches some sites that have a
// contact with the goal, which it returns.
func (w *wordSweep) spreadPlain() (word uint32, touching uint64) {
	n := w.net
	for w.head < w.tail && touching == 0 {
		word = w.queue[w.head%mostSweptWords]
		w.head++
		sites := n.joins(int64(word), ^w.reached[word], w.open, w.waiting[word], new([maxSlides]uint64))
		w.reached[word], w.waiting[word] = w.reached[word]|sites, 0
		c := n.tileClass(int(word))
		for i := c.Start; i < c.End; i++ {
			m := &n.moves.all[i]
			far := word + uint32(m.farWord)
			w.wait(far, bits.RotateLeft64(sites&m.occupied(int(word), w.open), int(m.delta))&^w.reached[far])
		}
		touching = sites & c.touchGoal
	}
	return word, touching
}
