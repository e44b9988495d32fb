package config

import (
	"errors"
	"fmt"
	"math"
	"math/big"
	"strconv"

	"github.com/zclconf/go-cty/cty"
	"github.com/zclconf/go-cty/cty/function"
)

// Stored rows are found again by their exact p, so a sweep must give the very
// numbers that a user would type: 0.57, never 0.5700000000000001. These
// functions therefore count in exact decimals.

// maxSweep is the most numbers that range, linspace and geomspace make.
const maxSweep = 10_000

// exact returns a whole number as it is, and another as the shortest decimal of its float64.
func exact(v cty.Value) *big.Rat {
	f := v.AsBigFloat()
	if f.IsInt() {
		r, _ := f.Rat(nil)
		return r
	}
	r, _ := new(big.Rat).SetString(strconv.FormatFloat(float(v), 'g', -1, 64))
	return r
}

func float(v cty.Value) float64 {
	f, _ := v.AsBigFloat().Float64()
	return f
}

// fromExact uses the precision of HCL's literals, so that the two compare equal.
func fromExact(r *big.Rat) cty.Value {
	return cty.NumberVal(new(big.Float).SetPrec(512).SetRat(r))
}

// fromFloat keeps a whole number, and 13 digits of any other, so that
// pow(1000, 1/3) is 10.
func fromFloat(f float64) (cty.Value, error) {
	if math.IsNaN(f) || math.IsInf(f, 0) {
		return cty.NilVal, errors.New("the result is not a finite number")
	}
	if f == math.Trunc(f) {
		return fromExact(new(big.Rat).SetFloat64(f)), nil
	}
	return cty.ParseNumberVal(strconv.FormatFloat(f, 'g', 13, 64))
}

// whole returns v as an int64, if it is one.
func whole(v cty.Value) (int64, bool) {
	if !is(v, cty.Number) {
		return 0, false
	}
	r := exact(v)
	return r.Num().Int64(), r.IsInt() && r.Num().IsInt64()
}

// numbersFunc returns a function of finite numbers.
func numbersFunc(names []string, optional int, impl func([]cty.Value) (cty.Value, error)) function.Function {
	params := make([]function.Parameter, len(names))
	for i, name := range names {
		params[i] = function.Parameter{Name: name, Type: cty.Number}
	}
	return newFunc(params, optional, func(args []cty.Value) (cty.Value, error) {
		for i, arg := range args {
			if arg.AsBigFloat().IsInf() {
				return cty.NilVal, function.NewArgErrorf(i, "it must be finite")
			}
		}
		return impl(args)
	})
}

var (
	expFunc = numbersFunc([]string{"x"}, 0, func(a []cty.Value) (cty.Value, error) {
		return fromFloat(exp(float(a[0])))
	})
	sqrtFunc = numbersFunc([]string{"x"}, 0, func(a []cty.Value) (cty.Value, error) {
		return fromFloat(math.Sqrt(float(a[0])))
	})
	powFunc = numbersFunc([]string{"x", "power"}, 0, func(a []cty.Value) (cty.Value, error) {
		return fromFloat(pow(float(a[0]), float(a[1])))
	})
	logFunc = numbersFunc([]string{"x", "base"}, 1, func(a []cty.Value) (cty.Value, error) {
		if len(a) == 1 {
			return fromFloat(log(float(a[0])))
		}
		if float(a[1]) <= 0 {
			return cty.NilVal, function.NewArgErrorf(1, "it must be positive")
		}
		return fromFloat(log(float(a[0])) / log(float(a[1])))
	})
)

var sumFunc = listFunc(func(items []cty.Value) (cty.Value, error) {
	sum := new(big.Rat)
	for _, item := range items {
		if !is(item, cty.Number) {
			return cty.NilVal, function.NewArgErrorf(0, "it holds %s, which is not a number", describe(item))
		}
		sum.Add(sum, exact(item))
	}
	return fromExact(sum), nil
})

func floor(r *big.Rat) *big.Rat {
	return new(big.Rat).SetInt(new(big.Int).Div(r.Num(), r.Denom()))
}

func ceil(r *big.Rat) *big.Rat {
	f := floor(new(big.Rat).Neg(r))
	return f.Neg(f)
}

// exactFunc returns a function of a number, or of each number in a list.
func exactFunc(f func(*big.Rat) *big.Rat) function.Function {
	return newFunc([]function.Parameter{{Name: "x", Type: cty.DynamicPseudoType}}, 0, func(args []cty.Value) (cty.Value, error) {
		return mapNumbers(args[0], f)
	})
}

func mapNumbers(v cty.Value, f func(*big.Rat) *big.Rat) (cty.Value, error) {
	if is(v, cty.Number) {
		return fromExact(f(exact(v))), nil
	}
	if !isList(v) {
		return cty.NilVal, function.NewArgErrorf(0, "a number or a list of numbers is required, not %s", describe(v))
	}
	items := v.AsValueSlice()
	for i := range items {
		var err error
		if items[i], err = mapNumbers(items[i], f); err != nil {
			return cty.NilVal, err
		}
	}
	return cty.TupleVal(items), nil
}

// roundFunc rounds halves away from zero.
var roundFunc = newFunc([]function.Parameter{{Name: "x", Type: cty.DynamicPseudoType}, {Name: "decimals", Type: cty.Number}}, 1, func(args []cty.Value) (cty.Value, error) {
	var decimals int64
	if len(args) == 2 {
		var ok bool
		if decimals, ok = between(args[1], -18, 18); !ok {
			return cty.NilVal, function.NewArgErrorf(1, "it must be a whole number from -18 to 18")
		}
	}
	scale, _ := new(big.Rat).SetString(fmt.Sprintf("1e%d", decimals))
	return mapNumbers(args[0], func(r *big.Rat) *big.Rat {
		rounded, _ := new(big.Rat).SetString(r.Mul(r, scale).FloatString(0))
		return rounded.Quo(rounded, scale)
	})
})

// between returns v as a whole number from low to high, if it is one.
func between(v cty.Value, low, high int64) (int64, bool) {
	if is(v, cty.Number) && v.AsBigFloat().IsInf() {
		return 0, false
	}
	n, ok := whole(v)
	return n, ok && low <= n && n <= high
}

// rangeFunc takes (stop), (start, stop) or (start, stop, step), and leaves stop out.
var rangeFunc = numbersFunc([]string{"start", "stop", "step"}, 2, func(args []cty.Value) (cty.Value, error) {
	start, stop := new(big.Rat), exact(args[0])
	if len(args) > 1 {
		start, stop = stop, exact(args[1])
	}
	span := new(big.Rat).Sub(stop, start)
	step := big.NewRat(int64(span.Sign()|1), 1)
	if len(args) > 2 {
		step = exact(args[2])
	}
	if step.Sign() == 0 || step.Sign() == -span.Sign() {
		return cty.NilVal, errors.New("the step must lead from start towards stop")
	}
	count := ceil(span.Quo(span, step))
	if count.Cmp(big.NewRat(maxSweep, 1)) > 0 {
		return cty.NilVal, fmt.Errorf("it would make over %d numbers; use a larger step or a shorter range", maxSweep)
	}
	return progression(start, step, count.Num().Int64()), nil
})

func progression(start, step *big.Rat, count int64) cty.Value {
	if count == 0 {
		return cty.ListValEmpty(cty.Number)
	}
	items := make([]cty.Value, count)
	for i := range items {
		items[i] = fromExact(start)
		start.Add(start, step)
	}
	return cty.ListVal(items)
}

// sweepFunc returns a function of (start, stop, count) that includes both ends.
func sweepFunc(impl func(start, stop cty.Value, count int64) (cty.Value, error)) function.Function {
	return numbersFunc([]string{"start", "stop", "count"}, 0, func(args []cty.Value) (cty.Value, error) {
		count, ok := between(args[2], 1, maxSweep)
		if !ok {
			return cty.NilVal, function.NewArgErrorf(2, "it is how many numbers to make, a whole number from 1 to %d", maxSweep)
		}
		if count == 1 {
			return cty.ListVal(args[:1]), nil
		}
		return impl(args[0], args[1], count)
	})
}

var linspaceFunc = sweepFunc(func(start, stop cty.Value, count int64) (cty.Value, error) {
	step := new(big.Rat).Sub(exact(stop), exact(start))
	return progression(exact(start), step.Quo(step, big.NewRat(count-1, 1)), count), nil
})

var geomspaceFunc = sweepFunc(func(start, stop cty.Value, count int64) (cty.Value, error) {
	if float(start) <= 0 || float(stop) <= 0 {
		return cty.NilVal, errors.New("start and stop must be positive")
	}
	items := make([]cty.Value, count)
	for i := range items {
		var err error
		if items[i], err = fromFloat(float(start) * pow(float(stop)/float(start), float64(i)/float64(count-1))); err != nil {
			return cty.NilVal, err
		}
	}
	items[0], items[count-1] = start, stop
	return cty.ListVal(items), nil
})
