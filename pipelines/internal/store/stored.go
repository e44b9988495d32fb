package store

import (
	"cmp"
	"context"
	"fmt"
	"slices"

	"github.com/apache/arrow/go/v17/arrow"
)

// A Witness is one stored sample, to be compared with what is made now.
type Witness struct {
	L     int64     `json:"L"`
	Index int64     `json:"index"`
	P     []float64 `json:"p,omitempty"` // one value; none at the threshold
}

func (w Witness) String() string {
	if len(w.P) > 0 {
		return fmt.Sprintf("size %d, sample %d, p = %v", w.L, w.Index, w.P[0])
	}
	return fmt.Sprintf("size %d, sample %d", w.L, w.Index)
}

// Equal reports whether both are the same sample.
func (w Witness) Equal(other Witness) bool { return w.extent().equal(other.extent()) }

func (w Witness) extent() extent { return extent{w.L, w.P, Range{w.Index, 1, 1}} }

// witness returns the i-th sample of an extent. Of its values of p, turn 0 takes one
// at which most lattices span without being full, and later turns take others.
func (x extent) witness(i int64, turn int) Witness {
	w := Witness{L: x.L, Index: x.Samples.At(i)}
	if n := len(x.P); n > 0 {
		w.P = []float64{x.P[(2*n/3+turn*(1+n/3))%n]}
	}
	return w
}

// A mark is a witness that a ledger lists.
type mark struct {
	Dataset string `json:"dataset"`
	Witness
}

// Stored is all the samples that a folder has of a study's stages, under the study's
// names, whether or not it asks for them. It is for one goroutine.
type Stored struct {
	snapshot *Snapshot
	study    *Study
	datasets map[string]*dataset // by stage
	editions map[Ref][]edition   // the newest first
	extents  map[edition][]extent
	shelves  map[edition]*shelf
}

// Stored pairs the folder's datasets with the stages of a study, by their physics.
func (s *Snapshot) Stored(study *Study) *Stored {
	st := &Stored{s, study, map[string]*dataset{}, map[Ref][]edition{}, map[edition][]extent{}, map[edition]*shelf{}}
	var own []*dataset
	for _, d := range s.Study().wanted() {
		own = append(own, s.catalog.datasetOf(d.Stage))
	}
	wanted := study.wanted()
	for i, d := range match(wanted, own) {
		if d == nil {
			continue
		}
		stage, fixedP := wanted[i].Stage, len(wanted[i].P) > 0
		st.datasets[stage] = d
		for _, t := range *wanted[i].tables(fixedP) {
			for number := range slices.Backward(d.editions(t.Name, fixedP)) {
				// A measure's editions are never used together, and so may differ.
				if ref := (Ref{stage, t.Name}); study.Engine(stage) != nil || number == d.editionNumber(t, fixedP) {
					st.editions[ref] = append(st.editions[ref], edition{d.ID, t.Name, fixedP, number})
				}
			}
		}
	}
	for at, extents := range s.coverage {
		st.extents[at.edition] = append(st.extents[at.edition], extents...)
	}
	for _, extents := range st.extents {
		slices.SortFunc(extents, compareExtents)
	}
	return st
}

// Dir returns the folder.
func (st *Stored) Dir() string { return st.snapshot.folder.root }

// Tables lists those of an engine and its measures that have any samples, the engine's first.
func (st *Stored) Tables(engine string) (refs []Ref) {
	for _, stage := range st.study.Engine(engine).Stages() {
		for _, t := range stage.Tables {
			if ref := (Ref{stage.Address, t.Name}); len(st.extentsOf(ref)) > 0 {
				refs = append(refs, ref)
			}
		}
	}
	return refs
}

func (st *Stored) extentsOf(table Ref) (all []extent) {
	for _, e := range st.editions[table] {
		all = append(all, st.extents[e]...)
	}
	return all
}

// Programs returns the hashes of the outside programs that have been run for a stage.
func (st *Stored) Programs(stage string) []string {
	if d := st.datasets[stage]; d != nil {
		return d.Programs
	}
	return nil
}

// Timing is [Snapshot.Timing], at every size.
func (st *Stored) Timing(engine string) []Timing {
	if d := st.datasets[engine]; d != nil {
		return st.snapshot.timingOf(d)
	}
	return nil
}

// Witnesses are an engine's, each list with the smallest size first.
type Witnesses struct {
	Doubted []Witness // that differed at the end of a run
	// Origins has one for each shard, merged folder and list of p, at its smallest size.
	Origins []Witness
	Latest  []Witness // the last sample of each of those
	Further []Witness // one of each further size or range, since an edit may not show at the smallest
	Others  []Witness
}

// Witnesses chooses among the samples of an engine and its measures.
func (st *Stored) Witnesses(engine string) (ws Witnesses) {
	listed := map[string]bool{}
	add := func(list *[]Witness, w Witness) {
		if !listed[w.String()] {
			listed[w.String()], *list = true, append(*list, w)
		}
	}
	addMarked := func(list *[]Witness, table Ref, marks []mark) {
		for _, m := range marks {
			if m.Dataset == st.datasets[table.Stage].ID && st.Holds(table, m.Witness) {
				add(list, m.Witness)
			}
		}
	}
	var oldest, further []extent
	for _, table := range st.Tables(engine) {
		addMarked(&ws.Doubted, table, st.snapshot.derived().Doubts)
		seen := map[string]bool{}
		for _, x := range st.extentsOf(table) {
			if origin := fmt.Sprint(x.Samples.Step, x.Samples.First%x.Samples.Step, x.P); seen[origin] {
				further = append(further, x)
			} else {
				seen[origin], oldest = true, append(oldest, x)
				add(&ws.Origins, x.witness(0, 0))
			}
		}
		for _, l := range st.snapshot.ledgers {
			addMarked(&ws.Origins, table, l.Merged)
		}
	}
	const most = 16 // extents of which more than one sample is taken
	for _, x := range oldest[:min(len(oldest), most)] {
		add(&ws.Latest, x.witness(x.Samples.Count-1, 0))
	}
	for turn := 1; turn < 8; turn++ {
		for _, x := range oldest[:min(len(oldest), 2)] {
			add(&ws.Others, x.witness(x.Samples.Count*int64(turn)/8, turn))
		}
	}
	for i := range min(len(further), most) {
		x := further[i*len(further)/min(len(further), most)]
		add(&ws.Further, x.witness(0, i))
		add(&ws.Others, x.witness(x.Samples.Count-1, i+1))
	}
	for _, list := range [][]Witness{ws.Origins, ws.Latest, ws.Further, ws.Others} {
		slices.SortStableFunc(list, func(a, b Witness) int { return cmp.Compare(a.L, b.L) })
	}
	return ws
}

// Shared returns a few samples that another folder has too, in the same table.
func (st *Stored) Shared(other *Stored, table Ref) (ws []Witness) {
	for _, ours := range st.editions[table] {
		for _, theirs := range other.editions[table] {
			for _, x := range st.extents[ours] {
				for _, y := range other.snapshot.coverage[editionAt{theirs, x.L}] {
					if common, found := x.intersect(y); found && len(ws) < 8 {
						ws = append(ws, common.witness(0, len(ws)), common.witness(common.Samples.Count-1, len(ws)+1))
					}
				}
			}
		}
	}
	return ws
}

// Holds reports whether a table has a sample.
func (st *Stored) Holds(table Ref, w Witness) bool {
	return slices.ContainsFunc(st.editions[table], func(e edition) bool {
		return e.fixedP == (len(w.P) > 0) && st.snapshot.coverage.overlaps(e, w.extent())
	})
}

func (st *Stored) partOf(table Ref, w Witness) (part, bool) {
	for _, e := range st.editions[table] {
		if parts := partsOf(st.snapshot.ledgers, e, func(int64) extent { return w.extent() }); len(parts) > 0 {
			return parts[0], true
		}
	}
	return part{}, false
}

// Ledger returns the folder of the ledger that lists a sample. Once that is
// removed, a run sets all its samples aside and makes them again.
func (st *Stored) Ledger(table Ref, w Witness) string {
	p, found := st.partOf(table, w)
	if !found {
		return ""
	}
	return st.snapshot.folder.path(ledgersDir + "/" + ledgerOf(p.entry.Name))
}

// SampleRows reads a table's rows of one sample, with the columns that they are stored with.
type SampleRows struct {
	cursor *cursor
	files  *shelf
}

// Next returns some of the rows, or nil after the last.
func (r *SampleRows) Next(ctx context.Context) (arrow.Record, error) {
	if more, err := r.cursor.next(ctx); !more {
		return nil, err
	}
	return r.cursor.rec, nil
}

// Close closes the file.
func (r *SampleRows) Close() { r.files.close() }

// Rows returns a reader of a sample that the table holds. It must be closed.
func (st *Stored) Rows(ctx context.Context, table Ref, w Witness) (*SampleRows, error) {
	p, found := st.partOf(table, w)
	if !found {
		return nil, fmt.Errorf("%s does not have %s", table, w)
	}
	of := p.entry.edition()
	if st.shelves[of] == nil {
		st.shelves[of] = st.snapshot.shelf(of)
	}
	taken, err := st.shelves[of].take(ctx, p)
	if err != nil {
		st.shelves[of].close()
		return nil, withCure(err)
	}
	r := &SampleRows{taken[0].cursor(), st.shelves[of]}
	if err := r.cursor.open(ctx, 1); err != nil {
		r.Close()
		return nil, err
	}
	return r, nil
}
