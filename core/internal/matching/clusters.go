package matching

// AddBond adds a bond between two sites or terminals, which may be the same.
func (g *Graph) AddBond(a, b int32) {
	if min(a, b) < First {
		g.addContact(min(a, b), max(a, b))
		return
	}
	g.join(a, b, g.leader(a), g.leader(b))
}

// join adds a bond between two sites, given their leaders. It returns the
// leader of both.
func (g *Graph) join(a, b, leaderA, leaderB int32) int32 {
	large, small := &g.sites[leaderA], &g.sites[leaderB]
	if leaderA == leaderB {
		if a != b {
			g.closeLoop(a, b)
		}
		large.bonds++
		g.touching[large.touch].Bonds++
		return leaderA
	}
	if small.leader < large.leader {
		a, b, leaderA, large, small = b, a, leaderB, small, large
	}
	switch {
	case g.joinedByTerminals(large.touch, small.touch):
		g.closeLoop(a, b)
	case small.touch != 0:
		// A terminal's tree may be huge, and a cluster joins one only once.
		g.addArrow(b, a)
	default:
		g.addArrow(a, b)
	}
	if touch := large.touch | small.touch; touch != 0 {
		g.setTouch(large, touch)
		g.setTouch(small, touch)
		g.touching[touch].Bonds++
	}
	large.leader += small.leader - 1
	large.bonds += small.bonds + 1
	small.leader = leaderA
	return leaderA
}

// addContact adds a bond from a terminal to s, which may be a terminal too.
func (g *Graph) addContact(terminal, s int32) {
	before := uint8(s)
	if s >= First {
		before = g.sites[g.leader(s)].touch
	}
	if !g.joinedByTerminals(uint8(terminal), before) {
		g.addArrow(terminal, s)
	} else if s != terminal {
		g.closeLoop(terminal, s)
	}
	touch := before | uint8(terminal)
	if s >= First {
		leader := &g.sites[g.leader(s)]
		g.setTouch(leader, touch)
		leader.bonds++
	}
	g.touching[touch].Bonds++
	g.spans = g.spans || touch == A|B
}

// joinedByTerminals reports whether clusters that touch these terminals are in one tree.
func (g *Graph) joinedByTerminals(x, y uint8) bool {
	return x&y != 0 || g.spans && x != 0 && y != 0
}

// setTouch moves a cluster from one running total to another.
func (g *Graph) setTouch(leader *site, touch uint8) {
	size := leader.size()
	from, to := &g.touching[leader.touch], &g.touching[touch]
	from.Sites, from.Bonds = from.Sites-size.Sites, from.Bonds-size.Bonds
	to.Sites, to.Bonds = to.Sites+size.Sites, to.Bonds+size.Bonds
	leader.touch = touch
	g.spans = g.spans || touch == A|B
}

func (leader *site) size() Mass { return Mass{1 - int64(leader.leader), int64(leader.bonds)} }

// leader returns the site that stands for the cluster of s, halving the way there.
func (g *Graph) leader(s int32) int32 {
	for {
		up := g.sites[s].leader
		if up <= 0 {
			return s
		}
		next := g.sites[up].leader
		if next <= 0 {
			return up
		}
		g.sites[s].leader = next
		s = next
	}
}

// Cluster returns a number that the sites of one cluster, and no others, share
// until the next bond is added.
func (g *Graph) Cluster(s int32) int32 {
	if g.turns != nil {
		s, _ = g.locate(s)
		return s
	}
	return g.leader(s)
}

// ClusterSize returns the size of the cluster of s, with its contacts.
func (g *Graph) ClusterSize(s int32) Mass { return g.sites[g.Cluster(s)].size() }

// Touches returns the terminals that the cluster of s touches. A terminal touches itself.
func (g *Graph) Touches(s int32) uint8 {
	if s < First {
		return uint8(s)
	}
	return g.sites[g.Cluster(s)].touch
}

// Touching returns the total size of the clusters that touch exactly these
// terminals: A, B or A|B.
func (g *Graph) Touching(terminals uint8) Mass { return g.touching[terminals] }

// Spans reports whether the terminals are connected.
func (g *Graph) Spans() bool { return g.spans }
