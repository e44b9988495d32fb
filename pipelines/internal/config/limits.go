package config

import (
	"context"
	"errors"
	"fmt"
	"math"
	"regexp"
	"runtime"
	"slices"
	"sync"
	"sync/atomic"
	"time"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// A few lines of HCL can ask for more values than any machine holds. These
// limits, far above what a study needs, turn that into an error.
const (
	maxValueSize = 100_000    // items and characters in one value
	maxWork      = 10_000_000 // the same, over all the steps of a file
	maxTime      = time.Minute
)

// meter charges a file's expressions for the values that pass through them.
type meter struct {
	work    atomic.Int64
	stopped atomic.Bool // a limit was passed and reported: all else evaluates to unknown

	mu        sync.Mutex    // an expression that was given up on may still be running
	innermost *loop         // of those under way
	cpu       time.Duration // spent so far
	reading   time.Duration // the thread's time at readAt
	readAt    time.Time
}

type result struct {
	value cty.Value
	diags hcl.Diagnostics
}

// evaluate returns the value of an instrumented expression. It waits on another
// goroutine because some of cty's conversions take quadratic time and cannot be stopped.
func (m *meter) evaluate(ctx context.Context, expr hclsyntax.Expression, scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	done := make(chan result, 1)
	go func() {
		defer func() {
			if p := recover(); p != nil {
				done <- result{cty.DynamicVal, failure(expr, "Cannot evaluate this expression", fmt.Sprintf("%v. Write it more simply.", p))}
			}
		}()
		runtime.LockOSThread()
		defer runtime.UnlockOSThread()
		m.startClock()
		value, diags := m.wrap(expr).Value(scope)
		m.readClock()
		done <- result{value, diags}
	}()
	ctx, cancel := context.WithTimeout(ctx, maxTime)
	defer cancel()
	select {
	case r := <-done:
		return r.value, r.diags
	case <-ctx.Done():
		m.stopped.Store(true)
		return cty.DynamicVal, tooSlow(expr.Range())
	}
}

func tooSlow(at hcl.Range) hcl.Diagnostics {
	return hcl.Diagnostics{diagnostic(hcl.DiagError, at, "Expression too slow", "It would take over a minute. Use shorter lists or fewer nested loops.")}
}

func tooMuch(at hcl.Range) hcl.Diagnostics {
	return hcl.Diagnostics{diagnostic(hcl.DiagError, at, "Too much to compute", "The file's expressions would handle over ten million values. Use shorter lists or fewer nested loops.")}
}

func failure(expr hcl.Expression, summary, detail string) hcl.Diagnostics {
	return hcl.Diagnostics{diagnostic(hcl.DiagError, expr.Range(), summary, detail)}
}

func outOfRange(at hcl.Range) *hcl.Diagnostic {
	return diagnostic(hcl.DiagError, at, "Number out of range", "A number's magnitude must be 0, or from 1e-308 to 1e308.")
}

// instrument puts the meter at each point below root where a value can grow.
func (m *meter) instrument(root hclsyntax.Node) {
	var slots, lists []*hclsyntax.Expression
	var loops []*hclsyntax.ForExpr
	each := func(exprs []hclsyntax.Expression) {
		for i := range exprs {
			slots = append(slots, &exprs[i])
		}
	}
	_ = hclsyntax.VisitAll(root, func(node hclsyntax.Node) hcl.Diagnostics {
		switch n := node.(type) {
		case *hclsyntax.ForExpr:
			slots, loops = append(slots, &n.CollExpr, &n.ValExpr, &n.KeyExpr), append(loops, n)
		case *hclsyntax.ConditionalExpr:
			slots = append(slots, &n.TrueResult, &n.FalseResult)
		case *hclsyntax.ObjectConsKeyExpr:
			if hcl.ExprAsKeyword(n.Wrapped) == "" {
				slots = append(slots, &n.Wrapped)
			}
		case *hclsyntax.IndexExpr:
			slots = append(slots, &n.Key)
		case *hclsyntax.BinaryOpExpr:
			slots = append(slots, &n.LHS, &n.RHS)
			if n.Op == hclsyntax.OpDivide || n.Op == hclsyntax.OpModulo {
				n.Op = refusingZero(n.Op)
			}
		case *hclsyntax.FunctionCallExpr:
			each(n.Args)
			if len(n.Args) > 0 && !n.ExpandFinal && slices.Contains([]string{"tolist", "toset", "join"}, n.Name) {
				lists = append(lists, &n.Args[len(n.Args)-1])
			}
		case *hclsyntax.TemplateExpr:
			each(n.Parts)
		}
		return nil
	})
	for _, slot := range slots {
		if *slot != nil {
			*slot = m.wrap(*slot)
		}
	}
	for _, slot := range lists {
		*slot = listed{parenthesise(*slot)}
	}
	for _, loop := range loops {
		m.scatter(loop)
	}
}

// listed is an argument that is about to be made a list. Where its items are all
// alike, it spares cty's comparing the type of each with that of every other.
type listed struct{ *hclsyntax.ParenthesesExpr }

func (e listed) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	v, diags := e.Expression.Value(scope)
	if !v.IsKnown() || v.IsNull() || !v.Type().IsTupleType() || v.LengthInt() == 0 {
		return v, diags
	}
	if types := v.Type().TupleElementTypes(); types[0].HasDynamicTypes() || slices.ContainsFunc(types, func(t cty.Type) bool { return !t.Equals(types[0]) }) {
		return v, diags
	}
	return cty.ListVal(v.AsValueSlice()), diags
}

// refusingZero makes a division by zero an error, where cty would give infinity.
func refusingZero(op *hclsyntax.Operation) *hclsyntax.Operation {
	return &hclsyntax.Operation{Type: op.Type, Impl: guarded(op.Impl, func(args []cty.Value) error {
		if args[1].AsBigFloat().Sign() == 0 {
			return errors.New("division by zero")
		}
		return nil
	})}
}

// guarded returns f with a check of its arguments, which are then all known.
func guarded(f function.Function, check func([]cty.Value) error) function.Function {
	return function.New(&function.Spec{
		Params:   f.Params(),
		VarParam: f.VarParam(),
		Type:     function.StaticReturnType(cty.DynamicPseudoType),
		Impl: func(args []cty.Value, _ cty.Type) (cty.Value, error) {
			if !cty.TupleVal(args).IsWhollyKnown() {
				return cty.DynamicVal, nil
			}
			if err := check(args); err != nil {
				return cty.NilVal, err
			}
			return f.Call(args)
		},
	})
}

// parenthesise lets a wrapper of expr be transparent to walks of the tree.
func parenthesise(expr hclsyntax.Expression) *hclsyntax.ParenthesesExpr {
	return &hclsyntax.ParenthesesExpr{Expression: expr, SrcRange: expr.Range()}
}

// metered is an expression whose value is checked.
type metered struct {
	*hclsyntax.ParenthesesExpr
	meter *meter
}

func (m *meter) wrap(expr hclsyntax.Expression) hclsyntax.Expression {
	return metered{parenthesise(expr), m}
}

// UnwrapExpression lets a variable's type, such as list(number), be read as syntax.
func (e metered) UnwrapExpression() hcl.Expression { return e.Expression }

func (e metered) Value(scope *hcl.EvalContext) (cty.Value, hcl.Diagnostics) {
	if e.meter.stopped.Load() {
		return cty.DynamicVal, nil
	}
	value, diags := e.Expression.Value(scope)
	if diags.HasErrors() {
		return cty.DynamicVal, diags
	}
	size, inRange := measure(value, maxValueSize)
	switch {
	case !inRange:
		return cty.DynamicVal, hcl.Diagnostics{outOfRange(e.Range())}
	case e.meter.work.Add(int64(size)) > maxWork && !e.meter.stopped.Swap(true):
		return cty.DynamicVal, tooMuch(e.Range())
	case size > maxValueSize:
		return cty.DynamicVal, failure(e, "Value too large", fmt.Sprintf("A value may hold %d items or characters at most. Use shorter lists.", maxValueSize))
	}
	return value, diags
}

// hugeExponent matches text that HCL would convert to a number too long to print.
var hugeExponent = regexp.MustCompile(`^[+-]?[0-9.]+[eEpP][+-]?[0-9]{5,}$`)

// measure counts a value's items and characters, stopping once past limit, and
// reports whether its numbers fit a float64.
func measure(v cty.Value, limit int) (size int, inRange bool) {
	switch {
	case !v.IsKnown() || v.IsNull():
	case v.Type() == cty.Number:
		f, _ := v.AsBigFloat().Float64()
		return 1, !math.IsInf(f, 0) && (f != 0 || v.AsBigFloat().Sign() == 0)
	case v.Type() == cty.String:
		return 1 + len(v.AsString()), !hugeExponent.MatchString(v.AsString())
	case v.CanIterateElements():
		for it := v.ElementIterator(); size < limit && it.Next(); {
			_, item := it.Element()
			n, ok := measure(item, limit-size-1)
			if !ok {
				return 0, false
			}
			size += n
		}
	}
	return size + 1, true
}
