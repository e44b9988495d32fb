package config

import (
	"time"

	"github.com/hashicorp/hcl/v2"

	"github.com/percolate/percolate/internal/system/resources"
)

// A cost is counted both in values handled and in seconds of CPU, since some of
// cty's steps take a hundred times longer than others.
type cost struct{ values, seconds float64 }

// evidence is what a loop must have spent, of either, before it is judged by its pace.
var evidence = cost{values: 200_000, seconds: 0.25}

func (c cost) plus(times float64, other cost) cost {
	return cost{c.values + times*other.values, c.seconds + times*other.seconds}
}

// spent returns the cost of the file so far. The meter must be locked.
func (m *meter) spent() cost { return cost{float64(m.work.Load()), m.cpu.Seconds()} }

// startClock starts to charge for the time of this thread.
func (m *meter) startClock() {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.readAt, m.reading = time.Now(), resources.ThreadTime()
}

// readClock charges for the time since the last reading, if that is worth a system call.
func (m *meter) readClock() {
	m.mu.Lock()
	defer m.mu.Unlock()
	if time.Since(m.readAt) > time.Millisecond {
		now := resources.ThreadTime()
		m.cpu, m.readAt, m.reading = m.cpu+now-m.reading, time.Now(), now
	}
}

// A loop is a `for` or a `for_each` that is under way.
type loop struct {
	meter       *meter
	outer       *loop
	start       cost
	turns, done int
}

func (m *meter) beginLoop(turns int) *loop {
	m.mu.Lock()
	defer m.mu.Unlock()
	m.innermost = &loop{meter: m, outer: m.innermost, start: m.spent(), turns: turns}
	return m.innermost
}

func (l *loop) end() {
	l.meter.mu.Lock()
	defer l.meter.mu.Unlock()
	l.meter.innermost = l.outer
}

// endTurn stops the meter if the loops under way will pass a limit, at their pace so far.
// That usually shows within a second.
func (l *loop) endTurn(at hcl.Range) hcl.Diagnostics {
	m := l.meter
	m.mu.Lock()
	defer m.mu.Unlock()
	now := m.spent()
	var left cost
	for open := l; open != nil; open = open.outer {
		if spent := now.plus(-1, open.start); spent.values > evidence.values || spent.seconds > evidence.seconds {
			begun := open.done + 1
			left = left.plus(float64(open.turns-begun)/float64(begun), spent.plus(1, left))
		}
	}
	l.done++
	switch {
	case now.values+left.values > maxWork && !m.stopped.Swap(true):
		return tooMuch(at)
	case left.seconds > maxTime.Seconds() && !m.stopped.Swap(true):
		return tooSlow(at)
	}
	return nil
}

// aside keeps what is spent, until resume, out of the pace of the loops under way.
func (m *meter) aside() (resume func()) {
	m.mu.Lock()
	defer m.mu.Unlock()
	paused, before := m.innermost, m.spent()
	m.innermost = nil
	return func() {
		m.mu.Lock()
		defer m.mu.Unlock()
		m.innermost = paused
		for open := paused; open != nil; open = open.outer {
			open.start = open.start.plus(1, m.spent().plus(-1, before))
		}
	}
}
