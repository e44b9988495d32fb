package config

import (
	"maps"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// A node is what a reference can name: a variable, a local or a stage's block.
// It is evaluated when first needed, which is what puts stages in order.
//
// Whatever fails is reported once and becomes an unknown value, about which
// nothing complains. So one mistake gives one message.
type node struct {
	name     string // as a reference spells it
	declared hcl.Range
	compute  func() cty.Value
	value    cty.Value
	asked    map[Threshold]bool // what critical_p gave on the way to it
	started  bool
	finished bool
}

// The first words of references, besides the kinds of stage.
const (
	rootVariable = "var"
	rootLocal    = "local"
	rootEach     = "each"
)

var roots = []string{rootVariable, rootLocal, string(KindLattice), string(KindEngine), string(KindObservable)}

// declare adds a node, unless its name is bad or taken.
func (l *loader) declare(root, name string, at hcl.Range, compute func() cty.Value) {
	n := &node{name: root + "." + name, declared: at, compute: compute}
	if !hclsyntax.ValidIdentifier(name) {
		l.errorf(at, "Invalid name", "%q cannot be used in a reference. Use only letters, digits, _ and -, and start with a letter.", name)
		return
	}
	if other := l.nodes[root][name]; other != nil {
		l.errorf(at, "Repeated name", "%s is already declared on line %d. Rename one of them.", n.name, other.declared.Start.Line)
		return
	}
	l.nodes[root][name] = n
	l.order = append(l.order, n)
}

// valueOf evaluates a node, for the reference at from.
func (l *loader) valueOf(n *node, from hcl.Range) cty.Value {
	defer func() { maps.Copy(l.asked, n.asked) }()
	if n.finished {
		return n.value
	}
	if n.started {
		cycle := append(slices.Clone(l.stack[slices.Index(l.stack, n.name):]), n.name)
		l.errorf(from, "Cycle", "%s. Nothing may depend on itself: remove one of these references.", strings.Join(cycle, " -> "))
		return cty.DynamicVal
	}
	defer l.forKey("")()
	defer l.meter.aside()() // it is evaluated once, whichever turn of a for_each first needs it
	n.started, l.stack = true, append(l.stack, n.name)
	outer := l.asked
	l.asked = map[Threshold]bool{}
	n.value = n.compute()
	n.asked, l.asked = l.asked, outer
	n.finished, l.stack = true, l.stack[:len(l.stack)-1]
	return n.value
}

// eval returns an expression's value, which is unknown if there is a mistake in
// it or behind it. Outside a block with for_each, each is cty.NilVal.
func (l *loader) eval(expr hclsyntax.Expression, each cty.Value) cty.Value {
	asked := map[Threshold]bool{} // its own, since an expression that is given up on runs on
	scope := (&hcl.EvalContext{Functions: functions}).NewChild()
	scope.Functions = map[string]function.Function{"critical_p": criticalP(func(t Threshold) { asked[t] = true })}
	scope.Variables = map[string]cty.Value{}
	members := map[string]map[string]cty.Value{}
	for _, reference := range expr.Variables() {
		root := reference.RootName()
		if root == rootEach && each != cty.NilVal {
			scope.Variables[root] = each
		} else if name, value, ok := l.resolve(reference); !ok {
			scope.Variables[root] = cty.DynamicVal
		} else if members[root] == nil {
			members[root] = map[string]cty.Value{name: value}
		} else {
			members[root][name] = value
		}
	}
	for root, values := range members {
		if _, failed := scope.Variables[root]; !failed {
			scope.Variables[root] = cty.ObjectVal(values)
		}
	}
	value, diags := l.meter.evaluate(l.ctx, expr, scope)
	seen := map[hcl.Range]bool{} // a mistake in a loop is made at every turn
	for _, d := range diags {
		if !seen[subject(d)] {
			seen[subject(d)] = true
			l.add(explain(d))
		}
	}
	if diags.HasErrors() || !value.IsWhollyKnown() {
		l.incomplete = true
		return cty.DynamicVal
	}
	maps.Copy(l.asked, asked)
	return value
}

// resolve evaluates the node that a reference starts with.
func (l *loader) resolve(reference hcl.Traversal) (name string, value cty.Value, ok bool) {
	root, at := reference.RootName(), reference.SourceRange()
	if !slices.Contains(roots, root) {
		l.errorf(at, "Unknown name", "%s", l.explainRoot(reference))
		return "", cty.NilVal, false
	}
	if len(reference) > 1 {
		name, ok = stepName(reference[1])
	}
	if !ok {
		l.errorf(at, "Incomplete reference", "Write %s.NAME.", root)
		return "", cty.NilVal, false
	}
	n := l.nodes[root][name]
	if n == nil {
		if !l.malformed[name] {
			l.errorf(at, "Unknown "+nouns[root], "%s.%s is not declared. %s", root, name, l.suggestNode(root, name))
		}
		return name, cty.DynamicVal, true
	}
	return name, l.valueOf(n, at), true
}

var nouns = map[string]string{
	rootVariable: "variable", rootLocal: "local",
	string(KindLattice): "lattice", string(KindEngine): "engine", string(KindObservable): "observable",
}

func stepName(step hcl.Traverser) (string, bool) {
	switch s := step.(type) {
	case hcl.TraverseAttr:
		return s.Name, true
	case hcl.TraverseIndex:
		return keyText(s.Key)
	}
	return "", false
}

func (l *loader) suggestNode(root, name string) string {
	names := sortedKeys(l.nodes[root])
	if best := nearest(name, names); best != "" {
		return "Did you mean " + root + "." + best + "?"
	}
	if others := l.nodesCalled(name); len(others) > 0 {
		return "Did you mean " + list(others, "or") + "?"
	}
	if len(names) == 0 {
		return "The file has no " + nouns[root] + ": add one."
	}
	for i := range names {
		names[i] = root + "." + names[i]
	}
	return "Declare it, or use " + list(names, "or") + "."
}

func (l *loader) nodesCalled(name string) []string {
	var found []string
	for _, root := range roots {
		if n := l.nodes[root][name]; n != nil {
			found = append(found, n.name)
		}
	}
	return found
}

func (l *loader) explainRoot(reference hcl.Traversal) string {
	root := reference.RootName()
	if root == rootEach {
		return "`each` exists only among the other attributes of a block that has `for_each`."
	}
	if others := l.nodesCalled(root); len(others) > 0 {
		return "Did you mean " + list(others, "or") + "?"
	}
	if len(reference) == 1 {
		return "Nothing is called " + root + `. If it is text, put it in quotes: "` + root + `".`
	}
	if root == "variable" {
		root = rootVariable
	}
	return "A reference cannot start with " + reference.RootName() + ". " + suggest(root, roots)
}

func sortedKeys[V any](m map[string]V) []string { return slices.Sorted(maps.Keys(m)) }
