package config

import (
	"errors"
	"fmt"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// explain rewords those of HCL's messages that give no cure.
func explain(d *hcl.Diagnostic) *hcl.Diagnostic {
	if call, ok := hcl.DiagnosticExtra[hclsyntax.FunctionCallUnknownDiagExtra](d); ok {
		name := call.CalledFunctionName()
		cure := "docs/hcl.md lists the functions."
		if best := nearest(name, sortedKeys(functions)); best != "" {
			cure = fmt.Sprintf("Did you mean %s?", best)
		}
		return diagnostic(hcl.DiagError, subject(d), "Unknown function", fmt.Sprintf("There is no function %s. %s", name, cure))
	}
	if call, ok := hcl.DiagnosticExtra[hclsyntax.FunctionCallDiagExtra](d); ok {
		if errors.As(call.FunctionCallError(), new(function.PanicError)) {
			d.Detail = fmt.Sprintf("%s cannot take these arguments.", call.CalledFunctionName())
		}
	}
	if container, name, ok := failedLookup(d); ok {
		summary, detail := explainLookup(container, name)
		return diagnostic(hcl.DiagError, subject(d), summary, detail)
	}
	return d
}

// failedLookup finds the map or object, and the name missing from it, that d is about.
func failedLookup(d *hcl.Diagnostic) (container cty.Value, name string, ok bool) {
	if d.EvalContext == nil {
		return cty.NilVal, "", false
	}
	var steps hcl.Traversal
	switch e := d.Expression.(type) {
	case *hclsyntax.ScopeTraversalExpr:
		container, _ = e.Traversal[:1].TraverseAbs(d.EvalContext)
		steps = e.Traversal[1:]
	case *hclsyntax.RelativeTraversalExpr:
		container, _ = e.Source.Value(d.EvalContext)
		steps = e.Traversal
	case *hclsyntax.IndexExpr:
		container, _ = e.Collection.Value(d.EvalContext)
		key, _ := e.Key.Value(d.EvalContext)
		steps = hcl.Traversal{hcl.TraverseIndex{Key: key}}
	}
	for _, step := range steps {
		next, diags := step.TraversalStep(container)
		if diags.HasErrors() {
			name, ok = stepName(step)
			return container, name, ok && isMap(container) && diags[0].Summary == d.Summary
		}
		container = next
	}
	return cty.NilVal, "", false
}

func explainLookup(container cty.Value, name string) (summary, detail string) {
	members := container.AsValueMap()
	if stage, ok := reference(container); ok {
		delete(members, selfAttribute)
		if len(members) == 0 {
			return "Unknown table", fmt.Sprintf("%s has no tables or attributes to refer to. To use a value twice, put it in `locals`.", stage)
		}
		return "Unknown table", fmt.Sprintf("%s has no table %q. %s", stage, name, suggest(name, sortedKeys(members)))
	}
	if block, ok := expandedBlock(container); ok {
		return "Unknown key", fmt.Sprintf("%s has `for_each`, and no key %q. Write %s[KEY]. %s", block, name, block, suggest(name, sortedKeys(members)))
	}
	return "Unknown key", fmt.Sprintf("There is no %q here. %s", name, suggest(name, sortedKeys(members)))
}
