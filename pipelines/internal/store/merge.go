package store

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"maps"
	"math"
	"os"
	"slices"
)

// Merged says what a merge took from one folder.
type Merged struct {
	Dir     string
	Added   int64 // samples, over all engines
	Overlap int64 // samples that were there already
	Left    []Ref // tables that the merged study does not have
}

// Merge copies the samples of results folders into out, which may hold some of the
// study already. Nothing is written unless all are of one experiment. The study is
// that of the folder with the most tables, with the largest budgets of any. The
// caller must close the writer.
func Merge(ctx context.Context, out string, dirs []string) (*Writer, []Merged, error) {
	return folder{root: out}.merge(ctx, dirs)
}

func (f folder) merge(ctx context.Context, dirs []string) (*Writer, []Merged, error) {
	inputs, err := f.readInputs(dirs)
	if err != nil {
		return nil, nil, err
	}
	study, err := jointStudy(inputs)
	if err != nil {
		return nil, nil, err
	}
	w, err := f.open(ctx, *study, Whole)
	if err != nil {
		return nil, nil, err
	}
	var report []Merged
	for _, in := range inputs {
		if in.folder.root == f.root {
			continue
		}
		err := w.exclusively(func() error {
			merged, err := w.absorb(ctx, in)
			report = append(report, merged)
			return err
		})
		if err != nil {
			_ = w.Close() // it repeats err
			return nil, nil, withCure(err)
		}
	}
	return w, report, nil
}

// readInputs reads the folder itself, if it has results, and then each other once.
func (f folder) readInputs(dirs []string) (inputs []*Snapshot, err error) {
	if f.exists(catalogPath) || f.exists(catalogDocument.twin) {
		dirs = slices.Concat([]string{f.root}, dirs)
	}
	var seen []os.FileInfo
	for _, dir := range dirs {
		s, err := Read(dir)
		if err != nil {
			return nil, err
		}
		if len(s.broken) > 0 && dir != f.root {
			return nil, withCure(s.broken[0])
		}
		info, err := os.Stat(dir)
		if err != nil {
			return nil, err
		}
		if !slices.ContainsFunc(seen, func(other os.FileInfo) bool { return os.SameFile(info, other) }) {
			inputs, seen = append(inputs, s), append(seen, info)
		}
	}
	if len(inputs) == 0 {
		return nil, errors.New("there are no folders to merge")
	}
	return inputs, nil
}

// jointStudy returns the study that covers what all the folders ask for.
func jointStudy(inputs []*Snapshot) (*Study, error) {
	lead := slices.MaxFunc(inputs, func(a, b *Snapshot) int { return len(a.Study().Tables()) - len(b.Study().Tables()) })
	study, err := lead.Study().canonical()
	if err != nil {
		return nil, err
	}
	for _, in := range inputs {
		partners, err := partnersIn(lead, in)
		if err != nil {
			return nil, fmt.Errorf("%s and %s cannot be merged:\n%w", lead.folder.root, in.folder.root, err)
		}
		for _, e := range in.Study().Engines {
			study.Engine(partners[e.Address]).widen(e)
		}
	}
	return study, nil
}

// partnersIn returns the address in lead of each stage of another folder.
func partnersIn(lead, other *Snapshot) (map[string]string, error) {
	ours, theirs := lead.Study().wanted(), other.Study().wanted()
	partners := map[string]string{}
	var refusals []error
	for i, partner := range match(theirs, ours) {
		d := theirs[i]
		namesake := findDataset(ours, func(o *dataset) bool { return o.Stage == d.Stage })
		switch {
		case partner == nil && namesake != nil && errors.Join(refusals...) != nil && differOnlyInInput(namesake, d):
		case partner == nil && namesake != nil:
			refusals = append(refusals, fmt.Errorf("%s has other physics: %s", d.Stage, differences(namesake, d, "%s is %s in the first and %s in the second")))
		case partner == nil:
			refusals = append(refusals, fmt.Errorf("the first has no stage with the physics of %s", d.Stage))
		case (len(partner.TablesP) > 0) != (len(d.TablesP) > 0):
			refusals = append(refusals, fmt.Errorf("%s has p in only one of them", d.Stage))
		case (lead.Study().Engine(partner.Stage) == nil) != (other.Study().Engine(d.Stage) == nil):
			refusals = append(refusals, fmt.Errorf("%s is an engine in only one of them", d.Stage))
		default:
			partners[d.Stage] = partner.Stage
			refusals = append(refusals, partner.adoptTables(d))
		}
	}
	return partners, errors.Join(refusals...)
}

// widen raises the engine's budgets to cover another's.
func (e *Engine) widen(other Engine) {
	samples := map[int64]int64{}
	for _, size := range slices.Concat(e.Sizes, other.Sizes) {
		samples[size.L] = max(samples[size.L], size.Samples)
	}
	e.Sizes, e.P = nil, unionP(e.P, other.P)
	for _, l := range slices.Sorted(maps.Keys(samples)) {
		e.Sizes = append(e.Sizes, Size{l, samples[l]})
	}
}

// absorb commits the rows of another folder that the study asks for and lacks.
func (w *Writer) absorb(ctx context.Context, in *Snapshot) (Merged, error) {
	merged := Merged{Dir: in.folder.root}
	theirs, names := in.Study().wanted(), map[string]string{}
	for i, partner := range match(theirs, w.catalog.Study.wanted()) {
		if partner != nil {
			names[theirs[i].Stage] = partner.Stage
		}
	}
	var files []*entry
	for _, table := range in.Study().Tables() {
		ours := Ref{cmp.Or(names[table.Stage], table.Stage), table.Table}
		if !slices.Contains(w.catalog.Study.Tables(), ours) {
			merged.Left = append(merged.Left, table)
		}
		from, to := in.sources[table], w.sources[ours]
		if from == nil || to == nil || names[table.Stage] == "" {
			continue
		}
		written, shares, err := w.copySeries(ctx, in, from.series(), to)
		if files = append(files, written...); err != nil {
			w.folder.discard(files)
			return merged, err
		}
		if to.isSamples() {
			w.addTiming(in.Timing(table.Stage), to.dataset.ID, shares)
			for _, s := range shares {
				merged.Added, merged.Overlap = merged.Added+s.added, merged.Overlap+s.offered-s.added
			}
		}
	}
	if len(files) == 0 {
		return merged, nil
	}
	w.ledger.addDivisions(in.divisions...)
	if err := w.apply(files, nil); err != nil {
		return merged, err
	}
	return merged, w.compact(ctx, crowdedTier)
}

// A share counts the samples of one size that a folder has, and those that are new.
type share struct{ offered, added int64 }

// addTiming adds another folder's timing, in proportion to the samples taken.
func (w *Writer) addTiming(timing []Timing, dataset string, shares map[int64]share) {
	for _, t := range timing {
		if s := shares[t.L]; s.added > 0 {
			part := float64(s.added) / float64(s.offered)
			t.CPUSeconds, t.Samples = part*t.CPUSeconds, max(1, int64(math.Round(part*float64(t.Samples))))
			w.ledger.addTiming(dataset, t)
		}
	}
}

// copySeries writes held files with the rows of a series that a source lacks.
func (w *Writer) copySeries(ctx context.Context, in *Snapshot, from series, to *source) (written []*entry, shares map[int64]share, err error) {
	files, err := in.openSeries(ctx, from, to.asks)
	if err != nil {
		return nil, nil, err
	}
	defer closeAll(files)
	offered, added := map[int64]set{}, map[int64]set{}
	var excerpts []excerpt
	var bytes int64
	for i, d := range files {
		for _, p := range d.Pieces {
			asked, found := p.intersect(to.asked(p.L))
			if !found {
				continue
			}
			offered[p.L] = offered[p.L].union(asked.Samples)
			for _, part := range w.cover(to.series(), asked) {
				excerpts, added[p.L] = append(excerpts, excerpt{d, p, part}), added[p.L].union(part.Samples)
			}
		}
		if bytes += d.Bytes; len(excerpts) > 0 && (bytes >= largeFile || i == len(files)-1) {
			file, err := w.folder.writeExcerpts(ctx, w.name, w.catalog, to.series(), excerpts)
			if err != nil {
				return written, nil, err
			}
			written, excerpts, bytes = append(written, file), nil, 0
		}
	}
	shares = map[int64]share{}
	for l, samples := range offered {
		shares[l] = share{samples.count(), added[l].count()}
	}
	return written, shares, nil
}

// cover returns the parts of x that the writer lacks, and counts them as its own.
func (w *Writer) cover(s series, x extent) []extent {
	w.mu.Lock()
	defer w.mu.Unlock()
	parts := w.coverage.without(s, x)
	for _, part := range parts {
		w.coverage.add(s, part)
	}
	return parts
}
