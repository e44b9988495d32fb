package config

import (
	"slices"

	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

// observable evaluates an observable block.
func (b *body) observable(address Address) cty.Value {
	inputs, attribute := b.inputs()
	plugin := b.plugin()
	params, lost := b.params(plugin)
	if plugin == nil {
		return cty.DynamicVal
	}
	value := stageValue(address, tableNames(plugin.AllTables()))
	described := b.describeInputs(inputs)
	if !b.checkTerminals(attribute, plugin, inputs) {
		described = nil
	}
	configured, complaints, err := plugin.ConfigureObservable(b.ctx, params, described)
	if !b.complain(complaints, err, params, len(lost) > 0 || described == nil) {
		return value
	}
	b.checkStored(attribute, configured.Reads, inputs)
	if nulls, _ := configured.UnexpectedNulls(); len(nulls) > 0 {
		b.warnf(b.at(attribute), "Null columns", "%s reads %s, which a cluster grown from a seed does not have, so its results may mean nothing. "+
			"Read another engine or, if the plugin allows for nulls, list \"seed\" among its terminals.", b.title(), list(nulls, "and"))
	}
	b.observables[address] = configured
	b.pipeline.Observables = append(b.pipeline.Observables, &Observable{
		Address: address, Plugin: b.howToStart(plugin), Params: params,
		Physics: configured.Physics, ResultVersion: plugin.Version, Inputs: inputs,
		Measures: configured.Measured != nil, Reduces: len(configured.Reduced) > 0, Tables: tableNames(configured.Tables),
	})
	return value
}

func tableNames(list []tables.Table) []string {
	names := make([]string, len(list))
	for i, table := range list {
		names[i] = table.Name
	}
	return names
}

// inputs reads `input` or `inputs`, and says which. It returns none if any is unusable.
func (b *body) inputs() (inputs []Input, attribute string) {
	one, hasOne := b.value("input")
	many, hasMany := b.value("inputs")
	var items []cty.Value
	switch attribute = "inputs"; {
	case b.given["input"] && b.given["inputs"]:
		b.invalid("inputs", "Give `input` or `inputs`, not both.")
	case hasOne:
		items, attribute = []cty.Value{one}, "input"
	case hasMany:
		items = b.inputList(many)
	case !b.given["inputs"]:
		b.require("input", "engine.NAME")
	}
	usable := true
	for _, item := range items {
		t, ok := b.reference(attribute, item, KindEngine, KindObservable)
		input, known := b.input(t)
		if known && slices.Contains(inputs, input) {
			b.invalid(attribute, "%s comes twice, which would count its samples twice. Remove one.", t)
			ok = false
		}
		inputs, usable = append(inputs, input), usable && ok && known
	}
	if !usable {
		return nil, attribute
	}
	return inputs, attribute
}

// inputList takes a list, or all the stages of a block with for_each.
func (b *body) inputList(v cty.Value) []cty.Value {
	var items []cty.Value
	if _, isStage := reference(v); isMap(v) && !isStage {
		members := v.AsValueMap()
		for _, key := range sortedKeys(members) {
			items = append(items, members[key])
		}
	} else {
		items = oneOrList(v)
	}
	if len(items) == 0 {
		b.invalid("inputs", "The list is empty. Name at least one engine or observable.")
	}
	return items
}

// input spells out a reference, unless its stage has failed.
func (b *body) input(t TableAddress) (Input, bool) {
	first, engine := tables.Samples, t.Stage
	if o := b.pipeline.Observable(t.Stage); o != nil {
		first, engine = o.Tables[0], o.Inputs[0].Engine
	} else if t.Stage.Kind != KindEngine {
		return Input{}, false
	}
	if t.Table == "" {
		t.Table = first
	}
	return Input{t, engine}, true
}

// describeInputs returns what a plugin is told of its inputs, or nil if a stage
// behind them has mistakes.
func (l *loader) describeInputs(inputs []Input) []protocol.Input {
	var described []protocol.Input
	for _, input := range inputs {
		address, e := input.Stage.String(), l.pipeline.Engine(input.Stage)
		switch {
		case e == nil:
			described = append(described, l.observables[input.Stage].AsInput(address, input.Table))
		case l.unsound[e.Address] || l.lattices[e.Lattice] == nil:
			return nil
		default:
			described = append(described, host.EngineInput(e.Kind(), l.lattices[e.Lattice].Facts, address, input.Table, e.Settings(e.P)))
		}
	}
	return described
}

// checkTerminals does not wait for the plugin's verdict, which needs a lattice free of mistakes.
func (b *body) checkTerminals(attribute string, plugin *host.Plugin, inputs []Input) bool {
	for _, input := range inputs {
		lattice := b.pipeline.Engine(input.Engine).Lattice
		d := b.drafts[lattice]
		if d == nil || !slices.Contains(protocol.AllTerminals, d.terminals) {
			continue
		}
		if kind, kinds := b.pipeline.Engine(input.Engine).Kind(), plugin.Supported(); kind != nil && len(kinds) > 0 && !slices.Contains(kinds, kind.Name) {
			continue // other terminals would not cure that
		}
		if len(plugin.Terminals) > 0 && !slices.Contains(plugin.Terminals, d.terminals) {
			b.invalid(attribute, "%s needs terminals = %s, but %s has %q. Change the lattice's `terminals`, or read another engine.",
				b.title(), list(quoted(plugin.Terminals), "or"), lattice, d.terminals)
			return false
		}
	}
	return true
}

// checkStored refuses a reduction of rows that its engine does not keep.
func (b *body) checkStored(attribute string, reads []protocol.Read, inputs []Input) {
	for _, read := range reads {
		e := b.pipeline.Engine(inputs[read.Input].Stage)
		if read.Origin {
			e = b.pipeline.Engine(inputs[read.Input].Engine)
		}
		if e != nil && !read.Measured && !slices.Contains(e.Tables(), read.Table) {
			b.invalid(attribute, "%s reads %s.%s, which is not stored. Add store = [%q] to that engine.", b.title(), e.Address, read.Table, read.Table)
		}
	}
}
