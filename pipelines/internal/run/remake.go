package run

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Choice names one sample of a pipeline. What is left out must have only one
// possible value.
type Choice struct {
	Engine string // a name or an address
	Size   int64
	Index  int64
	P      *float64 // any occupation, whether or not the engine lists it

	AllowPlugins bool            // start an outside plugin if the lattice needs one
	Folder       *store.Snapshot // if not nil, its samples must be those that are made now
}

// A Visitor is given a sample that was made again, which is valid during the call.
type Visitor func(engine config.Address, s *results.Sample) error

// Remake makes one sample again from its seed.
func Remake(ctx context.Context, p *config.Pipeline, c Choice, visit Visitor) error {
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
	if err := c.checkP(engine, l.Facts); err != nil {
		return exit.With(exit.Usage, err)
	}
	if c.Folder != nil {
		if err := s.auditShown(ctx, engine, c.Folder, store.Witness{L: c.Size, Index: c.Index, P: occupations}, 1); err != nil {
			return err
		}
	}
	return remake(ctx, &lane{engine: engine, lattice: l, size: c.Size}, c.Index, occupations, visit)
}

// auditShown refuses to show a sample as a folder's, if the engine's tables there have
// another. In place of one that they lack, it takes their cheapest, if that takes at most so many seconds.
func (s *stages) auditShown(ctx context.Context, e *config.Engine, folder *store.Snapshot, shown store.Witness, seconds float64) (err error) {
	a := s.newAudit(e, folder.Stored(folder.Study()))
	defer a.close()
	if slices.ContainsFunc(a.tables, func(table store.Ref) bool { return a.stored.Holds(table, shown) }) {
		err = a.compare(ctx, shown, &a.differences)
	} else {
		_, err = a.run(ctx, budget{first: seconds, shard: store.Whole})
	}
	if _, skipped := errors.AsType[notHere](err); err != nil && !skipped {
		return err
	}
	if found := a.significant(); len(found) > 0 {
		err := fmt.Errorf("%s no longer makes the samples of %s: %s. Undo any change to its plugin; the HCL file in place of the folder gives what is made now",
			a.culprit(e.Address.String(), found), a.stored.Dir(), found[0].describe("was %s and is now %s"))
		if hint := a.threadsHint(e.Address.String()); hint != "" {
			return fmt.Errorf("%w\n%s", err, hint)
		}
		return err
	}
	return nil
}

// RemakeSmall is Remake for sample 0 of the largest size that has at most so many
// sites. If the lattice has no such size, it is asked for one. There is one occupation,
// or none for the threshold.
func RemakeSmall(ctx context.Context, folder *store.Snapshot, p *config.Pipeline, engine *config.Engine, occupations []float64, sites float64, allowPlugins bool, visit Visitor) error {
	s := newStages(p, allowPlugins)
	defer s.close()
	l, err := s.latticeOf(ctx, engine)
	if err != nil {
		return err
	}
	size := slices.MinFunc(l.Sizes, func(a, b protocol.Size) int { return cmp.Compare(a.L, b.L) }).L
	for _, other := range l.Sizes {
		if l.volume(other.L) <= sites {
			size = max(size, other.L)
		}
	}
	if l, size, err = l.shrunk(ctx, size, sites); err != nil {
		return err
	}
	if volume := l.volume(size); volume > 2*sites {
		return fmt.Errorf("its smallest size has %.0f sites", volume)
	}
	if err := s.auditShown(ctx, engine, folder, store.Witness{L: size, P: occupations}, 0.05); err != nil {
		return err
	}
	return remake(ctx, &lane{engine: engine, lattice: l, size: size}, 0, occupations, visit)
}

// checkP refuses an occupation that no engine could have on this lattice.
func (c Choice) checkP(engine *config.Engine, lattice protocol.Facts) error {
	switch {
	case c.P == nil:
	case lattice.Terminals == protocol.Wrap && engine.Kind() == results.Matching:
		return errors.New("a wrapping backbone is defined only at its threshold; leave out --p")
	case lattice.Terminals == protocol.Seed && *c.P == 0:
		return errors.New("nothing grows from a seed at --p 0")
	case lattice.Uniform && (*c.P < 0 || *c.P > 1):
		return fmt.Errorf("--p is a probability, from 0 to 1, not %v", *c.P)
	case lattice.MaxP != 0 && *c.P > lattice.MaxP:
		return fmt.Errorf("the lattice leaves out its elements of weight over %v; lower --p, or raise that limit (max_density or cutoff) in its block", lattice.MaxP)
	}
	return nil
}

func remake(ctx context.Context, n *lane, index int64, occupations []float64, visit Visitor) error {
	r := rig{lane: n}
	defer r.close()
	return resources.Guarded(ctx, func(ctx context.Context) error {
		err := n.fitsAlone(occupations)
		if err == nil {
			err = r.prepare(ctx, 0, occupations)
		}
		visited := false // from when on an error is the visitor's
		if err == nil {
			err = r.run(ctx, index, func(s *results.Sample) error {
				visited = true
				return visit(n.engine.Address, s)
			})
		}
		if err != nil && !visited {
			return fmt.Errorf("%s, sample %d: %w", n, index, err)
		}
		return err
	})
}

// fitsAlone refuses a sample that does not fit in memory. A folder may well come from a larger machine.
func (n *lane) fitsAlone(p []float64) error {
	need, err := n.memory(p)
	if err != nil {
		return err
	}
	if grant := resources.Granted(); need.Total() > grant.Memory {
		return fmt.Errorf("it needs %s, but %s grants %s", resources.FormatBytes(need.Total()), grant.MemoryFrom, resources.FormatBytes(grant.Memory))
	}
	return nil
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
