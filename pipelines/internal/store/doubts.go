package store

import (
	"context"
	"fmt"
	"slices"
)

// Doubt records that a stage's sample differs from what its plugin made at the end
// of a run. Its tables cannot be read until [Writer.Trust].
func (w *Writer) Doubt(ctx context.Context, stage string, differs Witness) error {
	return w.changeDoubts(ctx, func(doubts []mark) []mark {
		return append(doubts, mark{w.catalog.datasetOf(stage).ID, differs})
	})
}

// Trust removes the doubts that st had of an engine and its measures, whose samples have been compared since.
func (w *Writer) Trust(ctx context.Context, st *Stored, engine string) error {
	e := st.study.Engine(engine)
	settled := func(m mark) bool {
		return m.concerns(e) &&
			slices.ContainsFunc(st.snapshot.derived().Doubts, func(seen mark) bool { return seen.Dataset == m.Dataset && seen.Equal(m.Witness) }) &&
			slices.ContainsFunc(e.Stages(), func(s Stage) bool { return w.catalog.datasetOf(s.Address).ID == m.Dataset })
	}
	if !slices.ContainsFunc(st.snapshot.derived().Doubts, settled) {
		return nil
	}
	return w.changeDoubts(ctx, func(doubts []mark) []mark { return slices.DeleteFunc(doubts, settled) })
}

// concerns reports whether a mark is of the tables that an engine now fills. Those at
// the threshold and those at fixed p are kept, and compared, apart.
func (m mark) concerns(e *Engine) bool { return (len(m.P) > 0) == (len(e.P) > 0) }

func (w *Writer) changeDoubts(ctx context.Context, change func([]mark) []mark) error {
	return w.shared(ctx, func() error {
		l, err := w.folder.loadLedger(derivedLedger)
		if err != nil {
			return err
		}
		l.Doubts = change(l.Doubts)
		return w.folder.saveLedger(l)
	})
}

// Doubted refuses a table that is made from samples in doubt.
func (s *Snapshot) Doubted(table Ref) error {
	for _, m := range s.derived().Doubts {
		for _, origin := range s.Origins(table) {
			kept := s.askedTables[origin]
			if s.timed(table) == nil && m.concerns(kept.engine) && (m.Dataset == kept.dataset.ID || m.Dataset == s.catalog.datasetOf(kept.engine.Address).ID) {
				return fmt.Errorf("%s in %s may mix two experiments: when a run ended, %s was not what its plugin made; `percolate run` compares them again, and gives the cures",
					origin.Stage, s.folder.root, m.Witness)
			}
		}
	}
	return nil
}
