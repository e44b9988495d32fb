package report

import (
	"cmp"
	"context"
	"fmt"
	"math"
	"slices"
	"time"

	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/estimates"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Limits that keep the picture cheap, whatever the run was.
const (
	pictureSites    = 4200
	pictureSolids   = 1500   // in space, where each takes several shapes
	pictureThinRods = 15_000 // in a box that is too narrow for fewer
	pictureBonds    = 30_000
	pictureSeconds  = 0.01 // that a sample took, of a lattice that cannot be made smaller
	picturePatience = 10 * time.Second
)

// drawSample pictures sample 0 of the engine that will show best, at a small size that the run need not have.
// If that fails, the page says why.
func (r *findings) drawSample(ctx context.Context, snapshot *store.Snapshot, allowPlugins bool) {
	var best *config.Engine
	bestScore := 0.0
	for _, e := range r.Engines {
		l := r.Lattice(e.Lattice)
		_, resizable := l.Params["sizes"]
		quick := slices.ContainsFunc(r.timing[e.Address], func(t store.Timing) bool { return t.CPUSeconds < pictureSeconds*float64(t.Samples) })
		score := float64(100 - max(l.Facts.Axes-2, 2-l.Facts.Axes))
		if c := estimates.ContinuumOf(l); c.Wired { // which shows the dead ends
			score += 0.5
		} else if c.Bodies == "rods" { // which look best when neither stubby nor hair-thin
			score -= math.Abs(math.Log((1+rodLength(l))/25)) / 20
		}
		switch {
		case e.Kind() != results.Matching && e.Kind() != results.Clusters:
		case l.Facts.Axes == 0:
			r.noSample = fmt.Sprintf("%s gives its sites no positions.", l.Address)
		case !l.Plugin.Builtin() && !allowPlugins:
			r.noSample = fmt.Sprintf("%s comes from an outside plugin. `percolate report --allow-plugins` draws it.", l.Address)
		case !resizable && !quick:
			r.noSample = fmt.Sprintf("%s is too large to draw here. `percolate sample --format png` draws it.", l.Address)
		case score > bestScore:
			best, bestScore = e, score
		}
	}
	if best == nil {
		return
	}
	ctx, cancel := context.WithTimeout(ctx, picturePatience)
	defer cancel()
	l, p := r.Lattice(best.Lattice), r.pictured(best)
	draw := func(engine config.Address, s *results.Sample) (err error) {
		bonds := s.Structure.Lattice.NumBonds()
		if r.seeded = r.grown(best); r.seeded {
			bonds = s.Matching.ClusterBonds
		}
		if c := estimates.ContinuumOf(l); bonds > pictureBonds && (!c.Exists() || c.Wired) { // contacts are not drawn
			return fmt.Errorf("it has %d bonds", bonds)
		}
		var picture scene.Scene
		if c := s.Clusters; c != nil {
			picture, r.census = scene.OfClusters(engine.String(), s, false), &page.Census{Clusters: c.Count, Largest: c.Largest, Second: c.Second}
		} else {
			picture, r.counts = scene.OfSample(engine.String(), s, scene.Clear(s)), s.Matching.Counts
		}
		if r.sample, err = scene.Draw(ctx, picture); err == nil {
			r.sample.Keep()
		}
		return err
	}
	err := run.RemakeSmall(ctx, snapshot, r.Pipeline, best, p, sitesToDraw(l, p), allowPlugins, draw)
	if err != nil && estimates.ContinuumOf(l).Unequal { // the box must hold the largest bodies
		err = run.RemakeSmall(ctx, snapshot, r.Pipeline, best, p, pictureThinRods, allowPlugins, draw)
	}
	if r.noSample = ""; err != nil || ctx.Err() != nil {
		r.sample, r.noSample = nil, fmt.Sprintf("%s is not drawn here: %v. Try `percolate sample --format png`.", best.Lattice, cmp.Or(err, ctx.Err()))
	}
}

// rodLength is the mean, or 0 if a file gives the lengths.
func rodLength(l *config.Lattice) (length float64) {
	physics(l, aspectRatio, &length)
	return length
}

// sitesToDraw returns how many sites the pictured size should have. With stops, they are counted at the first.
func sitesToDraw(l *config.Lattice, p []float64) float64 {
	const lengthsWide = 2.5
	sites, stops := float64(pictureSites), l.Facts.Stops
	if stops == nil {
		return sites
	}
	growth := 1.0
	if p != nil {
		growth = l.Facts.StopFor(p[0]).Sites
	}
	if l.Facts.Bodies && l.Facts.Axes > 2 {
		sites = min(max(pictureSolids, growth*stops[0].P*math.Pow(lengthsWide*rodLength(l), 3)), pictureThinRods)
	}
	return sites / growth
}
