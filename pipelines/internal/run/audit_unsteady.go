package run

import (
	"cmp"
	"context"
	"fmt"
	"slices"
	"time"

	"github.com/percolate/percolate/pipelines/internal/store"
)

// findUnsteady tells a plugin that has changed from one that does not follow from
// the seed, by making the samples yet again: in this process, and in a new one.
func (a *audit) findUnsteady(ctx context.Context) error {
	found := a.significant()
	if !slices.ContainsFunc(found, func(d *difference) bool { return !a.plugin(d.table.Stage).Builtin() }) {
		return nil
	}
	var witnesses []store.Witness
	for _, d := range firstOfEach(found, func(d *difference) place { return d.place }) {
		witnesses = append(witnesses, d.witness)
	}
	witnesses = firstOfEach(append(witnesses, a.compared[:min(len(a.compared), 6)]...), store.Witness.String)
	first := differences{found: slices.DeleteFunc(slices.Clone(a.found), func(d *difference) bool {
		return !slices.ContainsFunc(witnesses, d.witness.Equal)
	})}
	for round, began := 0, time.Now(); round == 0 || round < 8 && time.Since(began) < 2*time.Second; round++ {
		again, err := a.again(ctx, witnesses)
		if err != nil {
			return err
		}
		a.unsteady = append(a.unsteady, a.unsteadyBetween(first, again)...)
	}
	if len(a.steady()) == 0 {
		return nil
	}
	fresh, err := a.afresh(ctx, witnesses)
	if err == nil && len(a.unsteadyBetween(first, fresh)) > 0 {
		// That process may run newer code than this one, so only another new one tells.
		if other, err := a.afresh(ctx, witnesses); err == nil {
			a.unsteady = append(a.unsteady, a.unsteadyBetween(fresh, other)...)
		}
	}
	return ctx.Err() // if a new process fails, the differences stand
}

func (a *audit) again(ctx context.Context, witnesses []store.Witness) (ds differences, err error) {
	for i := 0; i < len(witnesses) && err == nil; i++ {
		err = a.compare(ctx, witnesses[i], &ds)
	}
	return ds, err
}

// afresh is again, with the plugins started anew.
func (a *audit) afresh(ctx context.Context, witnesses []store.Witness) (differences, error) {
	s := newStages(a.Pipeline, true)
	defer s.close()
	if _, err := s.configure(ctx, a.engine, a.tables); err != nil {
		return differences{}, err
	}
	other := s.newAudit(a.engine, a.stored)
	defer other.close()
	return other.again(ctx, witnesses)
}

// unsteadyBetween returns the places, not yet known as unsteady, where two makings
// of the same samples differ in other ways from what is stored.
func (a *audit) unsteadyBetween(one, other differences) (places []place) {
	key := func(d *difference) string { return fmt.Sprint(d.place, d.witness, d.row, d.now) }
	count := map[string]int{}
	both := slices.Concat(one.found, other.found)
	for _, d := range both {
		count[key(d)]++
	}
	for _, d := range both {
		if count[key(d)] == 1 && !a.rounding(d) && !a.plugin(d.table.Stage).Builtin() && !slices.Contains(a.unsteady, d.place) {
			places = append(places, d.place)
		}
	}
	return places
}

// firstOfEach returns the first item with each key, in their order.
func firstOfEach[T any, K comparable](items []T, key func(T) K) (firsts []T) {
	seen := map[K]bool{}
	for _, item := range items {
		if k := key(item); !seen[k] {
			seen[k], firsts = true, append(firsts, item)
		}
	}
	return firsts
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
	for _, p := range firstOfEach(a.unsteady, place.stage) {
		notes = append(notes, fmt.Sprintf("Warning: plugin %q does not give a sample the same %s twice, so an edit to it may go unseen in %s. `percolate plugins check` tests for that.",
			a.plugin(p.table.Stage).Name, cmp.Or(p.column, "number of rows"), p.table.Stage))
	}
	return notes
}
