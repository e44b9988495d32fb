package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/percolate/percolate/core/internal/census"
	"github.com/percolate/percolate/core/internal/frontier"
	"github.com/percolate/percolate/core/internal/search"
	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// CensusOptions say what a [Census] counts, and how.
type CensusOptions struct {
	Strategy Strategy // Auto, Scan or Sweep

	// P lists at least one occupation, in rising order: at each, the elements
	// whose weight is below it are occupied.
	P []float64

	// Structure asks for the bridges and blocks too, which take a search at each p.
	Structure bool
}

// scansPerSweep is the number of occupations from which a sweep costs less than a scan at each.
const scansPerSweep = 8

// resolve checks o, and makes Auto's choice.
func (o CensusOptions) resolve(l *Lattice) (CensusOptions, error) {
	switch {
	case o.Strategy != Auto && o.Strategy != Scan && o.Strategy != Sweep:
		return o, fmt.Errorf("a census has no strategy %v", o.Strategy)
	case l.spec.Terminals != Wrap && l.spec.Terminals != None:
		return o, errors.New("a census needs a lattice without terminals: under wrap, or none")
	case len(o.P) == 0:
		return o, errors.New("a census needs at least one occupation")
	case len(o.P) > census.MaxLevels && o.Strategy == Sweep:
		return o, fmt.Errorf("a sweep takes up to %d occupations, not %d", census.MaxLevels, len(o.P))
	case l.siteNumbers > frontier.MaxSites:
		return o, fmt.Errorf("the lattice has %d sites, and the limit is %d", l.siteNumbers, frontier.MaxSites)
	case l.mostTurns() > math.MaxUint32:
		return o, errors.New("the windings round an axis add up to more than the limit of 2^32")
	case o.Structure && structureLimit(l) != nil:
		return o, structureLimit(l)
	}
	if o.Strategy == Auto {
		o.Strategy = Scan
		if scansPerSweep <= len(o.P) && len(o.P) <= census.MaxLevels {
			o.Strategy = Sweep
		}
	}
	return o, checkOccupations(o.P)
}

// Census counts every cluster of one lattice's samples, under [Wrap] or [None]. It reuses its
// memory, so after the first few a sample allocates nothing. One goroutine may use it at a time.
type Census struct {
	lattice *Lattice
	options CensusOptions
	source  weights.Source

	occupation *census.Occupation
	scan       census.Scan
	sweep      census.Sweep   // unused unless that is the strategy
	bridges    search.Bridges // unused without Structure

	clusters       Clusters
	sizes          []SizeCount
	drawn, scanned bool // at its p
}

// NewCensus returns a census of l.
func NewCensus(l *Lattice, o CensusOptions) (*Census, error) {
	c := new(Census)
	if err := c.Reset(l, o); err != nil {
		return nil, err
	}
	return c, nil
}

// Reset makes c, which may be the zero Census, a census of l in the memory that it has. It is for
// a [Graph] that has only one sample. After an error, c must be reset before it is run.
func (c *Census) Reset(l *Lattice, o CensusOptions) (err error) {
	defer pages.Catch(&err)
	if o, err = o.resolve(l); err != nil {
		return err
	}
	c.lattice, c.options, c.occupation = l, o, census.NewOccupation(l.counted())
	if c.scan.Fit(c.occupation); o.Strategy == Sweep {
		c.sweep.Fit(c.occupation, o.P)
	}
	if o.Structure {
		c.bridges.Fit(l.searchSize())
	}
	return nil
}

// Strategy returns the strategy in use, which is never Auto.
func (c *Census) Strategy() Strategy { return c.options.Strategy }

// Run makes the sample with these weights, and calls visit at each occupation.
// It stops at visit's first error, or soon after ctx ends.
func (c *Census) Run(ctx context.Context, w Weights, visit func(*Clusters) error) (err error) {
	defer pages.Catch(&err)
	if err := w.check(c.lattice); err != nil {
		return err
	}
	defer runtime.KeepAlive(c) // its large arrays are unmapped once it is unreachable
	if w.load(&c.source); c.options.Strategy == Sweep {
		err = c.sweep.Start(ctx, &c.source)
	}
	for i := 0; i < len(c.options.P) && err == nil; i++ {
		if err = c.count(ctx, c.options.P[i]); err == nil {
			err = visit(&c.clusters)
		}
	}
	return err
}

func (c *Census) count(ctx context.Context, p float64) (err error) {
	out := &c.clusters
	*out, c.drawn, c.scanned = Clusters{P: p, census: c}, false, false
	if c.options.Strategy == Sweep {
		out.Step, err = c.sweep.Next(ctx)
		out.sum(&c.sweep.Tally)
	} else if err = c.label(ctx); err == nil {
		out.sum(&c.scan.Tally)
	}
	if err != nil || !c.options.Structure {
		return err
	}
	return c.measureStructure(ctx)
}

// draw brings the occupation to the current p.
func (c *Census) draw(ctx context.Context) error {
	if c.drawn {
		return nil
	}
	c.drawn = true
	return c.occupation.Draw(ctx, &c.source, c.clusters.P)
}

// label brings the scan to the current p.
func (c *Census) label(ctx context.Context) (err error) {
	if c.scanned {
		return nil
	}
	if c.scanned, err = true, c.draw(ctx); err == nil {
		c.clusters.Step, err = c.scan.Run(ctx)
	}
	return err
}
