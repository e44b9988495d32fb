package core

import (
	"context"
	"errors"
	"fmt"
	"math"
	"runtime"

	"github.com/percolate/percolate/core/internal/weights"
	"github.com/percolate/percolate/internal/system/pages"
)

// Strategy is a way to find backbones or, for a [Census], clusters. All give the same samples.
type Strategy uint8

// The strategies.
const (
	Auto        Strategy = iota // whichever should be faster
	Incremental                 // the paper's matching with condensation, one element at a time
	Frontier                    // the threshold first, then one search of the spanning cluster
	Scan                        // for a Census: the lattice is labelled anew at each p
	Sweep                       // for a Census: one union-find through all p
)

// String returns the strategy's name in HCL and in tables.
func (s Strategy) String() string {
	switch s {
	case Incremental:
		return "incremental"
	case Frontier:
		return "frontier"
	case Scan:
		return "scan"
	case Sweep:
		return "sweep"
	}
	return "auto"
}

// Options say what an [Engine] computes, and how.
type Options struct {
	Strategy Strategy

	// P lists fixed occupations, in rising order: at each, the elements whose
	// weight is below it are occupied. With none, a sample stops at its threshold.
	// [Seed] needs exactly one. [Wrap] takes none, or +Inf alone, for the torus with every element occupied.
	P []float64
}

// sweepLength is the number of occupations from which one incremental pass
// costs less than a search at each.
const sweepLength = 12

// resolve checks o, and makes Auto's choice.
func (o Options) resolve(l *Lattice) (Options, error) {
	if o.Strategy > Frontier {
		return o, fmt.Errorf("unknown strategy %d", o.Strategy)
	}
	if l.spec.Terminals == None {
		return o, errors.New("a lattice without terminals has no backbone")
	}
	if l.spec.Terminals == Seed {
		return o.resolveSeed(l)
	}
	if o.wholeTorus(l) {
		if o.Strategy == Auto {
			o.Strategy = Frontier
		}
		return o, torusLimit(l)
	}
	if len(o.P) > 0 && l.spec.Terminals == Wrap {
		return o, errors.New("a wrapping backbone is defined only at its threshold, not at fixed p")
	}
	if err := checkOccupations(o.P); err != nil {
		return o, err
	}
	if o.Strategy == Auto {
		o.Strategy = Frontier
		if len(o.P) >= sweepLength && incrementalLimit(l) == nil {
			o.Strategy = Incremental
		}
	}
	if o.Strategy == Incremental {
		return o, incrementalLimit(l)
	}
	return o, frontierLimit(l)
}

func checkOccupations(list []float64) error {
	for i, p := range list {
		if math.IsNaN(p) || i > 0 && p <= list[i-1] {
			return fmt.Errorf("the occupations must rise, but number %d is %v", i, p)
		}
	}
	return nil
}

// solver is a strategy's state. It keeps its buffers from sample to sample, and
// looks at the context often enough to stop within a fraction of a second.
type solver interface {
	detail
	// start turns to a new sample, with nothing occupied.
	start(*weights.Source)
	// toThreshold and toP fill in out, which is blank. Calls of toP follow the
	// engine's list of occupations.
	toThreshold(ctx context.Context, out *Sample) error
	toP(ctx context.Context, p float64, out *Sample) error
}

// Engine finds the backbones of one lattice's samples. It reuses its memory, so
// after the first few a sample allocates nothing. One goroutine may use it at a time.
type Engine struct {
	lattice *Lattice
	options Options
	solver  solver
	source  weights.Source
	sample  Sample
}

// NewEngine returns an engine for l.
func NewEngine(l *Lattice, o Options) (*Engine, error) {
	e := new(Engine)
	if err := e.turnTo(l, o, nil); err != nil {
		return nil, err
	}
	return e, nil
}

// Reset makes e, which may be the zero Engine, an engine for a [Graph] that has only one sample. Its results
// are those of a new engine, but the frontier strategy keeps its memory, and what it knows of the
// thresholds, from one graph to the next. After an error, e must be reset before it is run.
func (e *Engine) Reset(l *Lattice, o Options) error {
	series, ok := e.solver.(*graphSeries)
	if !ok {
		series = newGraphSeries()
	}
	e.solver = nil // any other can then be collected while the next is built
	return e.turnTo(l, o, series)
}

func (e *Engine) turnTo(l *Lattice, o Options, series *graphSeries) (err error) {
	defer pages.Catch(&err)
	if o, err = o.resolve(l); err != nil {
		return err
	}
	e.lattice, e.options, e.sample = l, o, Sample{}
	switch {
	case l.spec.Terminals == Seed:
		e.solver = newSeedSolver(l, l.spec.Distance, o.P[0])
	case o.wholeTorus(l):
		e.solver = &torusSolver{lattice: l, neighbours: newNeighbours(l)}
	case o.Strategy == Incremental:
		e.solver = newIncremental(l, o.P)
	case series != nil && l.spec.Graph != nil:
		series.lattice, series.p, e.solver = l, o.P, series
	default:
		e.solver = fastestFrontier(l)
	}
	return nil
}

// Strategy returns the strategy in use, which is never Auto.
func (e *Engine) Strategy() Strategy { return e.options.Strategy }

// Run makes the sample with these weights, and calls visit at its threshold or
// at each fixed occupation. It stops at visit's first error, or soon after ctx ends.
func (e *Engine) Run(ctx context.Context, w Weights, visit func(*Sample) error) (err error) {
	defer pages.Catch(&err)
	if err := w.check(e.lattice); err != nil {
		return err
	}
	defer runtime.KeepAlive(e) // its large arrays are unmapped once it is unreachable
	w.load(&e.source)
	e.solver.start(&e.source)
	if len(e.options.P) == 0 {
		if err := e.solver.toThreshold(ctx, e.blank(math.NaN())); err != nil {
			return err
		}
		if e.sample.Threshold == 0 {
			e.sample.Threshold = 0 // and not -0, with which it ties
		}
		return visit(&e.sample)
	}
	for _, p := range e.options.P {
		if err := e.solver.toP(ctx, p, e.blank(p)); err != nil {
			return err
		}
		if err := visit(&e.sample); err != nil {
			return err
		}
	}
	return nil
}

func (e *Engine) blank(p float64) *Sample {
	e.sample = Sample{P: p, Threshold: math.NaN(), cut: weights.Cut{Weight: p}, detail: e.solver}
	if math.IsNaN(p) {
		e.sample.cut.Weight = math.Inf(1) // unless there is a threshold
	}
	return &e.sample
}
