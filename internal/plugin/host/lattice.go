package host

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"os"
	"reflect"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// Lattice is a configured lattice, safe for concurrent use.
type Lattice struct {
	protocol.LatticePlan
	Plugin  *Plugin
	Physics protocol.Values // canonical, with defaults left out and files as checksums

	*configuration
	identity identity
	files    map[string]os.FileInfo
	shared   map[int64]*sharedStructure // by size
}

// ConfigureLattice checks a block's attributes, less samples, seed and generator:
// unknown and missing names, types, ranges, and then the plugin's own rules.
// It returns a lattice, or the user's mistakes, or the plugin's failure.
func (p *Plugin) ConfigureLattice(ctx context.Context, params protocol.Values) (*Lattice, []protocol.Diagnostic, error) {
	checker, sent, canonical := p.checkParams(params)
	if len(checker.problems) > 0 {
		return nil, checker.problems, nil
	}
	c, err := p.configure(ctx, protocol.Config{Kind: p.Kind, Name: p.Name, Params: sent})
	if err != nil || len(c.answer.Diagnostics) > 0 {
		return nil, c.answer.Diagnostics, err
	}
	if c.answer.Lattice == nil {
		return nil, nil, p.blamef("answered configure with neither a plan nor diagnostics")
	}
	l := &Lattice{LatticePlan: *c.answer.Lattice, Plugin: p, configuration: c, files: checker.files}
	if err := cmp.Or(l.checkPlan(), l.checkStops(), l.respell(canonical)); err != nil {
		return nil, nil, p.blamef("sent a bad plan: %w", err)
	}
	if len(l.Sizes) == 0 {
		return nil, []protocol.Diagnostic{{Cause: "the lattice has no size", Cure: "give at least one"}}, nil
	}
	if l.Terminals == protocol.Seed && (l.Form != protocol.CellForm || l.Weights || l.Masked || l.Labels || len(l.SiteValues)+len(l.BondValues) > 0) {
		return nil, []protocol.Diagnostic{{
			Attribute: "terminals", Cause: "growth from a seed needs a bare unit cell, but this lattice is a list of bonds, or has its own weights, mask, labels or values",
			Cure: "choose other terminals",
		}}, nil
	}
	l.shared = map[int64]*sharedStructure{}
	for _, size := range l.Sizes {
		if size.L < 1 || l.shared[size.L] != nil {
			return nil, []protocol.Diagnostic{{Attribute: "sizes", Cause: fmt.Sprintf("size %d is repeated or below 1", size.L), Cure: "list each size once"}}, nil
		}
		l.shared[size.L] = &sharedStructure{}
	}
	physics := p.withRole(canonical, protocol.Physics)
	l.Physics = encode(physics)
	for _, name := range l.Unkeyed {
		delete(physics, name)
	}
	l.identity = newIdentity(p.Name, physics)
	return l, nil, nil
}

func (l *Lattice) checkPlan() error {
	l.Uniform = l.Uniform || !l.Weights
	if l.Form == protocol.CellForm {
		l.Axes, l.Windings = l.Dimension, l.Dimension
	} else if l.Terminals == protocol.Wrap && l.Windings == 0 {
		l.Windings = 1
	}
	switch {
	case !slices.Contains([]protocol.Form{protocol.CellForm, protocol.GraphForm, protocol.RandomGraphForm}, l.Form):
		return fmt.Errorf("its form %q is not cell, graph or random_graph", l.Form)
	case l.Dilution != protocol.SiteDilution && l.Dilution != protocol.BondDilution:
		return fmt.Errorf("its dilution %q is not site or bond", l.Dilution)
	case !slices.Contains(protocol.AllTerminals, l.Terminals):
		return fmt.Errorf("its terminals %q are not among %q", l.Terminals, protocol.AllTerminals)
	case min(l.Dimension, l.Axes) < 0 || max(l.Dimension, l.Axes) > structure.MaxAxes:
		return fmt.Errorf("its dimension and axes must be from 0 to %d, not %d and %d", structure.MaxAxes, l.Dimension, l.Axes)
	case l.Form == protocol.CellForm && l.Dimension == 0:
		return errors.New("a unit cell needs a dimension")
	case l.Windings < 0 || l.Windings > cmp.Or(l.Dimension, structure.MaxAxes):
		return fmt.Errorf("it can have windings for 0 to %d axes, not %d", cmp.Or(l.Dimension, structure.MaxAxes), l.Windings)
	case l.Form != protocol.CellForm && l.Windings > 0 && l.Terminals != protocol.Wrap && l.Terminals != protocol.None:
		return fmt.Errorf("it has windings, which count only under wrap or none, but its terminals are %q", l.Terminals)
	case len(l.Box) > 0 && (len(l.Box) != l.Dimension || slices.Min(l.Box) <= 0):
		return fmt.Errorf("its box needs a positive factor for each of %d axes, not %v", l.Dimension, l.Box)
	case l.MeanVolume < 0:
		return fmt.Errorf("its mean volume is %v", l.MeanVolume)
	case l.Bodies && (l.Form == protocol.CellForm || l.Axes == 0):
		return errors.New("bodies need a list of bonds with positions")
	}
	for _, name := range l.Unkeyed {
		if l.Plugin.Param(name) == nil {
			return fmt.Errorf("it leaves %q out of the key, which is no parameter", name)
		}
	}
	for _, values := range [][]string{l.SiteValues, l.BondValues} {
		var taken names
		for _, name := range values {
			if err := taken.claim(name); err != nil {
				return fmt.Errorf("a value: %w", err)
			}
		}
	}
	return nil
}

// Param returns the parameter of this name, or nil.
func (p *Plugin) Param(name string) *protocol.Param {
	if i := slices.IndexFunc(p.Params, func(p protocol.Param) bool { return p.Name == name }); i >= 0 {
		return &p.Params[i]
	}
	return nil
}

// respell applies the plan's canonical values.
func (l *Lattice) respell(canonical map[string]tree) error {
	for name, raw := range l.Canonical {
		param := l.Plugin.Param(name)
		if param == nil {
			return fmt.Errorf("it has a canonical value for %q, which is no parameter", name)
		}
		value := decode(raw)
		if canonical[name] = value; value == nil || reflect.DeepEqual(value, decode(param.Default)) {
			delete(canonical, name)
		}
	}
	return nil
}

// Memory estimates what a size needs, without building anything large. Its error
// says why the engine would refuse the size.
func (l *Lattice) Memory(size int64, kind *results.Engine, s results.Settings) (structure.Bytes, error) {
	counts, err := l.size(size)
	if err != nil {
		return structure.Bytes{}, err
	}
	fetch := func() (*structure.Structure, error) { return l.fetchStructure(context.Background(), size) }
	memory := func(counts protocol.Size) (structure.Bytes, error) {
		return structure.Memory(&l.LatticePlan, counts, fetch, kind.MemoryWith(s))
	}
	if len(l.Stops) > 0 {
		return l.memoryAtStops(counts, s.P, memory)
	}
	return memory(counts)
}

// EngineInput describes an engine on a lattice as an observable's input. Table may be empty.
func EngineInput(kind *results.Engine, lattice protocol.Facts, address, table string, s results.Settings) protocol.Input {
	return protocol.Input{
		Address: address, Engine: true, Kind: kind.Name, Table: cmp.Or(table, tables.Samples),
		Tables: kind.Tables(results.LayoutOf(lattice, s)), Lattice: lattice, P: s.P, Structure: s.Structure,
	}
}

// layoutOf returns the layout of the engine that an input describes.
func layoutOf(in protocol.Input) results.Layout {
	return results.LayoutOf(in.Lattice, results.Settings{P: in.P, Structure: in.Structure})
}

func (l *Lattice) size(size int64) (protocol.Size, error) {
	i := slices.IndexFunc(l.Sizes, func(s protocol.Size) bool { return s.L == size })
	if i < 0 {
		return protocol.Size{}, fmt.Errorf("%v is not configured for size %d", l.Plugin, size)
	}
	return l.Sizes[i], nil
}
