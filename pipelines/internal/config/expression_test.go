package config

import (
	"fmt"
	"os"
	"strconv"
	"strings"
	"testing"

	"github.com/zclconf/go-cty/cty"
	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
)

// evaluate returns local.result as JSON, with no plugin started.
func evaluate(t *testing.T, locals string) (string, error) {
	l := newLoader(t.Context(), "study.hcl", Options{})
	file := l.parse([]byte("locals {\n" + locals + "\n}\n"))
	if file == nil {
		return "", l.err()
	}
	l.meter.work.Store(maxWork - 600_000) // so that a runaway is soon stopped
	l.meter.instrument(file)
	l.declareBlocks(file)
	value := cty.DynamicVal
	if result := l.nodes[rootLocal]["result"]; result != nil {
		value = l.valueOf(result, result.declared)
	}
	if err := l.err(); err != nil || !value.IsKnown() {
		return "", err
	}
	encoded, err := toJSON(value)
	return string(encoded), err
}

func TestExpressions(t *testing.T) {
	for expression, want := range map[string]string{
		`linspace(0.55, 0.6, 6)`:                        `[0.55,0.56,0.57,0.58,0.59,0.6]`,
		`linspace(1, 0, 3)`:                             `[1,0.5,0]`,
		`linspace(0.3, 9, 1)`:                           `[0.3]`,
		`length(linspace(0, 1, 5000))`:                  `5000`,
		`contains(linspace(0.5, 0.7, 21), 0.57)`:        `true`,
		`geomspace(16, 1024, 7)`:                        `[16,32,64,128,256,512,1024]`,
		`geomspace(0.001, 1, 4)`:                        `[0.001,0.01,0.1,1]`,
		`distinct(round(geomspace(3, 6, 7)))`:           `[3,4,5,6]`,
		`[round(2.5), round(-2.5), round(0.285, 2)]`:    `[3,-3,0.29]`,
		`round(1250, -2)`:                               `1300`,
		`[floor(0.3 / 0.1), ceil(1.1), floor(-0.5)]`:    `[3,2,-1]`,
		`[range(3), range(3, 1), range(2, 2)]`:          `[[0,1,2],[3,2],[]]`,
		`range(0, 0.9, 0.3)`:                            `[0,0.3,0.6]`,
		`length(range(2000))`:                           `2000`,
		`[pow(2, 40), pow(1000, 1 / 3), sqrt(16)]`:      `[1099511627776,10,4]`,
		`[log(1000, 10), log(exp(2))]`:                  `[3,2]`,
		`sum([0.1, 0.2])`:                               `0.3`,
		`0.1 * 30`:                                      `3`,
		`9007199254740993`:                              `9007199254740993`,
		`[sort([128, 16, 2]), sort(["b", "a"])]`:        `[[2,16,128],["a","b"]]`,
		`[length("abc"), length({ a = 1 })]`:            `[3,1]`,
		`[for k in range(3, 6) : pow(2, k) if k != 4]`:  `[8,32]`,
		`{ for d in [2, 3] : "${d}d" => d * d }`:        `{"2d":4,"3d":9}`,
		`setproduct([2, 3], ["site"])`:                  `[[2,"site"],[3,"site"]]`,
		`max([3, 9, 4]...)`:                             `9`,
		`format("%02d-%s", 3, join("+", ["a", "b"]))`:   `"03-a+b"`,
		`[try({ a = 1 }.b, 7), lookup({}, "x", 8)]`:     `[7,8]`,
		`[for n in [0, 2] : n == 0 ? 0 : 1 / n]`:        `[0,0.5]`,
		`"%{for x in [1, 2]}<${x}>%{endfor}"`:           `"\u003c1\u003e\u003c2\u003e"`,
		`[{ size = 1 }, { size = 2 }][*].size`:          `[1,2]`,
		`merge({ a = 1 }, zipmap(["b"], reverse([2])))`: `{"a":1,"b":2}`,
	} {
		if got, err := evaluate(t, "result = "+expression); got != want {
			t.Errorf("%s = %s, want %s (%v)", expression, got, want, err)
		}
	}
}

// A sweep that is later refined must meet its stored rows again.
func TestLinspaceGivesTheNumbersThatAreTyped(t *testing.T) {
	property.Check(t, 100, func(r *rapid.T) {
		start, step, count := rapid.IntRange(0, 9999).Draw(r, "start"), rapid.IntRange(1, 99).Draw(r, "step"), rapid.IntRange(2, 40).Draw(r, "count")
		typed := make([]string, count)
		for i := range typed {
			typed[i] = strconv.FormatFloat(float64(start+i*step)/1e4, 'f', -1, 64)
		}
		got, err := evaluate(t, fmt.Sprintf("result = linspace(%s, %s, %d)", typed[0], typed[count-1], count))
		if want := "[" + strings.Join(typed, ",") + "]"; got != want {
			r.Fatalf("got %s, want %s (%v)", got, want, err)
		}
	})
}

// doubling returns locals in which each is the template applied to the one before.
func doubling(first, template string) string {
	text := "v0 = " + first + "\n"
	for i := 1; i <= 80; i++ {
		text += fmt.Sprintf("v%d = %s\n", i, strings.ReplaceAll(template, "X", fmt.Sprintf("local.v%d", i-1)))
	}
	return text + "result = local.v80"
}

var runaways = []struct{ locals, want string }{
	{`result = range(1e18)`, "over 10000 numbers"},
	{`result = range(0, 1, 1e-300)`, "over 10000 numbers"},
	{`result = range(0, 1, 0)`, "the step must lead"},
	{`result = range(0, 1, -1)`, "the step must lead"},
	{`result = range("Inf")`, "must be finite"},
	{`result = linspace(0, 1, 2.5)`, "a whole number"},
	{`result = linspace(0, 1, 1e12)`, "a whole number"},
	{`result = linspace(null, 1, 2)`, "must not be null"},
	{`result = geomspace(0, 1, 3)`, "must be positive"},
	{`result = geomspace(1e-300, 1e300, 3)`, "not a finite number"},
	{`result = round([1, null])`, "not null"},
	{`result = round(1, 1e9)`, "from -18 to 18"},
	{`result = sqrt(-1)`, "not a finite number"},
	{`result = pow(10, 400)`, "not a finite number"},
	{`result = log(0)`, "not a finite number"},
	{`result = 1 / 0`, "division by zero"},
	{`result = 0 % 0`, "division by zero"},
	{`result = 1e999`, "out of range"},
	{`result = "x${1e99999999}"`, "out of range"},
	{`result = "1e99999999" % 7`, "out of range"},
	{`result = { (1e99999999) = 1 }`, "out of range"},
	{`result = { a = 1 }[1e99999999]`, "out of range"},
	{`result = tonumber("Inf")`, "out of range"},
	{`result = format("%999999999d", 1)`, "under 1000"},
	{`result = setproduct(range(9999), range(9999))`, "too large"},
	{`result = [for a in range(9999) : [for b in range(9999) : [for c in range(9999) : 1 if false]]]`, "Too much to compute"},
	{"result = " + strings.Repeat("(", 20_000), "too long"},
	{"result = " + strings.Repeat("-", 20_000) + "1", "too long"},
	{"result = 1" + strings.Repeat("+1", 20_000), "too long"},
	{doubling(`1`, `[X, X]`), "too large"},
	{doubling(`"ab"`, `"${X}${X}"`), "too large"},
	{doubling(`10`, `X * X`), "out of range"},
	{doubling(`"aa"`, `replace(X, "a", X)`), "too large"},
}

func TestRunawayExpressionsAreRefused(t *testing.T) {
	for _, c := range runaways {
		_, err := evaluate(t, c.locals)
		if err == nil {
			t.Errorf("%.80s was accepted", c.locals)
		} else if text := strings.Join(strings.Fields(err.Error()), " "); !strings.Contains(text, c.want) || strings.Count(text, "Error:") != 1 {
			t.Errorf("%.80s: want one error with %q, got %.600s", c.locals, c.want, text)
		}
	}
}

func FuzzExpression(f *testing.F) {
	for _, seed := range []string{`linspace(0, 1, 3)`, `[for k, v in { a = [1.5] } : round(v)]`, `format("%v", true ? -1 : null)`, `sort(toset(split("", "ba")))[0]`} {
		f.Add(seed)
	}
	f.Fuzz(func(t *testing.T, expression string) {
		if _, err := evaluate(t, "result = "+expression); err != nil && strings.Contains(err.Error(), "goroutine ") && !strings.Contains(expression, "goroutine") {
			t.Errorf("the message holds a stack trace: %v", err)
		}
	})
}

func TestTheManualNamesEveryFunction(t *testing.T) {
	manual, err := os.ReadFile("../../../docs/hcl.md")
	if err != nil {
		t.Fatal(err)
	}
	_, section, _ := strings.Cut(string(manual), "## Functions")
	for name := range functions {
		if !strings.Contains(section, "`"+name+"`") && !strings.Contains(section, "`"+name+"(") {
			t.Errorf("docs/hcl.md leaves out %s", name)
		}
	}
}
