package run

import (
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// Choice names one sample of a pipeline. What is left out must have only one
// possible value.
type Choice struct {
	Engine string // a name or an address
	Size   int64
	Index  int64
	P      *float64 // any occupation, whether or not the engine lists it

	AllowPlugins bool // start an outside plugin if the lattice needs one
}

// A Specimen is one sample with all that is known of it.
type Specimen struct {
	Engine      config.Address
	Size, Index int64
	Facts       protocol.Facts
	Geometry    *host.Geometry // the lattice, with positions and labels
	Weights     core.Weights
	Sample      *core.Sample
}

// Remake makes one sample again from its seed, and passes it to visit, after
// which it is no longer valid.
func Remake(ctx context.Context, p *config.Pipeline, c Choice, visit func(*Specimen) error) error {
	engine, occupations, err := c.resolve(p)
	if err != nil {
		return exit.With(exit.Usage, err)
	}
	s := newStages(p, c.AllowPlugins)
	defer s.close()
	l, err := s.latticeOf(ctx, engine)
	if err != nil {
		return err
	}
	if err := c.checkP(l.Facts); err != nil {
		return exit.With(exit.Usage, err)
	}
	return remake(ctx, &lane{engine: engine, lattice: l, size: c.Size}, c.Index, occupations, visit)
}

// checkP refuses an occupation that no engine could have on this lattice.
func (c Choice) checkP(lattice protocol.Facts) error {
	switch {
	case c.P == nil:
	case lattice.Terminals == protocol.Wrap:
		return errors.New("a wrapping backbone is defined only at its threshold; leave out --p")
	case lattice.Uniform && (*c.P < 0 || *c.P > 1):
		return fmt.Errorf("--p is a probability, from 0 to 1, not %v", *c.P)
	case lattice.MaxP != 0 && *c.P > lattice.MaxP:
		return fmt.Errorf("the lattice leaves out its elements of weight over %v; lower --p, or raise that limit in its block", lattice.MaxP)
	}
	return nil
}

func remake(ctx context.Context, n *lane, index int64, occupations []float64, visit func(*Specimen) error) error {
	r := rig{lane: n}
	defer r.close()
	weights, err := r.drawAlone(ctx, index, occupations)
	if err != nil {
		return fmt.Errorf("%s, sample %d: %w", n, index, err)
	}
	return r.engine.Run(ctx, weights, func(sample *core.Sample) error {
		return visit(&Specimen{n.engine.Address, n.size, index, n.lattice.Facts, r.geometry, weights, sample})
	})
}

// drawAlone readies a new rig for one sample, if that fits in memory. A folder
// may well come from a larger machine.
func (r *rig) drawAlone(ctx context.Context, index int64, p []float64) (core.Weights, error) {
	shared, own, err := r.lane.lattice.Memory(r.lane.size, r.lane.options(p))
	if grant := resources.Granted(); err == nil && shared+own > grant.Memory {
		err = fmt.Errorf("it needs %s, but %s grants %s", resources.FormatBytes(shared+own), grant.MemoryFrom, resources.FormatBytes(grant.Memory))
	}
	if err == nil {
		err = r.prepare(ctx, p)
	}
	if err != nil {
		return core.Weights{}, err
	}
	return r.draw(index)
}

// resolve fills in the size, and returns the engine and its one occupation, if any.
func (c *Choice) resolve(p *config.Pipeline) (*config.Engine, []float64, error) {
	engine, err := findEngine(p, c.Engine)
	if err != nil {
		return nil, nil, err
	}
	var sizes []int64
	for _, size := range p.Lattice(engine.Lattice).Sizes {
		sizes = append(sizes, size.L)
	}
	if c.Size == 0 && len(sizes) == 1 {
		c.Size = sizes[0]
	}
	switch {
	case !slices.Contains(sizes, c.Size):
		return nil, nil, fmt.Errorf("--size must be one of the sizes of %s: %s", engine.Lattice, strings.Trim(fmt.Sprint(sizes), "[]"))
	case c.Index < 0:
		return nil, nil, errors.New("--index counts from 0")
	case c.P != nil && (math.IsNaN(*c.P) || math.IsInf(*c.P, 0)):
		return nil, nil, errors.New("--p must be a finite number")
	case c.P != nil:
		return engine, []float64{*c.P}, nil
	case len(engine.P) > 1:
		return nil, nil, fmt.Errorf("%s has %d values of p, from %v to %v; choose one with --p",
			engine.Address, len(engine.P), engine.P[0], engine.P[len(engine.P)-1])
	}
	return engine, engine.P, nil
}

func findEngine(p *config.Pipeline, name string) (*config.Engine, error) {
	if name == "" && len(p.Engines) == 1 {
		return p.Engines[0], nil
	}
	const prefix = string(config.KindEngine) + "."
	address, _ := config.ParseTableAddress(prefix + strings.TrimPrefix(name, prefix)) // a bad one names no engine
	if engine := p.Engine(address.Stage); engine != nil {
		return engine, nil
	}
	var names []string
	for _, e := range p.Engines {
		names = append(names, shellWord(strings.TrimPrefix(e.Address.String(), prefix)))
	}
	if len(names) == 0 {
		return nil, errors.New("the pipeline has no engine")
	}
	return nil, fmt.Errorf("--engine must be one of: %s", strings.Join(names, " "))
}
