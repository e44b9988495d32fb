package frontier

import (
	"math"
	"math/bits"
)

// Every winding cycle crosses the seam. So the search for the first one floods
// the lattice, cut open there, from both ends of each crossing that is present,
// and joins the pieces in a union-find that counts turns round the torus.

// torus is the state of that search. Its union-find takes over the tree's
// parents: a tree that never crosses the seam is a valid one as it stands.
type torus struct {
	turns     []int32 // from each node to its parent
	crossings []crossing
	crossed   []uint32 // crossings that are present, and not yet joined
	nodes     uint32   // those that have turns

	// For a climb.
	kept           uint32   // the nodes before its step
	changes        []change // what those were before the step changed them
	usualDirectory int      // the directory's size before it
}

type change struct {
	node, parent uint32
	turns        int32
}

type crossing struct {
	from, to uint32
	winding  int32
}

// seamLink, as a link's from, says that its to is the number of a crossing.
const seamLink = math.MaxUint32

func (s *Solver) floodFromSeam() error {
	s.overSeam = false
	s.startFlood(s.net.Sites)
	t := &s.torus
	t.crossings, t.crossed, t.nodes, t.kept = t.crossings[:0], t.crossed[:0], 0, 0
	for _, run := range s.net.Seam {
		for at, count := int64(0), int64(run.Count); at < count; at += 64 {
			var open uint64
			if s.net.ByBond {
				open = s.open.window(run.Bond+at, count-at)
			} else {
				open = s.open.window(int64(run.From)+at, count-at) & s.open.window(int64(run.To)+at, count-at)
			}
			for ; open != 0; open &= open - 1 {
				i := uint32(at) + uint32(bits.TrailingZeros64(open))
				s.addCrossing(crossing{run.From + i, run.To + i, int32(run.Winding)}, run.Bond+int64(i))
			}
		}
	}
	return s.flood()
}

// addCrossing crosses at once, or else once the last of its elements is occupied.
func (s *Solver) addCrossing(c crossing, bond int64) {
	number := uint32(len(s.torus.crossings))
	s.torus.crossings = append(s.torus.crossings, c)
	last := doubt{weight: math.Inf(-1)}
	elements := []int64{int64(c.from), int64(c.to)}
	if s.net.ByBond {
		elements = append(elements[:0], bond)
	}
	for _, element := range elements {
		if s.sure.has(element) {
			continue
		}
		d := doubt{s.source.At(element), element, link{To: number, From: seamLink}}
		if !s.cut.Admits(element, d.weight) && s.doubts.before(&last, &d) {
			last = d
		}
	}
	if last.From == seamLink {
		s.doubts.push(last)
	} else {
		s.cross(number)
	}
}

func (s *Solver) cross(number uint32) {
	c := s.torus.crossings[number]
	for _, site := range [2]uint32{c.from, c.to} {
		if !s.reached.has(int64(site)) {
			s.plant(site, s.nodes)
		}
	}
	s.torus.crossed = append(s.torus.crossed, number)
}

// winds joins what the flood has added since the last call, and reports whether a cycle winds.
func (s *Solver) winds() bool {
	s.resolveLoops()
	t, parent := &s.torus, s.parent[:s.nodes]
	turns := t.turns[:len(parent)]
	for node := int(t.nodes); node < len(parent); node++ {
		up := parent[node]
		turns[node] = 0
		parent[node], turns[node] = parent[up], turns[up]
	}
	t.nodes = s.nodes

	for _, l := range s.loops {
		if s.join(l.From, l.To, 0) {
			return true
		}
	}
	for _, number := range t.crossed {
		if c := t.crossings[number]; s.join(s.nodeOf(c.from), s.nodeOf(c.to), c.winding) {
			return true
		}
	}
	s.loops, s.resolved, t.crossed = s.loops[:0], 0, t.crossed[:0]
	return false
}

// join adds a bond, and reports whether it closes a cycle that winds.
func (s *Solver) join(from, to uint32, winding int32) bool {
	a, turnsA := s.rootOf(from)
	b, turnsB := s.rootOf(to)
	switch turns := winding + turnsB - turnsA; { // from a to b
	case a == b:
		return turns != 0
	case a > b:
		s.hang(a, b, turns)
	default:
		s.hang(b, a, -turns)
	}
	return false
}

func (s *Solver) hang(node, parent uint32, turns int32) {
	t := &s.torus
	if node < t.kept {
		t.changes = append(t.changes, change{node, s.parent[node], t.turns[node]})
	}
	s.parent[node], t.turns[node] = parent, turns
}

// rootOf returns a node's root and the turns on the way there, halving the path.
func (s *Solver) rootOf(node uint32) (root uint32, total int32) {
	parent, turns := s.parent, s.torus.turns
	for up := parent[node]; up != node; up = parent[node] {
		top := parent[up]
		if top == up {
			return up, total + turns[node]
		}
		s.hang(node, top, turns[node]+turns[up])
		total, node = total+turns[node], top
	}
	return node, total
}
