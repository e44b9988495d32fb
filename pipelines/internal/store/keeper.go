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

// A keeper puts a folder in order, under the folder's lock. It may be cut short
// at any step, and the next one carries on.
type keeper struct {
	folder  folder
	catalog *catalog
	notes   []string
}

// placement returns the function that says where a file is shown: in its table's
// directory if the study asks for all of its rows, and otherwise nowhere.
func (c *catalog) placement() func(*entry) string {
	sources := c.sourcesBySeries()
	return func(e *entry) string {
		if len(e.Pieces) == 0 {
			return derivedPath(e)
		}
		s := sources[e.series()]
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
func (k *keeper) arrange(ctx context.Context) error {
	ledgers, err := k.folder.loadLedgers()
	if err != nil {
		return err
	}
	// Until the catalog is saved, no directory may show another stage's rows.
	if err := k.sweep(ledgers, true); err != nil {
		return err
	}
	k.noteRewritten(k.folder.twinFlaw(catalogDocument))
	if err := k.folder.saveCatalog(k.catalog); err != nil {
		return err
	}
	damaged := k.folder.repeats(ledgers, k.catalog.placement())
	for _, e := range ledgers[len(ledgers)-1].Files {
		if damage, err := k.folder.inspect(ctx, e, derivedPath(e), true); err != nil {
			return err
		} else if damage != nil {
			damaged[e.Name] = damage
		}
	}
	if err := k.drop(ledgers, damaged); err != nil {
		return err
	}
	for _, l := range ledgers {
		if err := k.splitAll(ctx, l); err != nil {
			return err
		}
	}
	if err := newSnapshot(k.folder, k.catalog, ledgers).refreshDerived(); err != nil {
		return err
	}
	if err := k.tidy(ledgers, true); err != nil {
		return err
	}
	k.folder.pruneTables()
	return nil
}

// resume puts one shard's files in order, while others run.
func (k *keeper) resume(name string) error {
	l, err := k.folder.loadLedger(name)
	if err == nil {
		err = k.folder.saveCatalog(k.catalog)
	}
	if err != nil {
		return err
	}
	return k.tidy([]*ledger{l}, false)
}

// tidy finishes or undoes the commits that were cut short.
func (k *keeper) tidy(ledgers []*ledger, all bool) error {
	if err := k.sweep(ledgers, all); err != nil {
		return err
	}
	shownAt := k.catalog.placement()
	for _, l := range ledgers {
		if err := k.folder.show(l.Files, shownAt); err != nil {
			return err
		}
	}
	return nil
}

// sweep takes away the files of these ledgers that are out of place. If they are
// all the ledgers, it also takes from the tables what belongs to none.
func (k *keeper) sweep(ledgers []*ledger, all bool) error {
	listed, retired, swept := map[string]*entry{}, map[string]bool{}, map[string]bool{}
	for _, l := range ledgers {
		swept[l.name] = true
		for _, e := range l.Files {
			listed[e.Name] = e
		}
		for _, name := range l.Retired {
			retired[name] = true
		}
		if err := k.sweepHeld(l, listed); err != nil {
			return err
		}
	}
	shown, err := k.folder.shownFiles()
	if err != nil {
		return err
	}
	shownAt, emptied := k.catalog.placement(), map[string]bool{}
	for _, rel := range shown {
		switch name := nameOf(rel); {
		case !all && !swept[ledgerOf(name)], listed[name] != nil && shownAt(listed[name]) == rel:
			continue
		case listed[name] != nil:
			err = k.folder.rename(rel, heldPath(name))
		case retired[name]:
			err = k.folder.remove(rel)
		default:
			err = k.setAside(rel, &Damage{k.folder.path(rel), isUnlisted})
		}
		if err != nil {
			return err
		}
		emptied[path.Dir(rel)] = true
	}
	for dir := range emptied {
		if err := k.folder.syncDir(dir); err != nil {
			return err
		}
	}
	return nil
}

// sweepHeld makes a ledger's two copies agree, and removes what was never committed.
func (k *keeper) sweepHeld(l *ledger, listed map[string]*entry) error {
	names, err := k.folder.list(l.dir())
	if err != nil {
		return err
	}
	if l.flaw == nil {
		l.flaw = k.folder.twinFlaw(l.document())
	}
	k.noteRewritten(l.flaw)
	for _, file := range names {
		rel := l.dir() + "/" + file
		if name, held := strings.CutSuffix(file, heldSuffix); !held || listed[name] != nil || !l.lost {
			continue
		}
		if err := k.setAside(rel, &Damage{k.folder.path(rel), isUnlisted}); err != nil {
			return err
		}
	}
	if l.flaw != nil || k.folder.exists(l.document().path) {
		if err := k.folder.saveLedger(l); err != nil {
			return err
		}
	}
	l.flaw, l.lost = nil, false
	for _, file := range names {
		if name, held := strings.CutSuffix(file, heldSuffix); held && listed[name] == nil {
			if err := k.folder.remove(l.dir() + "/" + file); err != nil {
				return err
			}
		}
	}
	return nil
}

func (k *keeper) noteRewritten(flaw *Damage) {
	if flaw != nil {
		k.notes = append(k.notes, fmt.Sprintf("%v; it is written anew", flaw))
	}
}

// setAside moves a file to where no table has it, and nothing deletes it.
func (k *keeper) setAside(rel string, why *Damage) error {
	to := asideDir + "/" + path.Base(rel) + asideSuffix
	for n := 2; k.folder.exists(to); n++ {
		to = fmt.Sprintf("%s/%s.%d%s", asideDir, path.Base(rel), n, asideSuffix)
	}
	if err := k.folder.rename(rel, to); err != nil {
		return err
	}
	k.notes = append(k.notes, fmt.Sprintf("%v; it is set aside in %s", why, k.folder.path(asideDir)))
	return nil
}

// drop takes damaged files, by name, off the ledgers.
func (k *keeper) drop(ledgers []*ledger, damaged map[string]*Damage) error {
	shownAt := k.catalog.placement()
	for _, l := range ledgers {
		var dropped []*entry
		for _, e := range l.Files {
			damage := damaged[e.Name]
			if damage == nil {
				continue
			}
			rel := shownAt(e)
			if rel == "" || !k.folder.exists(rel) {
				rel = heldPath(e.Name)
			}
			if err := k.setAside(rel, damage); errors.Is(err, fs.ErrNotExist) {
				k.notes = append(k.notes, damage.Error())
			} else if err != nil {
				return err
			}
			k.notes[len(k.notes)-1] += ", and what it held is made again"
			dropped = append(dropped, e)
		}
		if len(dropped) > 0 {
			if err := k.folder.commit(l, change{nil, dropped, shownAt}); err != nil {
				return err
			}
		}
	}
	return nil
}

// splitAll cuts in two each file of which the study asks for only a part.
func (k *keeper) splitAll(ctx context.Context, l *ledger) error {
	sources, shownAt := k.catalog.sourcesBySeries(), k.catalog.placement()
	for _, e := range slices.Clone(l.Files) {
		if shownAt(e) != "" || sources[e.series()] == nil {
			continue
		}
		halves, err := k.split(ctx, e, sources[e.series()])
		if damage, ok := errors.AsType[*Damage](err); ok {
			err = k.drop([]*ledger{l}, map[string]*Damage{e.Name: damage})
		} else if err == nil && halves != nil {
			err = k.folder.commit(l, change{halves, []*entry{e}, shownAt})
		}
		if err != nil {
			return err
		}
	}
	return nil
}

// split writes the rows of a file that are asked for, and the rest. It returns nil
// if none are asked for.
func (k *keeper) split(ctx context.Context, e *entry, s *source) (halves []*entry, err error) {
	var asked, rest []excerpt
	for _, p := range e.Pieces {
		wanted := coverage{}
		if part, found := p.intersect(s.asked(p.L)); found {
			asked = append(asked, excerpt{piece: p, part: part})
			wanted.add(s.series(), part)
		}
		for _, part := range wanted.without(s.series(), p.extent) {
			rest = append(rest, excerpt{piece: p, part: part})
		}
	}
	if len(asked) == 0 {
		return nil, nil
	}
	file, err := k.folder.openVerified(ctx, e, s.schema, "")
	if err != nil {
		return nil, err
	}
	defer file.close()
	for _, excerpts := range [][]excerpt{asked, rest} {
		for i := range excerpts {
			excerpts[i].file = file
		}
		half, err := k.folder.writeExcerpts(ctx, ledgerOf(e.Name), k.catalog, s.series(), excerpts)
		if err != nil {
			k.folder.discard(halves)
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
