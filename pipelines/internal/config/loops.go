package config

import (
	"maps"
	"math"
	"reflect"
	"slices"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// A loop that will pass the limits is refused as soon as its first turns show it.
// Those are a fair sample only if they are spread over the collection, so the
// collection of a `for` takes the turns itself, in a scattered order. It then gives
// HCL their results, to put together in the order written.

// scatter makes a `for` take its turns in that way.
func (m *meter) scatter(loop *hclsyntax.ForExpr) {
	written := *loop
	loop.CollExpr = scattered{parenthesise(loop.CollExpr), &written, m}
	for part, slot := range [...]*hclsyntax.Expression{condPart: &loop.CondExpr, keyPart: &loop.KeyExpr, valuePart: &loop.ValExpr} {
		if *slot != nil {
			*slot = recalled{parenthesise(*slot), loop.ValVar, part}
		}
	}
}

const (
	condPart = iota
	keyPart
	valuePart
)

// A turn is what the parts of a `for` gave for one item.
type turn struct {
	variables map[string]cty.Value
	parts     [3]result
}

var turnType = cty.Capsule("turn", reflect.TypeFor[turn]())

// scattered is the collection of a `for`. Its value is a list of turns.
type scattered struct {
	*hclsyntax.ParenthesesExpr
	written *hclsyntax.ForExpr
	meter   *meter
}

func (e scattered) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	collection, diags := e.Expression.Value(scope)
	if !present(collection) || !collection.IsKnown() || !collection.CanIterateElements() || collection.LengthInt() == 0 {
		return collection, diags
	}
	var keys, items []cty.Value
	for key, item := range collection.Elements() {
		keys, items = append(keys, key), append(items, item)
	}
	loop := e.meter.beginLoop(len(items))
	defer loop.end()
	// Steps of the golden ratio leave no large gaps.
	n := len(items)
	step := int(math.Round(float64(n) / math.Phi))
	for gcd(step, n) != 1 {
		step++
	}
	for i, left := n/2, n; left > 0; i, left = (i+step)%n, left-1 {
		inner := scope.NewChild()
		inner.Variables = map[string]cty.Value{e.written.KeyVar: keys[i], e.written.ValVar: items[i]}
		t := e.take(inner)
		e.meter.readClock()
		if refusal := loop.endTurn(e.written.Range()); e.meter.stopped.Load() {
			return cty.DynamicVal, slices.Concat(diags, t.parts[condPart].diags, t.parts[keyPart].diags, t.parts[valuePart].diags, refusal)
		}
		items[i] = cty.CapsuleVal(turnType, t)
	}
	return cty.ListVal(items), diags
}

func (e scattered) take(scope *hcl.EvalContext) *turn {
	t := turn{variables: scope.Variables}
	for part, expr := range [...]hclsyntax.Expression{condPart: e.written.CondExpr, keyPart: e.written.KeyExpr, valuePart: e.written.ValExpr} {
		if expr == nil {
			continue
		}
		if t.parts[part].value, t.parts[part].diags = expr.Value(scope); part == condPart {
			if included, err := convert.Convert(t.parts[part].value, cty.Bool); err != nil || !included.RawEquals(cty.True) {
				break
			}
		}
	}
	return &t
}

func gcd(a, b int) int {
	for b != 0 {
		a, b = b, a%b
	}
	return a
}

// recalled is a part of a `for`, whose variable holds the turn.
type recalled struct {
	*hclsyntax.ParenthesesExpr
	variable string
	part     int
}

func (e recalled) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	const hidden = "the turn" // no variable can have this name
	if item := scope.Variables[e.variable]; is(item, turnType) {
		scope.Variables[hidden] = item
	}
	item, found := scope.Variables[hidden]
	if !found { // HCL first tries the condition with unknowns
		return e.Expression.Value(scope)
	}
	t, _ := item.EncapsulatedValue().(*turn)
	maps.Copy(scope.Variables, t.variables) // HCL's messages show them
	return t.parts[e.part].value, t.parts[e.part].diags
}
