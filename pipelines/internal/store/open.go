package store

import (
	"context"
	"fmt"
	"math"
	"slices"
	"time"
)

// Open locks the shard in dir, creating the folder if need be, and binds the
// study's stages to the stored data: a renamed stage keeps its data, and changed
// physics is refused. Damaged files are set aside, so their samples are missing.
func Open(ctx context.Context, dir string, study Study, shard Shard) (*Writer, error) {
	return folder{root: dir}.open(ctx, study, shard)
}

func (f folder) open(ctx context.Context, study Study, shard Shard) (*Writer, error) {
	if shard.Index < 0 || shard.Index >= shard.Count || shard.Count > maxShards {
		return nil, fmt.Errorf("there is no shard %s: they count from 0, and there may be up to %d", shard, maxShards)
	}
	canonical, err := study.canonical()
	if err != nil {
		return nil, err
	}
	if err := f.claim(); err != nil {
		return nil, err
	}
	w := &Writer{folder: f, shard: shard, name: shard.name(), askedTables: map[Ref]*askedTable{}, finished: coverage{}}
	r := &repairer{folder: f}
	if err := w.shared(ctx, func() error { return w.enter(ctx, r, canonical) }); err != nil {
		return nil, err
	}
	if err := w.checkFiles(ctx, r); err != nil {
		w.lock.release()
		return nil, err
	}
	for _, s := range w.catalog.allAskedTables() {
		w.askedTables[s.ref] = s
	}
	w.notes = r.notes
	return w, nil
}

// enter takes the shard's lock. It does so last, so that where there is such a
// lock, the folder is arranged as its catalog says.
func (w *Writer) enter(ctx context.Context, r *repairer, study *Study) error {
	f := w.folder
	clashes := func(name string) bool { return name == w.name || division(name) != division(w.name) }
	if err := f.refuseRuns(ctx, clashes, "wait for it, or stop it"); err != nil {
		return err
	}
	stored, flaw, err := f.loadCatalogOrNone()
	if err != nil {
		return err
	}
	var lacking []string
	if r.catalog, r.notes, lacking, err = f.bind(study, stored.Datasets); err != nil {
		return err
	}
	w.catalog, r.notes = r.catalog, append(r.notes, lacking...)
	if !study.MakesNoSamples {
		w.catalog.addPrograms()
	}
	r.noteRewritten(flaw)
	if w.catalog.layout() != stored.layout() {
		if err := f.refuseRuns(ctx, func(string) bool { return true }, "it runs other stages or budgets, so wait for it, or stop it"); err != nil {
			return err
		}
	}
	other, err := f.anyRun(w.shard)
	if err != nil {
		return err
	}
	if other == nil {
		err = r.arrange(ctx)
	} else {
		err = r.resume(w.name)
	}
	if err != nil {
		return err
	}
	if w.lock, err = f.tryLock(w.name, w.shard); w.lock == nil && err == nil {
		return fmt.Errorf("%s: %w by another run of shard %s", f.root, ErrBusy, w.shard)
	}
	return err
}

// layout identifies what runs must agree on to share a folder.
func (c *catalog) layout() string {
	var datasets []dataset
	for _, d := range c.Datasets {
		datasets = append(datasets, *d)
		datasets[len(datasets)-1].Programs = nil // they are judged by the samples that they make
	}
	return digestOf(c.Study.Engines, c.Study.Reducers, datasets)
}

// refuseRuns fails if a run lives whose lock has a name that clashes.
func (f folder) refuseRuns(ctx context.Context, clashes func(name string) bool, cure string) error {
	names, err := f.shardLocks()
	if err != nil {
		return err
	}
	for _, name := range names {
		if !clashes(name) {
			continue
		}
		h, err := f.probe(name, time.Time{})
		alive := false
		if h != nil {
			alive, err = f.watch(ctx, h)
		}
		if alive {
			return fmt.Errorf("%s: %w by another run (%s); %s", f.root, ErrBusy, h.Run, cure)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkFiles finds what the shard has, and sets aside what is damaged. Checksums
// take time, so other shards may enter meanwhile.
func (w *Writer) checkFiles(ctx context.Context, r *repairer) error {
	ledgers, err := w.ownLedgers()
	if err != nil {
		return err
	}
	share, shownAt := w.shard.Share(math.MaxInt64/2), w.catalog.placement()
	damaged := map[string]*Damage{}
	for _, l := range ledgers {
		for _, e := range l.Files {
			mine := slices.ContainsFunc(e.Pieces, func(p piece) bool { return p.Samples.intersect(share).Count > 0 })
			if !mine || shownAt(e) == "" {
				continue
			}
			if damage, err := w.folder.inspect(ctx, e, w.catalog.schemaOf(e), shownAt(e), true); err != nil {
				return err
			} else if damage != nil {
				damaged[e.Name] = damage
			}
		}
	}
	if len(damaged) > 0 {
		err = w.shared(ctx, func() error {
			if ledgers, err = w.ownLedgers(); err != nil {
				return err
			}
			return r.drop(ledgers, damaged)
		})
	}
	if err != nil {
		return err
	}
	w.ledger, w.coverage = ledgers[0], coverageOf(ledgers...)
	return nil
}

// ownLedgers loads the shard's ledger, and then those of other divisions of the
// work. Only they can list its samples, and no run is adding to them.
func (w *Writer) ownLedgers() ([]*ledger, error) {
	names, err := w.folder.ledgerNames()
	if err != nil {
		return nil, err
	}
	names = slices.DeleteFunc(names, func(name string) bool { return division(name) == division(w.name) })
	var ledgers []*ledger
	for _, name := range slices.Insert(names, 0, w.name) {
		l, err := w.folder.loadLedger(name)
		if err != nil {
			return nil, err
		}
		if l.lost {
			return nil, fmt.Errorf("%w; run again once no other run is using the folder", l.flaw)
		}
		ledgers = append(ledgers, l)
	}
	return ledgers, nil
}
