package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// findUnsteady tells a plugin that has changed from one that does not follow from
// the seed, by making the samples yet again: in this process, and in two new ones.
func (a *audit) findUnsteady(ctx context.Context) error {
	found := a.significant()
	if !slices.ContainsFunc(found, func(d *difference) bool { return !a.plugin(d.table.Stage).Builtin() }) {
		return nil
	}
	var witnesses []store.Witness
	for i, d := range found {
		if !slices.ContainsFunc(found[:i], func(e *difference) bool { return e.place == d.place }) {
			witnesses = append(witnesses, d.witness)
		}
	}
	witnesses = append(witnesses, a.compared[:min(len(a.compared), 6)]...)
	slices.SortFunc(witnesses, func(x, y store.Witness) int { return strings.Compare(x.String(), y.String()) })
	witnesses = slices.CompactFunc(witnesses, func(x, y store.Witness) bool { return x.String() == y.String() })
	first := differences{found: slices.DeleteFunc(slices.Clone(a.found), func(d *difference) bool {
		return !slices.ContainsFunc(witnesses, func(w store.Witness) bool { return w.String() == d.witness.String() })
	})}
	for round, began := 0, time.Now(); round == 0 || round < 8 && time.Since(began) < 2*time.Second; round++ {
		again, err := a.again(ctx, witnesses)
		if err != nil {
			return err
		}
		a.noteUnsteady(first, again)
	}
	if len(a.steady()) == 0 {
		return nil
	}
	// A new process may run newer code than this one, so the two are held only against each other.
	var fresh [2]differences
	for i := range fresh {
		s := newStages(a.Pipeline, true)
		_, err := s.configure(ctx, a.engine, a.tables)
		if err == nil {
			other := s.newAudit(a.engine, a.stored)
			fresh[i], err = other.again(ctx, witnesses)
			other.close()
		}
		if s.close(); err != nil {
			return ctx.Err() // the differences stand
		}
	}
	a.noteUnsteady(fresh[0], fresh[1])
	return nil
}

func (a *audit) again(ctx context.Context, witnesses []store.Witness) (ds differences, err error) {
	for i := 0; i < len(witnesses) && err == nil; i++ {
		err = a.compare(ctx, witnesses[i], &ds)
	}
	return ds, err
}

// noteUnsteady notes where two makings of the same samples differ in other ways from what is stored.
func (a *audit) noteUnsteady(one, other differences) {
	key := func(d *difference) string { return fmt.Sprint(d.place, d.witness, d.row, d.now) }
	count := map[string]int{}
	both := slices.Concat(one.found, other.found)
	for _, d := range both {
		count[key(d)]++
	}
	for _, d := range both {
		rounding := d.gap <= cancelledTolerance*a.largest[d.place]
		if count[key(d)] == 1 && !rounding && !a.plugin(d.table.Stage).Builtin() && !slices.Contains(a.unsteady, d.place) {
			a.unsteady = append(a.unsteady, d.place)
		}
	}
}

// excused reports whether a difference may come from a plugin that is not steady.
// If that is the engine's lattice, all may.
func excused(d *difference, unsteady []place, engine string) bool {
	return slices.ContainsFunc(unsteady, func(p place) bool {
		return p == d.place || p == place{d.table, ""} || p.table.Stage == engine
	})
}

// steady returns the differences that show a change. If the engine's tables have
// any, the measures' follow from those, and are left out.
func (a *audit) steady() []*difference {
	found := slices.DeleteFunc(a.significant(), func(d *difference) bool { return excused(d, a.unsteady, a.engine.Address.String()) })
	ofMeasure := func(d *difference) bool { return d.table.Stage != a.engine.Address.String() }
	if own := slices.DeleteFunc(slices.Clone(found), ofMeasure); len(own) > 0 {
		return own
	}
	return found
}

// unsteadyNotes has a note for each stage that could not be compared in full.
func (a *audit) unsteadyNotes() (notes []string) {
	for i, p := range a.unsteady {
		if slices.ContainsFunc(a.unsteady[:i], func(q place) bool { return q.table.Stage == p.table.Stage }) {
			continue
		}
		notes = append(notes, fmt.Sprintf("Warning: plugin %q does not give a sample the same %s twice, so an edit to it may go unseen in %s. `percolate plugins check` tests for that.",
			a.plugin(p.table.Stage).Name, cmp.Or(p.column, "number of rows"), p.table.Stage))
	}
	return notes
}
