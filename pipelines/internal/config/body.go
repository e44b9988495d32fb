package config

import (
	"fmt"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
)

// body reads the attributes of one block, or of one instance of it. Its getters
// report what is wrong, and return false for that or for an attribute left out.
type body struct {
	*loader
	block  *hclsyntax.Block
	each   cty.Value
	taken  []string        // the attributes that were asked for
	given  map[string]bool // those that are there, and not null
	needed []requirement
	failed bool
}

type requirement struct{ name, example string }

func (l *loader) newBody(block *hclsyntax.Block, each cty.Value) *body {
	return &body{loader: l, block: block, each: each, given: map[string]bool{}}
}

// take marks an attribute as one that the block may have, and returns it or nil.
func (b *body) take(name string) *hclsyntax.Attribute {
	b.taken = append(b.taken, name)
	return b.block.Body.Attributes[name]
}

// at returns where an attribute's value is, or else the block's first line.
func (b *body) at(name string) hcl.Range {
	if attribute := b.block.Body.Attributes[name]; attribute != nil {
		return attribute.Expr.Range()
	}
	return b.block.DefRange()
}

// invalid reports a mistake in an attribute.
func (b *body) invalid(name, detail string, args ...any) {
	b.failed = true
	b.errorf(b.at(name), "Invalid "+name, detail, args...)
}

// value evaluates an attribute. Null is the same as leaving it out.
func (b *body) value(name string) (cty.Value, bool) {
	attribute := b.take(name)
	if attribute == nil {
		return cty.NullVal(cty.DynamicPseudoType), false
	}
	v := b.eval(attribute.Expr, b.each)
	b.given[name] = !v.IsNull()
	b.failed = b.failed || !v.IsKnown()
	return v, present(v)
}

func (b *body) text(name string) (string, bool) {
	v, ok := b.value(name)
	if ok && !is(v, cty.String) {
		b.invalid(name, "`%s` must be text in quotes, not %s.", name, describe(v))
	}
	if !is(v, cty.String) {
		return "", false
	}
	return v.AsString(), true
}

// flag reads a bool that is false unless given.
func (b *body) flag(name string) bool {
	v, ok := b.value(name)
	if ok && !is(v, cty.Bool) {
		b.invalid(name, "`%s` must be true or false, not %s.", name, describe(v))
		return false
	}
	return ok && v.True()
}

// choice returns one of the choices. The first is the default.
func (b *body) choice(name string, choices ...string) string {
	text, ok := b.text(name)
	if ok && slices.Contains(choices, text) {
		return text
	}
	if ok {
		b.invalid(name, "There is no %s %q. %s", name, text, suggest(text, choices))
	}
	return choices[0]
}

func (b *body) integer(name string, low, high int64) (int64, bool) {
	if v, ok := b.value(name); ok {
		return b.checkInteger(name, v, low, high)
	}
	return 0, false
}

func (b *body) checkInteger(name string, v cty.Value, low, high int64) (int64, bool) {
	n, ok := between(v, low, high)
	switch {
	case ok:
	case !is(v, cty.Number):
		b.invalid(name, "`%s` must be a whole number, not %s.", name, describe(v))
	case v.AsBigFloat().Cmp(cty.NumberIntVal(low).AsBigFloat()) < 0:
		b.invalid(name, "`%s` must be at least %d, not %s.", name, low, describe(v))
	case v.AsBigFloat().Cmp(cty.NumberIntVal(high).AsBigFloat()) > 0:
		b.invalid(name, "`%s` must be at most %d, not %s.", name, high, describe(v))
	default:
		b.invalid(name, "`%s` must be a whole number, not %s. Use round(), floor() or ceil().", name, describe(v))
	}
	return n, ok
}

// texts returns a list of strings, of which example shows one.
func (b *body) texts(name, example string) ([]string, bool) {
	v, ok := b.value(name)
	if !ok {
		return nil, false
	}
	if !isList(v) || slices.ContainsFunc(v.AsValueSlice(), func(item cty.Value) bool { return !is(item, cty.String) }) {
		b.invalid(name, "`%s` must be a list of texts, as in: %s = %s", name, name, example)
		return nil, false
	}
	var texts []string
	for _, item := range v.AsValueSlice() {
		texts = append(texts, item.AsString())
	}
	return texts, true
}

// require notes that the block must have an attribute, for refuseRest to check.
func (b *body) require(name, example string) {
	b.needed = append(b.needed, requirement{name, example})
}

// rest returns the attributes not yet asked for.
func (b *body) rest() []string {
	return slices.DeleteFunc(sortedKeys(b.block.Body.Attributes), func(name string) bool { return slices.Contains(b.taken, name) })
}

// refuseRest reports what the block should not have, and what it lacks. A
// required attribute that is misspelled is not also called missing.
func (b *body) refuseRest() {
	known := slices.Compact(slices.Sorted(slices.Values(b.taken)))
	for _, name := range b.rest() {
		b.failed, b.given[nearest(name, known)] = true, true
		b.errorf(b.block.Body.Attributes[name].NameRange, "Unknown attribute", "%s has no attribute %q. %s", b.title(), name, suggest(name, known))
	}
	for _, inner := range b.block.Body.Blocks {
		b.failed, b.given[inner.Type] = true, true
		b.errorf(inner.TypeRange, "Unexpected block", "Blocks do not nest. Close the outer one first, or write an attribute: %s = ...", inner.Type)
	}
	for _, r := range b.needed {
		if !b.given[r.name] {
			b.failed = true
			b.errorf(b.at(r.name), "Missing "+r.name, "%s needs `%s`, as in: %s = %s", b.title(), r.name, r.name, r.example)
		}
	}
}

func (b *body) title() string {
	if len(b.block.Labels) == 2 {
		return fmt.Sprintf("The %s %q", b.block.Type, b.block.Labels[0])
	}
	return "A " + b.block.Type + " block"
}
