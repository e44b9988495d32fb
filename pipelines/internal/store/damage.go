package store

import (
	"cmp"
	"context"
	"errors"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// Damage is a file that is not as it was written.
type Damage struct {
	Path    string `json:"path"`
	Problem string `json:"problem"`
}

const isMissing, isUnlisted = "is missing", "is listed in no ledger"

func (d *Damage) Error() string { return d.Path + " " + d.Problem }

// inspect returns what is wrong with a file, or nil. Unless it is thorough, it
// goes by the size alone.
func (f folder) inspect(ctx context.Context, e *entry, schema *arrow.Schema, shown string, thorough bool) (*Damage, error) {
	d, err := f.openFile(e, schema, shown)
	if err == nil {
		defer d.close()
		if err = d.checkSize(); err == nil && thorough {
			err = d.verify(ctx)
		}
	}
	if damage, ok := errors.AsType[*Damage](err); ok {
		return damage, nil
	}
	return nil, err
}

// repeats finds, by name, the files with samples that another file has too. That
// takes folders of different divisions, copied over one another by hand.
func (f folder) repeats(ledgers []*ledger, shownAt func(*entry) string) map[string]*Damage {
	byDivision := map[string][]*ledger{}
	for _, l := range ledgers {
		byDivision[division(l.name)] = append(byDivision[division(l.name)], l)
	}
	found := map[string]*Damage{}
	var earlier []*ledger
	for _, n := range slices.Sorted(maps.Keys(byDivision)) {
		seen := coverageOf(earlier...)
		for _, l := range byDivision[n] {
			for _, e := range l.Files {
				if slices.ContainsFunc(e.Pieces, func(p piece) bool { return seen.overlaps(e.edition(), p.extent) }) {
					found[e.Name] = &Damage{f.path(cmp.Or(shownAt(e), heldPath(e.Name))), "repeats samples of another file"}
				}
			}
		}
		earlier = append(earlier, byDivision[n]...)
	}
	return found
}

// Flaws lists the bookkeeping files that are damaged, but whose spare copies serve.
func (s *Snapshot) Flaws() []*Damage { return s.flaws }

// Verify looks at every file, and returns those that are damaged, with a snapshot
// that lacks what they hold. Unless it is thorough, it goes by their sizes alone.
func (s *Snapshot) Verify(ctx context.Context, thorough bool) (whole *Snapshot, damaged []*Damage, err error) {
	damaged = slices.Concat(s.flaws, s.broken)
	documents := []document{catalogDocument}
	shownAt := s.catalog.placement()
	repeats := s.folder.repeats(s.ledgers, shownAt)
	var ledgers []*ledger
	for _, l := range s.ledgers {
		kept := *l
		kept.Files = nil
		for _, e := range l.Files {
			damage, err := s.folder.inspect(ctx, e, s.catalog.schemaOf(e), shownAt(e), thorough)
			switch {
			case err != nil:
				return nil, nil, err
			case damage != nil && !s.folder.retiredSince(e):
				damaged = append(damaged, damage)
			case repeats[e.Name] == nil:
				kept.Files = append(kept.Files, e)
			}
		}
		ledgers = append(ledgers, &kept)
		if !l.lost {
			documents = append(documents, l.document())
		}
	}
	for _, doc := range documents {
		if flaw := s.folder.spareFlaw(doc); flaw != nil {
			damaged = append(damaged, flaw)
		}
	}
	strays, err := s.folder.strays()
	if err != nil {
		return nil, nil, err
	}
	damaged = append(damaged, strays...)
	slices.SortFunc(damaged, func(a, b *Damage) int { return strings.Compare(a.Path, b.Path) })
	return newSnapshot(s.folder, s.catalog, ledgers), damaged, nil
}

// strays finds the files that a table's glob matches, but that are not the table's.
func (f folder) strays() (found []*Damage, err error) {
	// A file is listed from before it is shown, and retired until it is gone. So
	// looking in this order mistakes nothing that a run is doing.
	shown, err := f.shownFiles()
	if err != nil {
		return nil, err
	}
	ledgers, err := f.loadLedgers()
	known, lost := map[string]bool{}, map[string]bool{}
	for _, l := range ledgers {
		lost[l.name] = l.lost
		for _, e := range l.Files {
			known[e.Name] = true
		}
		for _, name := range l.Retired {
			known[name] = true
		}
	}
	for _, rel := range shown {
		if !known[nameOf(rel)] && !lost[ledgerOf(rel)] && f.exists(rel) {
			found = append(found, &Damage{f.path(rel), isUnlisted})
		}
	}
	return found, err
}

// retiredSince reports whether a run has taken a file off its ledger.
func (f folder) retiredSince(e *entry) bool {
	l, err := f.loadLedger(ledgerOf(e.Name))
	return err == nil && !l.lost && !slices.ContainsFunc(l.Files, func(now *entry) bool { return now.Name == e.Name })
}
