package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"path"
	"regexp"
	"slices"
	"strings"
)

// A ledger lists the files of one shard. Replacing it is what commits them: a
// file counts if a ledger lists it, wherever it lies.
//
// A file lies in one of two places. It is shown, in its table's directory, if the
// study asks for its rows. It is held beside the ledger otherwise, and also from
// when it is written until the files that it replaces are gone. So the tables'
// globs may lack a sample for a moment, but never hold one twice.
type ledger struct {
	name string  // the shard's, or derivedLedger
	flaw *Damage // of its document
	lost bool    // neither copy could be read

	// Divisions are the numbers of shards that made its samples: the shard's own,
	// and those of folders that were merged in.
	Divisions []int64       `json:"divisions,omitempty"`
	Files     []*entry      `json:"files"`
	Retired   []string      `json:"retired,omitempty"` // by the last commit; they may still be there
	Timing    []timingEntry `json:"timing,omitempty"`
	Merged    []mark        `json:"merged,omitempty"` // a sample of each folder that was merged in
	Doubts    []mark        `json:"doubts,omitempty"` // of the derived ledger
}

// derivedLedger lists reductions and timing tables. The folder's lock guards it.
const derivedLedger = "derived"

const (
	shownSuffix = ".parquet"
	heldSuffix  = ".held"
	asideSuffix = ".aside"
	maxShards   = 1_000_000
)

var (
	shardName = regexp.MustCompile(`^\d+-of-\d+$`)
	fileName  = regexp.MustCompile(`^(\d+-of-\d+|derived)\.[0-9a-f]{16}$`)
)

// An entry describes a Parquet file, which never changes.
type entry struct {
	Name    string  `json:"name"`
	Bytes   int64   `json:"bytes"`
	SHA256  string  `json:"sha256"`
	Table   string  `json:"table"`
	Dataset string  `json:"dataset,omitempty"`
	Edition int     `json:"edition,omitempty"`
	Pieces  []piece `json:"pieces,omitempty"`
	// A derived file has these in place of Dataset and Pieces.
	Stage string `json:"stage,omitempty"`
	Key   string `json:"key,omitempty"`
}

// A piece is consecutive row groups that hold all the rows of an extent, in order.
type piece struct {
	extent
	Group  int `json:"group"` // the first
	Groups int `json:"groups"`
}

type timingEntry struct {
	Dataset string `json:"dataset"`
	Timing
}

func (e *entry) edition() edition {
	return edition{e.Dataset, e.Table, len(e.Pieces[0].P) > 0, e.Edition}
}

// ledgerOf returns the name of the ledger that a file's name or path belongs to.
func ledgerOf(file string) string {
	name, _, _ := strings.Cut(path.Base(file), ".")
	return name
}

// nameOf returns the name that a ledger would have for a shown file.
func nameOf(shown string) string { return strings.TrimSuffix(path.Base(shown), shownSuffix) }

func heldPath(name string) string { return ledgersDir + "/" + ledgerOf(name) + "/" + name + heldSuffix }

func shownPath(table Ref, name string) string { return table.Dir() + "/" + name + shownSuffix }

func (l *ledger) dir() string { return ledgersDir + "/" + l.name }

func (l *ledger) document() document {
	return document{l.dir() + "/ledger.json", l.dir() + "/ledger.json.spare"}
}

// division returns the N of a ledger's or a lock's name.
func division(name string) string {
	_, n, _ := strings.Cut(name, "-of-")
	return n
}

// loadLedger returns an empty ledger if there is none, or if it is lost.
func (f folder) loadLedger(name string) (l *ledger, err error) {
	l = &ledger{name: name}
	l.flaw, err = f.load(l.document(), l)
	if errors.Is(err, fs.ErrNotExist) {
		return l, nil
	}
	if err == nil && !l.valid() {
		err = &Damage{f.path(l.document().path), "does not make sense"}
	}
	if damage, ok := errors.AsType[*Damage](err); ok {
		return &ledger{name: name, flaw: damage, lost: true}, nil
	}
	return l, err
}

func (f folder) ledgerNames() ([]string, error) {
	names, err := f.list(ledgersDir)
	return slices.DeleteFunc(names, func(name string) bool { return !shardName.MatchString(name) }), err
}

// loadLedgers returns the ledgers of all shards, and then the derived one.
func (f folder) loadLedgers() (ledgers []*ledger, err error) {
	names, err := f.ledgerNames()
	if err != nil {
		return nil, err
	}
	for _, name := range append(names, derivedLedger) {
		l, err := f.loadLedger(name)
		if err != nil {
			return nil, err
		}
		ledgers = append(ledgers, l)
	}
	return ledgers, nil
}

// valid guards against a ledger that has a checksum, yet was not written by us.
func (l *ledger) valid() bool {
	for _, e := range l.Files {
		if e == nil || !fileName.MatchString(e.Name) || !plainName.MatchString(e.Table) || ledgerOf(e.Name) != l.name || (len(e.Pieces) == 0) != (l.name == derivedLedger) {
			return false
		}
		for _, p := range e.Pieces {
			if r := p.Samples; r.First < 0 || r.Step < 1 || r.Count < 1 || p.Group < 0 || p.Groups < 0 {
				return false
			}
		}
	}
	return !slices.ContainsFunc(l.Divisions, func(n int64) bool { return n < 1 || n > maxShards })
}

func (f folder) saveLedger(l *ledger) error {
	body, err := json.Marshal(l)
	if err != nil {
		return err
	}
	return f.save(l.document(), body)
}

// A change is one commit to a ledger.
type change struct {
	add, retire []*entry
	// shownAt returns where a file is shown, or "" if it is held.
	shownAt func(*entry) string
}

// commit applies a change whose new files are written and held. If it is cut
// short, tidy finishes or undoes it, as the ledger then says.
func (f folder) commit(l *ledger, c change) error {
	l.Files = append(slices.DeleteFunc(l.Files, func(e *entry) bool { return slices.Contains(c.retire, e) }), c.add...)
	l.Retired = nil
	for _, e := range c.retire {
		l.Retired = append(l.Retired, e.Name)
	}
	if len(c.add) > 0 {
		if err := f.syncDir(l.dir()); err != nil {
			return err
		}
	}
	if err := f.saveLedger(l); err != nil {
		return err
	}
	emptied := map[string]bool{}
	for _, e := range c.retire {
		rel := c.shownAt(e)
		if rel == "" || f.exists(heldPath(e.Name)) {
			rel = heldPath(e.Name)
		}
		if err := f.remove(rel); err != nil {
			return err
		}
		if dir := path.Dir(rel); f.exists(dir) { // it may have been deleted with the file
			emptied[dir] = true
		}
	}
	for dir := range emptied { // or a power cut could keep both the old and the new
		if err := f.syncDir(dir); err != nil {
			return err
		}
	}
	return f.show(c.add, c.shownAt)
}

// show moves held files to where they are shown.
func (f folder) show(files []*entry, shownAt func(*entry) string) error {
	for _, e := range files {
		if to := shownAt(e); to != "" && f.exists(heldPath(e.Name)) {
			if err := f.rename(heldPath(e.Name), to); err != nil {
				return fmt.Errorf("showing %s: %w", to, err)
			}
		}
	}
	return nil
}

// discard removes new files that will not be committed.
func (f folder) discard(files []*entry) {
	for _, e := range files {
		_ = f.remove(heldPath(e.Name)) // or else the next run does
	}
}

func (l *ledger) addTiming(dataset string, t Timing) {
	for i := range l.Timing {
		if have := &l.Timing[i]; have.Dataset == dataset && have.L == t.L && have.Strategy == t.Strategy {
			have.CPUSeconds += t.CPUSeconds
			have.Samples += t.Samples
			return
		}
	}
	l.Timing = append(l.Timing, timingEntry{dataset, t})
}

func (l *ledger) addDivisions(counts ...int64) {
	l.Divisions = append(l.Divisions, counts...)
	slices.Sort(l.Divisions)
	l.Divisions = slices.Compact(l.Divisions)
}
