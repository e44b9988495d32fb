package config

import (
	"cmp"
	"errors"
	"fmt"
	"math"
	"slices"

	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/internal/tables"
)

// engine evaluates an engine block.
func (b *body) engine(address Address) cty.Value {
	kind := b.engineKind()
	b.require("input", "lattice.NAME")
	e := &Engine{Address: address, KindName: kind.Name}
	if v, ok := b.value("input"); ok {
		if input, ok := b.reference("input", v, KindLattice); ok {
			e.Lattice = input.Stage
		}
	}
	e.Strategy = b.choice("strategy", kind.Strategies...)
	if kind == results.Clusters {
		b.require("p", "0.5")
		e.Structure = b.flag("structure")
	}
	e.P = b.occupations(e)
	e.CriticalP = b.traceP(e)
	e.Store = b.store(kind.DetailNames())
	b.refuseRest()

	if lattice := b.lattices[e.Lattice]; b.suitsTerminals(e) && b.checkGrowth(e) && lattice != nil && (kind != results.Clusters || e.P != nil) {
		b.checkSizes(e, lattice)
	}
	b.pipeline.Engines = append(b.pipeline.Engines, e)
	b.unsound[address] = b.failed
	return stageValue(address, slices.Concat([]string{tables.Samples, tables.Timing}, kind.DetailNames()))
}

// engineKind returns the kind that the block names or, to find its other mistakes, the likeliest.
func (b *body) engineKind() *results.Engine {
	name := b.block.Labels[0]
	var names []string
	for _, kind := range results.Engines {
		if kind.Name == name {
			return kind
		}
		names = append(names, kind.Name)
	}
	b.errorf(b.block.LabelRanges[0], "Unknown engine", "An engine is %s, not %q. Its `strategy` chooses the algorithm.", list(quoted(names), "or"), name)
	return results.FindEngine(nearest(name, names))
}

// reference checks that an attribute's value is a stage of one of these kinds, or a table of one.
func (b *body) reference(name string, v cty.Value, kinds ...Kind) (TableAddress, bool) {
	t, ok := reference(v)
	if ok && slices.Contains(kinds, t.Stage.Kind) {
		return t, true
	}
	example := string(kinds[0]) + ".NAME"
	block, expanded := expandedBlock(v)
	switch {
	case ok && t.Stage.Kind == KindLattice:
		b.invalid(name, "An observable reads an engine or another observable, not %s. Put an engine between them.", t)
	case ok:
		b.invalid(name, "An engine reads a lattice, not %s. Write: %s = %s", t, name, example)
	case expanded:
		b.invalid(name, "%s has `for_each`, so it is several stages. Choose one, as in %s[%q], or give this block for_each = %[1]s and %[4]s = each.value.",
			block, block, sortedKeys(v.AsValueMap())[0], name)
	case is(v, cty.String):
		b.invalid(name, "`%s` takes a reference, not %s. Write %s, without quotes.", name, describe(v), example)
	case isList(v) && name == "input" && kinds[0] == KindEngine:
		b.invalid(name, "`input` takes one reference. For a list, write `inputs`.")
	default:
		b.invalid(name, "`%s` takes a reference such as %s, not %s.", name, example, describe(v))
	}
	return TableAddress{}, false
}

// occupations reads p, and sorts it.
func (b *body) occupations(e *Engine) []float64 {
	input, census := e.Lattice, e.Kind() == results.Clusters
	v, ok := b.value("p")
	if !ok {
		return nil
	}
	if d := b.drafts[input]; d != nil && d.terminals == protocol.Wrap && !census {
		b.invalid("p", "%s has terminals = \"wrap\", whose backbone is defined only at the threshold. Remove `p`: the observable \"spanning_probability\" gives the wrapping probability at any p. Or use engine \"clusters\".", input)
		return nil
	}
	lattice := b.lattices[input]
	var p []float64
	for _, item := range oneOrList(v) {
		if !is(item, cty.Number) {
			b.invalid("p", "`p` must be a number or a list of numbers, but it has %s.", describe(item))
			return nil
		}
		value := float(item)
		if value == 0 {
			value = 0 // not -0, which would be stored as another p
		}
		if lattice != nil && lattice.Uniform && (value < 0 || value > 1) {
			b.invalid("p", "`p` is a probability, from 0 to 1, but it has %s. Write a fraction, such as 0.6.", describe(item))
			return nil
		}
		if lattice != nil && lattice.MaxP != 0 && value > lattice.MaxP {
			b.invalid("p", "%s leaves out its elements of weight over %v, but `p` has %s. Lower `p`, or raise that limit in the lattice's block: for a built-in one it is `max_density` or `cutoff`.", input, lattice.MaxP, describe(item))
			return nil
		}
		p = append(p, value)
	}
	if len(p) == 0 && census {
		b.invalid("p", "The list is empty. Clusters are counted at one p, or at several.")
	} else if len(p) == 0 && !b.grows(input) {
		b.invalid("p", "The list is empty. To stop each sample at its threshold, leave `p` out or set it to null.")
	}
	slices.Sort(p)
	for i := 1; i < len(p); i++ {
		if p[i] == p[i-1] {
			b.invalid("p", "%v comes twice. Remove one, or use distinct().", p[i])
			return nil
		}
	}
	return p
}

// suitsTerminals reports whether an engine's kind takes its lattice's terminals.
func (b *body) suitsTerminals(e *Engine) bool {
	lattice, kind := b.lattices[e.Lattice], e.Kind()
	if lattice != nil && kind == results.Clusters && 0 < lattice.Windings && lattice.Windings < lattice.Dimension {
		b.warnf(b.at("input"), "Windings of too few axes", "%s gives windings for %d of its %d axes, so `wrapped` never has the bits of the others, even if they are periodic.",
			e.Lattice, lattice.Windings, lattice.Dimension)
	}
	if lattice == nil || slices.Contains(kind.Terminals, lattice.Terminals) {
		return true
	}
	other := slices.IndexFunc(results.Engines, func(k *results.Engine) bool { return slices.Contains(k.Terminals, lattice.Terminals) })
	b.invalid("input", "%s has terminals = %q, and engine %q takes %s. Change its `terminals`, or use engine %q.",
		e.Lattice, lattice.Terminals, kind.Name, list(quoted(kind.Terminals), "or"), results.Engines[other].Name)
	return false
}

func (b *body) grows(lattice Address) bool {
	d := b.drafts[lattice]
	return d != nil && d.terminals == protocol.Seed
}

// checkGrowth reports whether an engine has what its lattice needs, if that grows from a seed.
func (b *body) checkGrowth(e *Engine) bool {
	if !b.grows(e.Lattice) {
		return true
	}
	cure := "Give the lattice's threshold, which pc_variance finds under wrap"
	own, published := b.pipeline.Lattice(e.Lattice).Threshold()
	if published {
		cure = "Write p = " + own.Call()
	}
	switch {
	case e.Strategy == core.Incremental.String():
		b.invalid("strategy", "%s has terminals = \"seed\", and this strategy needs a lattice with bounds. Remove `strategy`.", e.Lattice)
	case len(e.P) > 1:
		b.invalid("p", "%s has terminals = \"seed\", which grows clusters at one p. %s, or give the engine for_each.", e.Lattice, cure)
	case len(e.P) == 1 && e.P[0] == 0:
		b.invalid("p", "Nothing grows at p = 0. %s.", cure)
	case len(e.P) == 0 && !b.failed:
		b.errorf(b.block.DefRange(), "Missing attribute", "%s has terminals = \"seed\", so %s needs `p`. %s.", e.Lattice, e.Address, cure)
	case len(e.P) == 1:
		const rounding = 0.002 // of any threshold to three digits
		if published && len(e.CriticalP) == 0 && math.Abs(e.P[0]/own.Value-1) > rounding {
			b.warnf(b.at("p"), "Not the threshold", "`p` is %v, but %s percolates at %.8g, and only there are its exponents critical. %s.", e.P[0], e.Lattice, own.Value, cure)
		}
		return true
	}
	return false
}

// store reads the optional tables to keep, and puts them in their usual order.
func (b *body) store(details []string) []string {
	names, _ := b.texts("store", fmt.Sprintf("[%q]", details[0]))
	for _, name := range names {
		if !slices.Contains(details, name) && name != tables.Samples && name != tables.Timing {
			b.invalid("store", "An engine %q has no table %q to store. %s", b.block.Labels[0], name, suggest(name, details))
		}
	}
	var kept []string
	for _, name := range details {
		if slices.Contains(names, name) {
			kept = append(kept, name)
		}
	}
	return kept
}

// checkSizes reports the smallest size that the engine cannot take, or that cannot fit in
// memory. One that may not fit gets a warning, since only its samples can tell.
func (b *body) checkSizes(e *Engine, lattice *host.Lattice) {
	at, limit := b.drafts[e.Lattice].sizes, b.options.Memory
	authority, warned := cmp.Or(b.options.MemoryFrom, "this machine"), false
	defer b.forKey(e.Lattice.Key)()
	for _, size := range slices.SortedFunc(slices.Values(lattice.Sizes), func(x, y protocol.Size) int { return cmp.Compare(x.L, y.L) }) {
		fits := func(strategy string) (need structure.Bytes, ok bool, err error) {
			need, err = lattice.Memory(size.L, e.Kind(), results.Settings{Strategy: strategy, P: e.P, Structure: e.Structure})
			return need, err == nil && (limit == 0 || need.Total() <= limit), err
		}
		need, ok, err := fits(e.Strategy)
		cure, strategies := "Use smaller sizes", e.Kind().Strategies
		for i := len(strategies) - 1; i >= 0 && !ok; i-- {
			otherNeed, otherFits, _ := fits(strategies[i])
			if otherFits && e.Strategy == strategies[0] {
				b.warnf(at, "Slower strategy", "Size %d fits in memory only with strategy = %q, so %s uses that for all its sizes.", size.L, strategies[i], e.Address)
				e.Strategy, need, ok = strategies[i], otherNeed, true
			} else if otherFits {
				cure += fmt.Sprintf(", or strategy = %q in %s", strategies[i], e.Address)
				break
			}
		}
		if most := need.Total() + need.Growth; ok && limit > 0 && most > limit && !warned {
			b.warnf(at, "Perhaps not enough memory", "One sample of size %d may need up to %s, and %s allows %s. If it does, the run stops, and keeps what it has finished.",
				size.L, resources.FormatBytes(most), authority, resources.FormatBytes(limit))
			warned = true
		}
		if ok {
			continue
		}
		switch {
		case errors.As(err, new(structure.BuildError)) && size.Sites <= math.MaxInt32:
			b.errorf(at, "Invalid lattice", "Size %d cannot be built: %v.", size.L, err)
		case err != nil:
			b.errorf(at, "Lattice too large", "Size %d is past the engine's limit: %v. %s.", size.L, err, cure)
		default:
			b.errorf(at, "Not enough memory", "One sample of size %d needs about %s, but %s allows %s. %s, or more memory.",
				size.L, resources.FormatBytes(need.Total()), authority, resources.FormatBytes(limit), cure)
		}
		return
	}
}
