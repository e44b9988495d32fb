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
	settled := func(m mark) bool {
		return slices.ContainsFunc(st.snapshot.derived().Doubts, func(seen mark) bool { return digestOf(seen) == digestOf(m) }) &&
			slices.ContainsFunc(st.study.Engine(engine).stages(), func(s Stage) bool { return w.catalog.datasetOf(s.Address).ID == m.Dataset })
	}
	if !slices.ContainsFunc(st.snapshot.derived().Doubts, settled) {
		return nil
	}
	return w.changeDoubts(ctx, func(doubts []mark) []mark { return slices.DeleteFunc(doubts, settled) })
}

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

// doubted refuses a table that is made from samples in doubt.
func (s *Snapshot) doubted(table Ref) error {
	for _, m := range s.derived().Doubts {
		for _, origin := range s.Origins(table) {
			kept := s.askedTables[origin]
			if s.timed(table) == nil && (m.Dataset == kept.dataset.ID || m.Dataset == s.catalog.datasetOf(kept.engine.Address).ID) {
				return fmt.Errorf("%s in %s may mix two experiments: when a run ended, %s was not what its plugin made; `percolate run` compares them again, and gives the cures",
					origin.Stage, s.folder.root, m.Witness)
			}
		}
	}
	return nil
}
