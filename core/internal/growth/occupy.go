package growth

import (
	"math"

	"github.com/percolate/percolate/core/internal/weights"
)

// occupation says which steps are open; docs/weights.md defines it. A site can be met from
// many sides, so its weight follows from its place. A bond is decided once, when its older
// end is expanded, so it can take the sample's next weight, which costs a tenth as much.
type occupation struct {
	p      float64
	source *weights.Source
	open   []uint64 // the steps of a batch
	survey *weights.Survey

	firstDraw, nextDraw int64    // the numbers of the attempt's first weight, and of the first unused
	drawn               []uint64 // marks the weights below p
	drawnFrom           int64
}

// endDraw is the number of the weight that picks B. The bonds' follow it.
const endDraw = 0

func newOccupation(l *Lattice, p float64, steps int) occupation {
	o := occupation{p: p, open: make([]uint64, steps/64+1)}
	if l.ByBond {
		o.drawn = make([]uint64, 64*(1+steps/2048))
	} else {
		o.survey = weights.NewSurvey(l.shifts, p, steps)
	}
	return o
}

func (o *occupation) startSample(source *weights.Source) {
	o.source, o.nextDraw, o.drawnFrom = source, endDraw+1, -64*int64(len(o.drawn))
}

// openSteps returns so many bits for each of these nodes, which mark the open steps of its run.
func (g *Grower) openSteps(from, to uint32, width int) []uint64 {
	count := int(to-from) * width
	open := g.open[:(count+63)/64]
	if g.lattice.ByBond {
		g.drawBonds(open, count)
	} else {
		g.survey.Mark(g.source, g.attempt, g.place[from:to], g.onward[from:to], width, open)
	}
	open[len(open)-1] &= math.MaxUint64 >> (-count & 63)
	if g.lattice.ragged {
		for i, row := range g.onward[from:to] {
			for step := i*width + int(g.lattice.runs[row]); step < (i+1)*width; step++ {
				open[step/64] &^= 1 << (step % 64)
			}
		}
	}
	return open
}

// drawBonds marks which of the next weights are below p.
func (o *occupation) drawBonds(open []uint64, count int) {
	if int((o.nextDraw-o.drawnFrom)>>6)+len(open) >= len(o.drawn) {
		o.drawnFrom = o.nextDraw &^ 63
		o.source.Below(o.drawnFrom, 64*int64(len(o.drawn)), weights.Cut{Weight: o.p}, o.drawn)
	}
	words, skip := o.drawn[(o.nextDraw-o.drawnFrom)>>6:][:len(open)+1], uint(o.nextDraw)&63
	for i := range open {
		open[i] = words[i]>>skip | words[i+1]<<1<<(63-skip)
	}
	o.nextDraw += int64(count)
}

// Weight returns a bond's weight: in site dilution the larger of its sites', of which the seed has none.
func (g *Grower) Weight(b ClusterBond) float64 {
	l := g.lattice
	if !l.ByBond {
		weight := g.source.Placed(g.attempt, g.place[b.To])
		if b.From != 0 {
			weight = max(weight, g.source.Placed(g.attempt, g.place[b.From]))
		}
		return weight
	}
	number := g.firstDraw
	if b.From != 0 {
		number += int64(l.seedWidth()) + int64(b.From-1)*int64(l.width)
	}
	onward := g.onward[b.To]
	if loop := b.Number - int64(g.nodes-1); loop >= 0 {
		onward = g.loopSteps[loop]
	}
	for row := g.onward[b.From]; l.onward[row] != onward; row++ {
		number++
	}
	return g.source.At(number)
}
