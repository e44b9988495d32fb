package store

import (
	"context"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"slices"
	"strings"
	"syscall"
)

// A repairer puts a folder in order, under the folder's lock. It may be cut short
// at any step, and the next one carries on.
type repairer struct {
	folder  folder
	catalog *catalog
	notes   []string
}

// placement returns the function that says where a file is shown: in its table's
// directory if the study asks for all of its rows, and otherwise nowhere.
func (c *catalog) placement() func(*entry) string {
	askedTables := c.askedTablesByEdition()
	return func(e *entry) string {
		if len(e.Pieces) == 0 {
			return derivedPath(e)
		}
		s := askedTables[e.edition()]
		if s == nil || slices.ContainsFunc(e.Pieces, func(p piece) bool {
			asked, found := p.intersect(s.asked(p.L))
			return !found || !asked.equal(p.extent)
		}) {
			return ""
		}
		return shownPath(s.ref, e.Name)
	}
}

// arrange makes the whole folder follow the catalog. No run may be using it.
func (r *repairer) arrange(ctx context.Context) error {
	ledgers, err := r.folder.loadLedgers()
	if err != nil {
		return err
	}
	// Until the catalog is saved, no directory may show another stage's rows.
	if err := r.sweep(ledgers, true); err != nil {
		return err
	}
	r.noteRewritten(r.folder.spareFlaw(catalogDocument))
	if err := r.folder.saveCatalog(r.catalog); err != nil {
		return err
	}
	damaged := r.folder.repeats(ledgers, r.catalog.placement())
	for _, e := range ledgers[len(ledgers)-1].Files {
		if damage, err := r.folder.inspect(ctx, e, nil, derivedPath(e), true); err != nil {
			return err
		} else if damage != nil {
			damaged[e.Name] = damage
		}
	}
	if err := r.drop(ledgers, damaged); err != nil {
		return err
	}
	for _, l := range ledgers {
		if err := r.splitAll(ctx, l); err != nil {
			return err
		}
	}
	if err := newSnapshot(r.folder, r.catalog, ledgers).refreshDerived(); err != nil {
		return err
	}
	if err := r.tidy(ledgers, true); err != nil {
		return err
	}
	r.folder.pruneTables()
	return nil
}

// resume puts one shard's files in order, while others run.
func (r *repairer) resume(name string) error {
	l, err := r.folder.loadLedger(name)
	if err == nil {
		err = r.folder.saveCatalog(r.catalog)
	}
	if err != nil {
		return err
	}
	return r.tidy([]*ledger{l}, false)
}

// tidy finishes or undoes the commits that were cut short.
func (r *repairer) tidy(ledgers []*ledger, all bool) error {
	if err := r.sweep(ledgers, all); err != nil {
		return err
	}
	shownAt := r.catalog.placement()
	for _, l := range ledgers {
		if err := r.folder.show(l.Files, shownAt); err != nil {
			return err
		}
	}
	return nil
}

// sweep takes away the files of these ledgers that are out of place. If they are
// all the ledgers, it also takes from the tables what belongs to none.
func (r *repairer) sweep(ledgers []*ledger, all bool) error {
	listed, retired, swept := map[string]*entry{}, map[string]bool{}, map[string]bool{}
	for _, l := range ledgers {
		swept[l.name] = true
		for _, e := range l.Files {
			listed[e.Name] = e
		}
		for _, name := range l.Retired {
			retired[name] = true
		}
		if err := r.sweepHeld(l, listed); err != nil {
			return err
		}
	}
	shown, err := r.folder.shownFiles()
	if err != nil {
		return err
	}
	shownAt, emptied := r.catalog.placement(), map[string]bool{}
	for _, rel := range shown {
		switch name := nameOf(rel); {
		case !all && !swept[ledgerOf(name)], listed[name] != nil && shownAt(listed[name]) == rel:
			continue
		case listed[name] != nil:
			err = r.folder.rename(rel, heldPath(name))
		case retired[name]:
			err = r.folder.remove(rel)
		default:
			err = r.setAside(rel, &Damage{r.folder.path(rel), isUnlisted})
		}
		if err != nil {
			return err
		}
		emptied[path.Dir(rel)] = true
	}
	for dir := range emptied {
		if err := r.folder.syncDir(dir); err != nil {
			return err
		}
	}
	return nil
}

// sweepHeld makes a ledger's two copies agree, and removes what was never committed.
func (r *repairer) sweepHeld(l *ledger, listed map[string]*entry) error {
	names, err := r.folder.list(l.dir())
	if err != nil {
		return err
	}
	if l.flaw == nil {
		l.flaw = r.folder.spareFlaw(l.document())
	}
	r.noteRewritten(l.flaw)
	for _, file := range names {
		rel := l.dir() + "/" + file
		if name, held := strings.CutSuffix(file, heldSuffix); !held || listed[name] != nil || !l.lost {
			continue
		}
		if err := r.setAside(rel, &Damage{r.folder.path(rel), isUnlisted}); err != nil {
			return err
		}
	}
	if l.flaw != nil || r.folder.exists(l.document().path) {
		if err := r.folder.saveLedger(l); err != nil {
			return err
		}
	}
	l.flaw, l.lost = nil, false
	for _, file := range names {
		if name, held := strings.CutSuffix(file, heldSuffix); held && listed[name] == nil {
			if err := r.folder.remove(l.dir() + "/" + file); err != nil {
				return err
			}
		}
	}
	return nil
}

func (r *repairer) noteRewritten(flaw *Damage) {
	if flaw != nil {
		r.notes = append(r.notes, fmt.Sprintf("%v; it is written anew", flaw))
	}
}

// setAside moves a file to where no table has it, and nothing deletes it.
func (r *repairer) setAside(rel string, why *Damage) error {
	to := asideDir + "/" + path.Base(rel) + asideSuffix
	for n := 2; r.folder.exists(to); n++ {
		to = fmt.Sprintf("%s/%s.%d%s", asideDir, path.Base(rel), n, asideSuffix)
	}
	if err := r.folder.rename(rel, to); err != nil {
		return err
	}
	r.notes = append(r.notes, fmt.Sprintf("%v; it is set aside in %s", why, r.folder.path(asideDir)))
	return nil
}

// drop takes damaged files, by name, off the ledgers.
func (r *repairer) drop(ledgers []*ledger, damaged map[string]*Damage) error {
	shownAt := r.catalog.placement()
	for _, l := range ledgers {
		var dropped []*entry
		for _, e := range l.Files {
			damage := damaged[e.Name]
			if damage == nil {
				continue
			}
			rel := shownAt(e)
			if rel == "" || !r.folder.exists(rel) {
				rel = heldPath(e.Name)
			}
			if err := r.setAside(rel, damage); errors.Is(err, fs.ErrNotExist) {
				r.notes = append(r.notes, damage.Error())
			} else if err != nil {
				return err
			}
			r.notes[len(r.notes)-1] += ", and what it held is made again"
			dropped = append(dropped, e)
		}
		if len(dropped) > 0 {
			if err := r.folder.commit(l, change{nil, dropped, shownAt}); err != nil {
				return err
			}
		}
	}
	return nil
}

// splitAll cuts in two each file of which the study asks for only a part.
func (r *repairer) splitAll(ctx context.Context, l *ledger) error {
	askedTables, shownAt := r.catalog.askedTablesByEdition(), r.catalog.placement()
	for _, e := range slices.Clone(l.Files) {
		if shownAt(e) != "" || askedTables[e.edition()] == nil {
			continue
		}
		halves, err := r.split(ctx, e, askedTables[e.edition()])
		if damage, ok := errors.AsType[*Damage](err); ok {
			err = r.drop([]*ledger{l}, map[string]*Damage{e.Name: damage})
		} else if err == nil && halves != nil {
			err = r.folder.commit(l, change{halves, []*entry{e}, shownAt})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// split writes the rows of a file that are asked for, and the rest. It returns nil
// if none are asked for.
func (r *repairer) split(ctx context.Context, e *entry, s *askedTable) (halves []*entry, err error) {
	var asked, rest []pieceCopy
	for _, p := range e.Pieces {
		wanted := coverage{}
		if part, found := p.intersect(s.asked(p.L)); found {
			asked = append(asked, pieceCopy{piece: p, taken: part})
			wanted.add(s.edition(), part)
		}
		for _, part := range wanted.without(s.edition(), p.extent) {
			rest = append(rest, pieceCopy{piece: p, taken: part})
		}
	}
	if len(asked) == 0 {
		return nil, nil
	}
	file, err := r.folder.openVerified(ctx, e, s.schema, "")
	if err != nil {
		return nil, err
	}
	defer file.close()
	for _, copies := range [][]pieceCopy{asked, rest} {
		for i := range copies {
			copies[i].file = file
		}
		half, err := r.folder.writeCopies(ctx, ledgerOf(e.Name), r.catalog, s.edition(), copies)
		if err != nil {
			r.folder.discard(halves)
			return nil, err
		}
		halves = append(halves, half)
	}
	return halves, nil
}

// pruneTables removes the empty directories that former stages left.
func (f folder) pruneTables() {
	stages, _ := f.list(tablesDir)
	for _, stage := range stages {
		dir := tablesDir + "/" + stage
		tables, _ := f.list(dir)
		for _, table := range tables {
			_ = syscall.Rmdir(f.path(dir + "/" + table)) // fails unless it is empty
		}
		_ = syscall.Rmdir(f.path(dir))
	}
}
