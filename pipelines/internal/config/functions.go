package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"

	"github.com/hashicorp/hcl/v2/ext/tryfunc"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
	"github.com/zclconf/go-cty/cty/function/stdlib"
)

// functions are all pure: a file and its variables always give the same pipeline.
var functions = map[string]function.Function{
	"abs":       stdlib.AbsoluteFunc,
	"ceil":      exactFunc(ceil),
	"floor":     exactFunc(floor),
	"round":     roundFunc,
	"exp":       expFunc,
	"log":       logFunc,
	"pow":       powFunc,
	"sqrt":      sqrtFunc,
	"max":       stdlib.MaxFunc,
	"min":       stdlib.MinFunc,
	"sum":       sumFunc,
	"range":     rangeFunc,
	"linspace":  linspaceFunc,
	"geomspace": geomspaceFunc,

	"critical_p": criticalP(func(Threshold) {}), // eval puts one before it that takes note

	"coalesce":   stdlib.CoalesceFunc,
	"concat":     stdlib.ConcatFunc,
	"contains":   stdlib.ContainsFunc,
	"distinct":   distinctFunc,
	"element":    stdlib.ElementFunc,
	"flatten":    stdlib.FlattenFunc,
	"keys":       stdlib.KeysFunc,
	"length":     lengthFunc,
	"lookup":     stdlib.LookupFunc,
	"merge":      stdlib.MergeFunc,
	"reverse":    stdlib.ReverseListFunc,
	"setproduct": guarded(stdlib.SetProductFunc, boundProduct),
	"slice":      stdlib.SliceFunc,
	"sort":       sortFunc,
	"values":     stdlib.ValuesFunc,
	"zipmap":     stdlib.ZipmapFunc,

	"format":    guarded(stdlib.FormatFunc, boundFormat),
	"join":      guarded(stdlib.JoinFunc, boundProduct),
	"lower":     stdlib.LowerFunc,
	"replace":   guarded(stdlib.ReplaceFunc, boundProduct),
	"split":     stdlib.SplitFunc,
	"substr":    stdlib.SubstrFunc,
	"trimspace": stdlib.TrimSpaceFunc,
	"upper":     stdlib.UpperFunc,

	"can":      tryfunc.CanFunc,
	"try":      tryfunc.TryFunc,
	"tobool":   stdlib.MakeToFunc(cty.Bool),
	"tolist":   stdlib.MakeToFunc(cty.List(cty.DynamicPseudoType)),
	"tomap":    stdlib.MakeToFunc(cty.Map(cty.DynamicPseudoType)),
	"tonumber": stdlib.MakeToFunc(cty.Number),
	"toset":    stdlib.MakeToFunc(cty.Set(cty.DynamicPseudoType)),
	"tostring": stdlib.MakeToFunc(cty.String),
}

// boundProduct guards a function whose result can be as large as the product of its arguments.
func boundProduct(args []cty.Value) error {
	product := 1
	for _, arg := range args {
		size, _ := measure(arg, maxValueSize)
		if product *= max(size-1, 1); product > 10*maxValueSize {
			return errors.New("the result would be too large; use shorter arguments")
		}
	}
	return nil
}

var wideVerb = regexp.MustCompile(`%[-+# 0-9.]*[0-9]{4}`)

func boundFormat(args []cty.Value) error {
	if wideVerb.MatchString(args[0].AsString()) {
		return errors.New("widths and precisions must be under 1000")
	}
	return boundProduct([]cty.Value{args[0], cty.TupleVal(args[1:])})
}

// newFunc returns a function of known, non-null arguments, the last few of which are optional.
func newFunc(params []function.Parameter, optional int, impl func([]cty.Value) (cty.Value, error)) function.Function {
	required := len(params) - optional
	spec := &function.Spec{
		Params: params[:required],
		Type:   function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if len(args) > len(params) {
				return cty.NilVal, fmt.Errorf("it takes %d arguments at most", len(params))
			}
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.DynamicVal, nil
			}
			return impl(args)
		},
	}
	if optional > 0 {
		spec.VarParam = &params[required]
	}
	return function.New(spec)
}

// listFunc returns a function of one list. It spares cty's slow conversion of a long tuple.
func listFunc(impl func([]cty.Value) (cty.Value, error)) function.Function {
	return newFunc([]function.Parameter{{Name: "list", Type: cty.DynamicPseudoType}}, 0, func(args []cty.Value) (cty.Value, error) {
		if !isList(args[0]) {
			return cty.NilVal, function.NewArgErrorf(0, "a list is required, not %s", describe(args[0]))
		}
		return impl(args[0].AsValueSlice())
	})
}

var lengthFunc = newFunc([]function.Parameter{{Name: "value", Type: cty.DynamicPseudoType}}, 0, func(args []cty.Value) (cty.Value, error) {
	switch v := args[0]; {
	case v.Type() == cty.String:
		return stdlib.Strlen(v)
	case v.CanIterateElements():
		return cty.NumberIntVal(int64(v.LengthInt())), nil
	}
	return cty.NilVal, function.NewArgErrorf(0, "a list, a map or a string is required, not %s", describe(args[0]))
})

var distinctFunc = listFunc(func(items []cty.Value) (cty.Value, error) {
	seen := map[string]bool{}
	return cty.TupleVal(slices.DeleteFunc(items, func(item cty.Value) bool {
		text := item.GoString()
		repeated := seen[text]
		seen[text] = true
		return repeated
	})), nil
})

// sortFunc sorts numbers as numbers; cty's would put 128 before 16.
var sortFunc = listFunc(func(items []cty.Value) (cty.Value, error) {
	if !slices.ContainsFunc(items, func(v cty.Value) bool { return !is(v, cty.Number) }) {
		slices.SortFunc(items, func(a, b cty.Value) int { return a.AsBigFloat().Cmp(b.AsBigFloat()) })
		return cty.TupleVal(items), nil
	}
	if slices.ContainsFunc(items, func(v cty.Value) bool { return !is(v, cty.String) }) {
		return cty.NilVal, function.NewArgErrorf(0, "the items must be all numbers or all strings")
	}
	return stdlib.Sort(cty.ListVal(items))
})
