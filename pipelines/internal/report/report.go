package report

import (
	"context"
	"fmt"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/system/version"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// New makes the report of a snapshot, from the reductions that are current. It
// starts one plugin, for the picture: an outside one only if allowPlugins is set.
func New(ctx context.Context, snapshot *store.Snapshot, allowPlugins bool) (*page.Report, error) {
	r, err := read(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	r.drawSample(ctx, snapshot, allowPlugins)
	return r.report(), ctx.Err()
}

func (r *findings) datedNote() string {
	return fmt.Sprintf("These are the stored fits and summaries of a run of percolate %s. This version, %s, may give others. "+
		"To make them afresh from the same samples, use “percolate run --reduce-only” on the same file and folder.", r.version, version.String())
}

func (r *findings) report() *page.Report {
	p := &page.Report{Title: strings.TrimSuffix(filepath.Base(r.File), ".hcl"), Counts: r.counts, Census: r.census, Seeded: r.seeded, NoSample: r.noSample}
	r.leading = nil
	for _, e := range r.Engines {
		switch s := r.engineSection(e); {
		case s.Figures == nil:
		case estimates.AllClusters(e):
			p.Censuses = append(p.Censuses, s)
		case r.grown(e):
			p.Grown = append(p.Grown, s)
		default:
			p.Engines = append(p.Engines, s)
		}
	}
	if r.sample != nil {
		p.Sample = &page.Figure{Name: "sample", Drawing: r.sample}
	}
	// What a user's own plugins found comes first.
	slices.SortStableFunc(r.Observables, func(a, b *config.Observable) int {
		return min(len(b.Plugin.Command), 1) - min(len(a.Plugin.Command), 1)
	})
	links := map[config.Address]string{}
	for i, o := range r.Observables {
		s := &page.Section{Title: o.Address.String(), Subtitle: o.Plugin.Name + " of " + inputsOf(o), Prefix: o.Address.Path()}
		if s.Show(r.results(o)); s.Figures != nil || s.Summary != nil {
			s.ID = fmt.Sprintf("observable-%d", i+1)
			p.Observables, links[o.Address] = append(p.Observables, s), s.ID
		}
	}
	r.leadBySweeps(p.Observables)
	p.Observables, p.Engines, p.Grown, p.Censuses = r.byBlock(p.Observables), r.byBlock(p.Engines), r.byBlock(p.Grown), r.byBlock(p.Censuses)
	p.Leading = r.leading
	r.addEstimates(p, links)
	foldRefusals(p)
	joinRefusals(p)
	if r.dated {
		p.Dated = r.datedNote()
	}
	r.addMethods(p)
	r.addSetup(p)
	p.Notes = r.notes
	return p
}
