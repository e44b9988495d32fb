package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"slices"
	"strings"
	"time"

	"github.com/apache/arrow/go/v17/arrow"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// An audit makes stored samples of one engine again, and compares them. People
// forget to raise a version, and edit files that no hash covers, so only this
// shows that a folder's samples and today's are of one experiment.
type audit struct {
	*stages
	engine *config.Engine
	stored *store.Stored
	tables []store.Ref // those to compare

	worker *worker
	rig    rig

	differences
	compared []store.Witness
	took     time.Duration
	unsteady []place // what an outside plugin does not make the same twice
}

// newAudit returns one of the tables that are stored, and whose stages are configured. It must be closed.
func (s *stages) newAudit(e *config.Engine, stored *store.Stored) *audit {
	a := &audit{stages: s, engine: e, stored: stored}
	for _, table := range stored.Tables(e.Address.String()) {
		if table.Stage == e.Address.String() || s.observables[addressOf(table.Stage)] != nil {
			a.tables = append(a.tables, table)
		}
	}
	a.worker = s.newWorker(func(ref store.Ref) []string {
		table, _ := tables.Find(e.Kind().Tables(results.LayoutOf(s.lattices[e.Lattice].Facts, e.P)), ref.Table)
		return table.Names()
	})
	return a
}

func addressOf(stage string) config.Address {
	address, _ := config.ParseTableAddress(stage) // the store has checked it
	return address.Stage
}

func (a *audit) close() {
	a.worker.close()
	a.rig.close()
}

// notHere says why a sample cannot be made on this machine, or by this pipeline.
type notHere struct{ error }

// compare makes a sample again, and adds its differences to ds.
func (a *audit) compare(ctx context.Context, w store.Witness, ds *differences) error {
	task := store.Task{Engine: a.engine.Address.String(), L: w.L, Samples: store.Range{First: w.Index, Step: 1, Count: 1}, P: w.P}
	comparers := map[store.Ref]*comparer{}
	for _, table := range a.tables {
		if a.stored.Holds(table, w) {
			task.Tables, comparers[table] = append(task.Tables, table), ds.comparer(table, w, a.stored.Rows(ctx, table, w))
			defer comparers[table].stop()
		}
	}
	if err := a.turnTo(ctx, w); err != nil || task.Tables == nil {
		return err
	}
	_, err := a.worker.do(ctx, &job{lane: a.rig.lane, task: task, rig: &a.rig}, func(table store.Ref, rows arrow.Record) error {
		if c := comparers[table]; c != nil {
			return c.add(rows)
		}
		return nil
	})
	for _, table := range task.Tables {
		if err == nil {
			err = comparers[table].finish()
		}
	}
	if err != nil { // rows may be left in its buffers
		a.close()
		a.worker = a.newWorker(a.worker.columns)
	}
	return err
}

// turnTo readies the rig for a sample, whose size the pipeline may no longer ask for.
func (a *audit) turnTo(ctx context.Context, w store.Witness) (err error) {
	if a.rig.lane == nil || a.rig.lane.size != w.L {
		a.rig.close()
		l := a.lattices[a.engine.Lattice]
		if !slices.ContainsFunc(l.Sizes, func(s protocol.Size) bool { return s.L == w.L }) {
			if l, err = l.atSize(ctx, w.L); err != nil {
				return notHere{fmt.Errorf("%s no longer has size %d", a.engine.Lattice, w.L)}
			}
		}
		a.rig = rig{lane: &lane{engine: a.engine, lattice: l, size: w.L}}
	}
	if a.rig.runner == nil || !slices.Equal(w.P, a.rig.runner.Settings.P) {
		if err := a.rig.lane.fitsAlone(w.P); err != nil {
			return notHere{fmt.Errorf("size %d: %w", w.L, err)}
		}
	}
	return nil
}

// seconds returns the engine's CPU time for a sample, judging by the nearest size that was timed.
func (a *audit) seconds(size int64) (seconds float64) {
	l := a.lattices[a.engine.Lattice]
	for i, t := range a.stored.Timing(a.engine.Address.String()) {
		if t.Samples > 0 && (i == 0 || t.L <= size) {
			seconds = t.CPUSeconds / float64(t.Samples) * l.volume(size) / l.volume(t.L)
		}
	}
	return seconds
}

// A budget is the seconds that an audit may take.
type budget struct {
	first   float64 // for one sample, if the timing table says that it takes no longer
	origins float64 // for a sample of each origin, and the latest
	others  float64 // for more than those
	shard   store.Shard
}

// budgetBeside returns the budget of one of so many engines, beside work of so many seconds.
func budgetBeside(work float64, engines int) budget {
	return budget{first: max(5, work/10), origins: max(2, work/50), others: max(0.2/float64(engines), min(work/200, 5)), shard: store.Whole}
}

// originsPerShard keeps the checks of a thousand shards from growing with the square of their number.
const originsPerShard = 8

// run compares as many samples as the budget allows. It returns what it had to leave out, if that matters.
func (a *audit) run(ctx context.Context, b budget) (unchecked string, err error) {
	ws := a.stored.Witnesses(a.engine.Address.String())
	if len(ws.Doubted) > 0 {
		b.first, b.origins = forever, forever
	} else if n := len(ws.Origins); b.shard != store.Whole && n > originsPerShard {
		// After the cheapest, each shard takes others.
		from := 1 + int(b.shard.Index)*(originsPerShard-1)%(n-originsPerShard+1)
		ws.Origins, ws.Latest = slices.Concat(ws.Origins[:1], ws.Origins[from:from+originsPerShard-1]), ws.Latest[:min(len(ws.Latest), 1)]
	}
	needed, left := len(ws.Doubted)+len(ws.Origins), 0
	began, last := time.Now(), 0.0 // seconds for a unit of volume, with the measures'
	for i, w := range slices.Concat(ws.Doubted, ws.Origins, ws.Latest, ws.Others) {
		volume := a.lattices[a.engine.Lattice].volume(w.L)
		expected, limit := max(a.seconds(w.L), last*volume), b.origins
		if len(a.compared) == 0 {
			limit = b.first
		} else if i >= needed+len(ws.Latest) {
			limit = b.others
		}
		var why error = notHere{fmt.Errorf("one takes about %s", time.Duration(expected*float64(time.Second)).Round(time.Millisecond))}
		if now := time.Now(); now.Sub(began).Seconds()+expected <= limit {
			if why = a.compare(ctx, w, &a.differences); why == nil {
				const overhead = 0.1 // seconds, which do not grow with the size
				a.compared, last = append(a.compared, w), max(0, time.Since(now).Seconds()-overhead)/volume
				continue
			}
		}
		_, skipped := errors.AsType[notHere](why)
		if _, damaged := errors.AsType[*store.Damage](why); !skipped && !damaged { // damage is named, and made good, elsewhere
			return "", fmt.Errorf("a stored sample could not be made again, to compare it: %w", why)
		} else if skipped && i < needed {
			left, unchecked = left+1, why.Error()
		}
	}
	switch a.took = time.Since(began); {
	case left == 0:
	case len(a.compared) == 0:
		unchecked = "no sample was made again, since " + unchecked
	default:
		unchecked = fmt.Sprintf("%d of its %d shards and merged folders had no sample made again, since %s", left, needed, unchecked)
	}
	return unchecked, a.findUnsteady(ctx)
}

const forever = 1e18

// plugin returns that behind a stage's samples.
func (a *audit) plugin(stage string) config.Plugin {
	if o := a.Observable(addressOf(stage)); o != nil {
		return o.Plugin
	}
	return a.Lattice(a.engine.Lattice).Plugin
}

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

// configure readies an engine's lattice, and the measures behind some tables. It
// says why any of the measures cannot be.
func (s *stages) configure(ctx context.Context, e *config.Engine, refs []store.Ref) (failed map[string]error, err error) {
	if _, err := s.latticeOf(ctx, e); err != nil {
		return nil, err
	}
	failed = map[string]error{}
	for _, table := range refs {
		if table.Stage != e.Address.String() && failed[table.Stage] == nil {
			if _, err := s.observable(ctx, addressOf(table.Stage)); err != nil {
				failed[table.Stage] = err
			}
		}
	}
	return failed, nil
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

// ofLattice lists the engine's columns that the lattice and its weights decide alone.
var ofLattice = []string{"elements", "lattice_bonds", "lattice_sites"}

// culprit names the stage that makes a table otherwise than it did.
func (a *audit) culprit(stage string, found []*difference) string {
	plugin := a.plugin(stage)
	switch {
	case stage != a.engine.Address.String():
	case !plugin.Builtin() || slices.ContainsFunc(found, func(d *difference) bool { return slices.Contains(ofLattice, d.column) }):
		stage = a.engine.Lattice.String()
	default:
		return fmt.Sprintf("%s, or the weights of %s,", stage, a.engine.Lattice)
	}
	if plugin.Builtin() {
		return stage
	}
	return fmt.Sprintf("%s (`%s`)", stage, strings.Join(plugin.Command, " "))
}

// A mismatch says that stored samples are not those that are made now, with the cures.
type mismatch struct {
	text  string
	first []*difference // of each stage
}

func (m *mismatch) Error() string { return m.text }

// verdict returns a [mismatch] if the audit found a change.
func (a *audit) verdict() error {
	found := a.steady()
	if len(found) == 0 {
		return nil
	}
	m, lines := new(mismatch), []string{a.stored.Dir() + " has other samples than are made now:"}
	for i, d := range found {
		if !slices.ContainsFunc(found[:i], func(e *difference) bool { return e.table.Stage == d.table.Stage }) {
			m.first = append(m.first, d)
			lines = append(lines, fmt.Sprintf("%s differs: %s", a.culprit(d.table.Stage, found), d.describe("was %s and is now %s")))
		}
	}
	d := found[0]
	switch {
	case a.plugin(d.table.Stage).Builtin():
		lines = append(lines, "It is built in, so a processor computes wrongly, here or where the samples were made, or another percolate did. Try another machine, or use another folder")
	case d.table.Stage == a.engine.Address.String():
		lines = append(lines, "Undo the change to the plugin, or to a file that it imports or reads. To keep it, use another folder, or raise the plugin's version and give the engine and its measures new names")
	default:
		lines = append(lines, "Undo the change to the plugin, or to a file that it imports or reads. To keep it, use another folder, or raise the plugin's version and give the stage a new name")
	}
	// One shard may be the odd one out.
	var odd []string
	for _, e := range found {
		odd = append(odd, a.stored.Ledger(e.table, e.witness))
	}
	slices.Sort(odd)
	if odd = slices.Compact(odd); slices.ContainsFunc(a.compared, func(w store.Witness) bool {
		return a.stored.Holds(d.table, w) && !slices.Contains(odd, a.stored.Ledger(d.table, w))
	}) {
		lines = append(lines, "Other shards agree. To have a run make all the samples of those that differ again, remove "+strings.Join(odd, " "))
	}
	m.text = strings.Join(lines, "\n")
	return m
}
