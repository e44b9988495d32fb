package config

import (
	"fmt"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/ext/typeexpr"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/convert"
)

// refuseUnknownVars reports each --var that the file does not declare.
func (l *loader) refuseUnknownVars() {
	declared := sortedKeys(l.nodes[rootVariable])
	for _, name := range sortedKeys(l.options.Vars) {
		if l.nodes[rootVariable][name] != nil || l.malformed[name] {
			continue
		}
		cure := suggest(name, declared)
		if len(declared) == 0 {
			cure = fmt.Sprintf("Declare it with: variable %q {}", name)
		}
		l.errorf(hcl.Range{}, "Unknown variable", "--var sets %q, which the file does not declare. %s", name, cure)
		l.malformed[nearest(name, declared)] = true // so that it is not also called unset
	}
}

// variable evaluates a variable block.
func (l *loader) variable(block *hclsyntax.Block) cty.Value {
	name, b := block.Labels[0], l.newBody(block, cty.NilVal)
	want := cty.DynamicPseudoType
	if attribute := b.take("type"); attribute != nil {
		var diags hcl.Diagnostics
		if want, diags = typeexpr.TypeConstraint(attribute.Expr); diags.HasErrors() {
			l.errorf(attribute.Expr.Range(), "Invalid type", "Write number, string, bool, list(number), map(string) or the like, without quotes.")
			want, b.failed = cty.DynamicPseudoType, true
		}
	}
	description, _ := b.text("description")
	value, _ := b.value("default")
	b.refuseRest()
	if b.failed {
		return cty.DynamicVal
	}

	hasDefault := block.Body.Attributes["default"] != nil
	if hasDefault {
		value = l.convertVariable(name, value, want, b.at("default"))
	}
	if text, given := l.options.Vars[name]; given {
		value = l.varFlag(name, text, want, value)
	} else if !hasDefault {
		if description != "" {
			description = " (" + strings.TrimSuffix(description, ".") + ")"
		}
		if !l.malformed[name] {
			l.errorf(block.DefRange(), "Variable not set", "var.%s%s has no default. Pass --var %s=VALUE, or add a `default`.", name, description, name)
		}
		return cty.DynamicVal
	}
	if !value.IsKnown() {
		return value
	}
	encoded, err := toJSON(value)
	if err != nil {
		l.errorf(b.at("default"), "Invalid variable", "%v. Use `locals` to give it a name.", err)
		return cty.DynamicVal
	}
	l.pipeline.Variables[name] = encoded
	return value
}

func (l *loader) convertVariable(name string, value cty.Value, want cty.Type, at hcl.Range) cty.Value {
	converted, err := convert.Convert(value, want)
	if err != nil {
		l.errorf(at, "Wrong type", "var.%s has type %s, which %s does not fit: %v.", name, typeexpr.TypeString(want), describe(value), err)
		return cty.DynamicVal
	}
	if _, inRange := measure(converted, maxValueSize); !inRange {
		l.errorf(at, "Number out of range", "var.%s must be finite.", name)
		return cty.DynamicVal
	}
	return converted
}

// varFlag reads the value of a --var. Text needs no quotes, so the flag is taken
// as it stands where the type, or else the default, is a string. Any other is
// an HCL expression. With no clue at all, it is text unless it is an expression.
func (l *loader) varFlag(name, text string, want cty.Type, fallback cty.Value) cty.Value {
	untyped := want == cty.DynamicPseudoType
	if want == cty.String || untyped && is(fallback, cty.String) {
		return cty.StringVal(text)
	}
	source := "--var " + name
	l.files[source] = &hcl.File{Bytes: []byte(text)}
	at := hcl.Range{Filename: source, Start: hcl.InitialPos, End: hcl.Pos{Line: 1, Column: len(text) + 1, Byte: len(text)}}
	expr := parseConstant(source, text)
	switch {
	case expr != nil:
		l.meter.instrument(expr)
		return l.convertVariable(name, l.eval(expr, cty.NilVal), want, at)
	case untyped && !present(fallback):
		return cty.StringVal(text)
	}
	if untyped {
		want = fallback.Type()
	}
	l.errorf(at, "Invalid --var", "Write the value as in an HCL file, as in %s.", exampleFlag(name, want))
	return cty.DynamicVal
}

// parseConstant returns text as an expression that refers to nothing, or nil.
func parseConstant(source, text string) hclsyntax.Expression {
	tokens, _ := hclsyntax.LexExpression([]byte(text), source, hcl.InitialPos)
	if beyondParser(tokens) != nil {
		return nil
	}
	expr, diags := hclsyntax.ParseExpression([]byte(text), source, hcl.InitialPos)
	if diags.HasErrors() || len(expr.Variables()) > 0 {
		return nil
	}
	return expr
}

func exampleFlag(name string, t cty.Type) string {
	switch {
	case t == cty.Number:
		return fmt.Sprintf("--var %s=100", name)
	case t == cty.Bool:
		return fmt.Sprintf("--var %s=true", name)
	case t.IsObjectType() || t.IsMapType():
		return fmt.Sprintf(`--var '%s={ a = 1, b = "text" }'`, name)
	}
	return fmt.Sprintf(`--var '%s=[16, 32]' or --var '%s=["site", "bond"]'`, name, name)
}
