package config

import (
	"strings"
	"testing"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
)

func TestScatteredLoopsGiveWhatHCLsDo(t *testing.T) {
	for _, text := range []string{
		`[for i, x in range(5, 40) : [i, x] if x % 3 != 0]`,
		`{ for k, v in { b = 1, a = 2, c = 3 } : "${k}${v}" => k }`,
		`{ for x in range(30) : x % 4 => x... if x != 8 }`,
		`[for k, v in toset(["b", "c", "a"]) : k == v ? v : ""]`,
		`[for x in range(6) : [for x in range(x) : [for y in [1, "a"] : x]]]`,
		`[for x in [2, 0, 1] : [5, 6][x - 1] if "${x > 0}"]`,
		`"%{for x in range(12)}${x},%{endfor}"`,
		`[[for x in [] : x], { for x in {} : x => x }]`,
		`[tolist([for x in range(3) : { a = [x] }]), toset([2, 1, 2]), tolist([1, "a"]), tolist([null]), join("", [1, 2]), join("-", [["a"]]...)]`,
		`[for x in range(9) : [1, 2][x]]`,
		`{ for x in [1, 2, 1] : x => x }`,
		`{ for x in [1, null] : x => 1 }`,
		`[for x in [true, null, 3] : x if x]`,
		`[for x in [] : x if nothing]`,
		`[for x in 3 : x]`,
	} {
		plain, _ := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos)
		ours, _ := hclsyntax.ParseExpression([]byte(text), "", hcl.InitialPos)
		new(meter).instrument(ours)
		show := func(diags hcl.Diagnostics) string {
			var shown strings.Builder
			_ = hcl.NewDiagnosticTextWriter(&shown, map[string]*hcl.File{"": {Bytes: []byte(text)}}, 0, false).WriteDiagnostics(diags)
			return shown.String()
		}
		scope := &hcl.EvalContext{Functions: functions}
		want, wantDiags := plain.Value(scope)
		got, gotDiags := ours.Value(scope)
		if show(gotDiags) != show(wantDiags) || !wantDiags.HasErrors() && !got.RawEquals(want) {
			t.Errorf("%s = %#v (%v), want %#v (%v)", text, got, show(gotDiags), want, show(wantDiags))
		}
	}
}

// judge loads a file, and returns how many values that took.
func judge(t *testing.T, text string) (work int64, err error) {
	l := newLoader(t.Context(), "study.hcl", Options{})
	l.evaluateFile(l.parse([]byte(text)))
	return l.meter.work.Load(), l.err()
}

func TestEndlessLoopsAreRefusedEarly(t *testing.T) {
	for _, text := range []string{
		`locals { x = sum([for a in range(10000) : sum([for b in range(10000) : a * b])]) }`,
		`locals { x = [for a in range(10000) : try(length(range(a)), 0)] }`,
		`locals { x = ` + strings.Repeat(`sum([for i in range(10) : `, 9) + "1" + strings.Repeat(`])`, 9) + ` }`,
		"locals {\n p = linspace(0, 1, 1000)\n x = [for a in range(9000) : contains(local.p, 0.3)]\n}", // few values, but slow ones
		"engine \"matching\" \"x\" {\n for_each = range(5000)\n p = length(range(10000)) / 20000\n}",
	} {
		work, err := judge(t, text)
		if err == nil || !strings.Contains(err.Error(), "fewer") || work > maxWork/20 {
			t.Errorf("%s: after %d values, the error is %.400v", text, work, err)
		}
	}
}

func TestCostlyFirstTurnsAreNotTakenForThePace(t *testing.T) {
	const heavy = `length([for i in range(22) : length(range(10000))])`
	for _, text := range []string{
		`locals { x = [for a in range(2000) : length(range(10000)) if a < 22] }`,
		`locals { x = [for a in [1] : [` + heavy + `, [for b in range(10000) : b]]] }`,
		"lattice \"hypercubic\" \"x\" {\n for_each = range(60)\n dimension = 2\n sizes = [4]\n samples = local.n\n}\nlocals { n = " + heavy + " }",
	} {
		if work, err := judge(t, text); err != nil || float64(work) < evidence.values {
			t.Errorf("%s: after %d values, the error is %v", text, work, err)
		}
	}
}
