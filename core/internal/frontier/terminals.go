package frontier

import (
	"context"

	"github.com/percolate/percolate/core/internal/weights"
)

// terminalSearch floods from the source until it reaches the goal.
type terminalSearch struct {
	*flood
	nodesAre grain
	contacts []Run // those of the source that may matter
}

func (*terminalSearch) margin() float64 { return usualMargin }

func (t *terminalSearch) begin(ctx context.Context, high weights.Cut) (spans bool, err error) {
	if err := t.bracket(ctx, high); err != nil {
		return false, err
	}
	return t.beginSweep(ctx)
}

func (t *terminalSearch) take(d *doubt) { t.admit(d) }

func (t *terminalSearch) resume(ctx context.Context) (spans bool, err error) {
	err = t.run(ctx, everything)
	return t.reachedGoal(), err
}

func (t *terminalSearch) beginSweep(ctx context.Context) (spans bool, err error) {
	err = t.fromSource(ctx, t.nodesAre, t.contacts, theGoal)
	return t.reachedGoal(), err
}

func (t *terminalSearch) add(openings []opening) int {
	for i := range openings {
		o := &openings[i]
		if t.occupyElement(o.element); t.net.ByBond {
			t.linkBond(o.element, o.from, o.to)
		} else if t.linkSite(o.from); t.net.touchesSource(o.from) {
			t.addLink(link{To: o.from}, 0)
		}
		if len(t.links) > 0 {
			return i
		}
	}
	return len(openings)
}

// floodAtCut floods with no element in doubt, and counts those that are occupied.
func (t *terminalSearch) floodAtCut(ctx context.Context) (occupied int64, err error) {
	if occupied, err = t.occupy(ctx); err != nil {
		return 0, err
	}
	return occupied, t.fromSource(ctx, t.nodesAre, t.contacts, everything)
}

// The rest is its climb, whose links come from no node in particular.

func (t *terminalSearch) startClimb(context.Context, weights.Cut) (climber, error) {
	t.closeDoubts()
	return t, nil
}

func (t *terminalSearch) step(ctx context.Context) (spans bool, err error) {
	if spans, err = climbStep(ctx, t.flood, t.linkElement, t.runAlone); spans || err != nil || t.net.ByBond {
		return spans, err
	}
	// A site's row leaves out its contact with the source.
	if err := t.fromContacts(ctx, t.contacts, false, theGoalAlone); err != nil {
		return false, err
	}
	return t.runAlone(ctx)
}

func (t *terminalSearch) runAlone(ctx context.Context) (spans bool, err error) {
	err = t.run(ctx, theGoalAlone)
	t.forgetLoops()
	return t.reachedGoal(), err
}

func (t *terminalSearch) linkElement(element int64) {
	n := t.net
	if n.ByBond {
		from, to, _ := n.Ends(element)
		if hasFrom := t.reached.has(int64(from)); hasFrom != t.reached.has(int64(to)) {
			if !hasFrom {
				to = from
			}
			t.addLink(link{To: to}, element)
		}
		return
	}
	if site := uint32(element); n.touches(site, t.reached) {
		t.addLink(link{To: site}, 0)
	}
}
