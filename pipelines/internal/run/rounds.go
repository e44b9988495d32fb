package run

import (
	"context"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"math"
	"path/filepath"
	"slices"
	"strings"

	"golang.org/x/sys/unix"

	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
	"github.com/percolate/percolate/pipelines/internal/target"
)

// ErrNextRound ends a run that makes no samples, once it has recorded the budget of another round.
var ErrNextRound = errors.New("the next round's budget is recorded, and a run or its shards will make it")

// CheckTargets refuses a quantity that an observable is known not to estimate.
func CheckTargets(ctx context.Context, p *config.Pipeline, targets []target.Target) error {
	s := newStages(p, true)
	defer s.close()
	return s.checkTargets(ctx, targets)
}

// checkTargets reduces no samples at all, for which a built-in observable still names its estimates.
func (s *stages) checkTargets(ctx context.Context, targets []target.Target) error {
	if len(targets) == 0 {
		return nil
	}
	study, err := s.study(ctx)
	if err != nil {
		return err
	}
	blank, err := store.Blank(study)
	if err != nil {
		return err
	}
	for _, t := range targets {
		only := []string{t.Observable.String()}
		if slices.ContainsFunc(stale(blank, only), func(r *reduction) bool { return study.ReducerCode[r.Address] != "" }) ||
			!s.Observable(t.Observable).Plugin.Builtin() || s.reduce(ctx, blank, only, 1, &notes{to: io.Discard}) != nil {
			continue // the first round will tell
		}
		if err := t.Check(ctx, blank); exit.Code(err) == exit.Usage {
			return err
		}
	}
	return ctx.Err()
}

// A review is where a study stands with its targets.
type review struct {
	target.Study
	file     *config.Pipeline
	aim      *store.Aim // that the study was made under, or nil
	outlooks []target.Outlook
}

// review looks at the targets in a snapshot of these stages, whose observables must be reduced.
func (s *stages) review(ctx context.Context, file *config.Pipeline, aim *store.Aim, snapshot *store.Snapshot, targets []target.Target) (*review, error) {
	slots, err := s.slotsOf(ctx, file)
	if err != nil {
		return nil, err
	}
	v := &review{Study: target.Study{Pipeline: s.Pipeline, Slots: slots, Rounds: roundsOf(aim, file, targets)}, file: file, aim: aim}
	for _, slot := range slots {
		asked := samplesBySize(s.Lattice(slot.Lattice).Sizes)[slot.L]
		v.Asked, v.Have = append(v.Asked, asked), append(v.Have, min(asked, s.usable(snapshot, slot)))
	}
	for _, t := range targets {
		outlook, err := v.Assess(ctx, snapshot, t)
		if err != nil {
			return nil, err
		}
		v.outlooks = append(v.outlooks, outlook)
	}
	return v, nil
}

// usable returns the most samples that an engine has of a slot.
func (s *stages) usable(snapshot *store.Snapshot, slot target.Slot) (samples int64) {
	for _, e := range s.Engines {
		for _, size := range snapshot.Progress(store.Ref{Stage: e.Address.String(), Table: e.Tables()[0]}) {
			if e.Lattice == slot.Lattice && size.L == slot.L {
				samples = max(samples, size.Usable)
			}
		}
	}
	return samples
}

// roundsOf returns the rounds made so far. Other targets, or another budget in the file, count afresh.
func roundsOf(aim *store.Aim, file *config.Pipeline, targets []target.Target) []store.Round {
	if aim == nil || !slices.Equal(aim.Targets, spellTargets(targets)) {
		return nil
	}
	for _, l := range file.Lattices {
		if slices.ContainsFunc(aim.Extensions, func(x store.Extension) bool { return x.IsOf(l, file) && !slices.Equal(x.File, l.Sizes) }) {
			return nil
		}
	}
	return aim.Rounds
}

func spellTargets(targets []target.Target) (texts []string) {
	for _, t := range targets {
		texts = append(texts, t.Text())
	}
	return texts
}

// budgets returns the next round's and the last one's, for all targets together. One that is out of reach asks for no more.
func (v *review) budgets() (next, goal target.Budget) {
	next, goal = v.Asked, v.Asked
	for _, o := range v.outlooks {
		next, goal = next.Cover(o.Next), goal.Cover(o.Goal)
	}
	return next, goal.Cover(next)
}

// raisedTo returns the aim of a further round with this budget.
func (v *review) raisedTo(budget target.Budget) *store.Aim {
	ended := store.Round{Cost: v.Slots.Cost(v.Asked), Errors: map[string]float64{}}
	aim := &store.Aim{Extensions: extensions(v.aim, v.file, v.Slots, budget)}
	for _, o := range v.outlooks {
		if aim.Targets = append(aim.Targets, o.Text()); !math.IsNaN(o.Measured) {
			ended.Errors[o.Name()] = o.Measured
		}
	}
	aim.Rounds = append(slices.Clip(v.Rounds), ended)
	return aim
}

// String says in one line how a round has ended, and what comes next.
func (v *review) String() string {
	var errs []string
	for _, o := range v.outlooks {
		errs = append(errs, standing(o))
	}
	line := fmt.Sprintf("Round %d: %s.", len(v.Rounds)+1, strings.Join(errs, "; "))
	next, goal := v.budgets()
	if slices.Equal(next, v.Asked) {
		return line
	}
	samples, largest := int64(0), int64(0)
	for i, n := range next {
		if samples += n; n > v.Asked[i] {
			largest = max(largest, v.Slots[i].L)
		}
	}
	line += fmt.Sprintf(" Going on to %s, up to L = %d", countSamples(samples), largest)
	if !slices.ContainsFunc(v.outlooks, func(o target.Outlook) bool { return o.State == target.Uncertain }) {
		line += fmt.Sprintf("; the end is forecast at %s times the cost so far", target.Factor(v.Slots.Cost(goal)/v.Slots.Cost(v.Asked)))
	}
	return line + "."
}

// standing words an estimate's error beside its target.
func standing(o target.Outlook) string {
	text := fmt.Sprintf("%s has ±%.3g", o.Name(), o.Measured)
	switch {
	case math.IsNaN(o.Measured):
		text = o.Name() + " has no number"
	case o.Typical > 0 && !math.IsInf(o.Typical, 0) && o.Typical != o.Measured:
		text += fmt.Sprintf(" (typically ±%.3g)", o.Typical)
	}
	if o.State == target.Met {
		return fmt.Sprintf("%s, which meets ±%g", text, o.Error)
	}
	if o.State == target.Unreachable {
		return fmt.Sprintf("%s, and ±%g is out of reach", text, o.Error)
	}
	return fmt.Sprintf("%s, and is to have ±%g", text, o.Error)
}

// failure says which targets cannot be reached, or is nil.
func (v *review) failure() (err error) {
	for _, o := range v.outlooks {
		if o.State == target.Unreachable {
			err = errors.Join(err, fmt.Errorf("%s cannot be brought to ±%g. %s", o.Name(), o.Error, strings.TrimSuffix(o.Note, ".")))
		}
	}
	return err
}

// weigh ends a round, and sets r.next if another is to follow. A verdict is the reason why none can.
func (r *run) weigh(ctx context.Context, snapshot *store.Snapshot) (verdict, err error) {
	v, err := r.review(ctx, r.file, r.aim, snapshot, r.Targets)
	if err != nil {
		return nil, err
	}
	fmt.Fprintln(r.Stderr, v)
	next, _ := v.budgets()
	if slices.Equal(next, v.Asked) {
		return v.failure(), nil
	}
	// The machine may refuse a round, but never chooses another.
	aim := v.raisedTo(next)
	if err := errors.Join(r.checkMemory(ctx, aim), r.checkDisk(float64(next.Samples())/float64(v.Asked.Samples())-1)); err != nil {
		return fmt.Errorf("the next round does not fit here: %w", err), ctx.Err()
	}
	r.next = aim
	return nil, nil
}

// checkMemory refuses an added size of which one sample cannot be begun.
func (r *run) checkMemory(ctx context.Context, aim *store.Aim) error {
	s := r.with(Extended(r.file, aim))
	for _, e := range s.Engines {
		l, err := s.latticeOf(ctx, e)
		if err != nil {
			return err
		}
		n := lane{engine: e, lattice: l, size: l.block.Sizes[len(l.block.Sizes)-1].L}
		need, err := n.memory(e.P)
		if err != nil {
			return fmt.Errorf("%s: %w", &n, err)
		}
		if need.Total() > r.Grant.Memory {
			return fmt.Errorf("%s needs about %s, but %s allows %s; give it more memory, or the fit a max_size",
				&n, resources.FormatBytes(need.Total()), r.Grant.MemoryFrom, resources.FormatBytes(r.Grant.Memory))
		}
	}
	return nil
}

// checkDisk refuses to let the folder's tables grow by so many times their size, if there is no room for that.
func (r *run) checkDisk(growth float64) error {
	var disk unix.Statfs_t
	if unix.Statfs(r.Dir, &disk) != nil || disk.Blocks == 0 {
		return nil //nolint:nilerr // not every file system tells
	}
	var used int64
	_ = filepath.WalkDir(filepath.Join(r.Dir, "tables"), func(_ string, entry fs.DirEntry, err error) error {
		if err == nil {
			if info, err := entry.Info(); err == nil {
				used += info.Size()
			}
		}
		return nil // what cannot be seen is not counted
	})
	if need, free := growth*float64(used), float64(disk.Bavail)*float64(disk.Bsize); need > free {
		return fmt.Errorf("it would add about %s to %s, whose disk has %s free", resources.FormatBytes(int64(need)), r.Dir, resources.FormatBytes(int64(free)))
	}
	return nil
}

// record writes the next round's budget into the folder, and makes none of it.
func (r *run) record(ctx context.Context) error {
	study, err := r.study(ctx)
	if err != nil {
		return Stopped(ctx, err)
	}
	study.Aim, study.MakesNoSamples = r.aim, true
	writer, err := store.Open(ctx, r.Dir, study, r.Shard)
	if err == nil {
		err = writer.Close()
	}
	if err != nil {
		return Stopped(ctx, err)
	}
	return exit.With(exit.Resumable, fmt.Errorf("%w: %s in all", ErrNextRound, countSamples(samplesOf(r.Pipeline))))
}
