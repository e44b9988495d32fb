package config

import (
	"cmp"
	"encoding/json"
	"maps"
	"math"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

const (
	defaultSeed      = 1 // part of every such sample's identity, so it never changes
	defaultGenerator = "aes"
	maxSamples       = 1e15
)

// draft is what later checks need of a lattice block, even of one with mistakes.
type draft struct {
	block, sizes hcl.Range
	terminals    string // empty if unknown
}

// lattice evaluates a lattice block.
func (b *body) lattice(address Address) cty.Value {
	b.require("samples", "1000")
	samples, perSize := b.samples()
	seed, hasSeed := b.integer("seed", math.MinInt64, math.MaxInt64)
	if !hasSeed {
		seed = defaultSeed
	}
	generator := b.choice("generator", defaultGenerator, "philox")
	plugin := b.plugin()
	params, lost := b.params(plugin)

	d := &draft{block: b.block.DefRange(), sizes: b.at("sizes")}
	if params["sizes"] == nil {
		d.sizes = b.at("shape")
	}
	b.drafts[address] = d
	_ = json.Unmarshal(params["terminals"], &d.terminals) // a guess, should the plugin refuse the block

	value := stageValue(address, nil)
	if plugin == nil {
		return value
	}
	configured, complaints, err := plugin.ConfigureLattice(b.ctx, params)
	if !b.complain(complaints, err, params, len(lost) > 0) {
		b.lookPastWrongWords(plugin, params, complaints)
		return value
	}
	d.terminals = configured.Terminals
	b.lattices[address] = configured
	for _, note := range configured.Notes {
		b.warnf(b.block.DefRange(), "A note from the lattice", "%s: %s.", address, note)
	}

	if perSize && len(samples) != len(configured.Sizes) {
		b.invalid("samples", "`samples` is a list of %d, but the sizes are %d. Give one number for all, or one for each size.", len(samples), len(configured.Sizes))
	}
	if configured.Weights && generator != defaultGenerator {
		b.invalid("generator", "%s supplies its own weights, so another generator would give the very same samples. Remove `generator`.", b.title())
	}
	if b.failed {
		return value
	}
	lattice := &Lattice{
		Address: address, Plugin: b.howToStart(plugin), Params: params, Facts: configured.Facts,
		Physics: configured.Physics, Seed: seed, Generator: generator, ResultVersion: plugin.Version,
	}
	for i, size := range configured.Sizes {
		lattice.Sizes = append(lattice.Sizes, Budget{size.L, samples[i%len(samples)]})
	}
	slices.SortFunc(lattice.Sizes, func(a, b Budget) int { return cmp.Compare(a.L, b.L) })
	b.pipeline.Lattices = append(b.pipeline.Lattices, lattice)
	return value
}

// lookPastWrongWords reports what a misspelt choice would hide, since a plugin
// applies its own rules only to a block whose values all fit their declarations.
func (b *body) lookPastWrongWords(plugin *host.Plugin, params protocol.Values, complaints []protocol.Diagnostic) {
	mended, untouched := maps.Clone(params), maps.Clone(params)
	for _, param := range plugin.Params {
		var word string
		if param.Choices == nil || json.Unmarshal(params[param.Name], &word) != nil || slices.Contains(param.Choices, word) {
			continue
		}
		delete(mended, param.Name)
		delete(untouched, param.Name)
		if meant := nearest(word, param.Choices); meant != "" {
			mended[param.Name], _ = json.Marshal(meant) // a string cannot fail
		}
	}
	if wrong := len(params) - len(untouched); wrong > 0 && wrong == len(complaints) {
		_, more, err := plugin.ConfigureLattice(b.ctx, mended)
		b.complain(more, err, untouched, true)
	}
}

// samples reads one count, or a list with one for each size.
func (b *body) samples() (counts []int64, perSize bool) {
	v, ok := b.value("samples")
	if !ok {
		return nil, false
	}
	for _, item := range oneOrList(v) {
		count, ok := b.checkInteger("samples", item, 1, maxSamples)
		if !ok {
			return nil, false
		}
		counts = append(counts, count)
	}
	return counts, isList(v)
}

func oneOrList(v cty.Value) []cty.Value {
	if isList(v) {
		return v.AsValueSlice()
	}
	return []cty.Value{v}
}

func (l *loader) warnOfUnusedLattices() {
	for _, lattice := range l.pipeline.Lattices {
		if find(l.pipeline.Engines, func(e *Engine) bool { return e.Lattice == lattice.Address }) == nil {
			l.warnf(l.drafts[lattice.Address].block, "Unused lattice", "No engine reads %s, so it is not sampled.", lattice.Address)
		}
	}
}
