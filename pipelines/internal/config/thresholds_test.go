package config

import (
	"fmt"
	"math"
	"strconv"
	"strings"
	"testing"
)

// Stored rows are found by these very numbers. Add to them, but never change one.
func TestCriticalPIsFrozen(t *testing.T) {
	frozen := map[string]string{
		`"hypercubic", 2`: "0.59274605079,0.5",
		`"hypercubic", 3`: "0.3116077,0.24881182",
		`"hypercubic", 4`: "0.19688561,0.16013122",
		`"hypercubic", 5`: "0.14079633,0.11817145",
		`"hypercubic", 6`: "0.109016661,0.09420165",
		`"hypercubic", 7`: "0.088951121,0.07867523",
		`"triangular", 2`: "0.5,0.3472963553338607",
		`"honeycomb", 2`:  "0.69704023,0.6527036446661393",
		`"kagome", 2`:     "0.6527036446661393,0.524404999167",
		`"bcc", 3`:        "0.2459615,0.18028762",
		`"fcc", 3`:        "0.19923517,0.12016377",
		`"diamond", 3`:    "0.429987,0.3895892",
		`"sticks", 2`:     "5.6372858",
		`"spheres", 2`:    "1.43632545",
		`"spheres", 3`:    "0.65296",
	}
	count := 0
	for lattice, both := range frozen {
		for i, want := range strings.Split(both, ",") {
			count++
			call := fmt.Sprintf("critical_p(%s, %q)", lattice, []string{"site", "bond"}[i])
			if got, err := evaluate(t, fmt.Sprintf("result = [%s, %[1]s == %s]", call, want)); got != "["+want+",true]" {
				t.Errorf("%s gives %s, want %s (%v)", call, got, want, err)
			}
		}
	}
	if count != len(thresholds) {
		t.Errorf("%d thresholds are frozen, of %d", count, len(thresholds))
	}
	got, _ := evaluate(t, `result = critical_p("triangular", 2, "bond")`)
	if p, _ := strconv.ParseFloat(got, 64); math.Abs(p-2*math.Sin(math.Pi/18)) > 2e-16 {
		t.Errorf("%v is not 2 sin(π/18)", p)
	}
}

func TestCriticalPExplainsWhatItLacks(t *testing.T) {
	for arguments, want := range map[string]string{
		`"kagom", 2, "site"`:        `no lattice "kagom". Write "kagome"`,
		`"square", 2, "site"`:       `Use "hypercubic", "triangular",`,
		`"hypercubic", 8, "site"`:   `in dimension 2, 3, 4, 5, 6 or 7, not 8`,
		`"hypercubic", 2.5, "site"`: `not 2.5`,
		`"fcc", 2, "site"`:          `"fcc" in dimension 3, not 2`,
		`"fcc", 3, "bonds"`:         `no dilution "bonds". Write "bond"`,
		`"sticks", 2, "bond"`:       `Use "site"`,
		`"fcc", 3`:                  `"dilution"`,
	} {
		_, err := evaluate(t, "result = critical_p("+arguments+")")
		if err == nil || !strings.Contains(strings.Join(strings.Fields(err.Error()), " "), want) {
			t.Errorf("critical_p(%s): got %v, want %s", arguments, err, want)
		}
	}
}

func TestAnEngineKnowsThatItsPIsCriticalP(t *testing.T) {
	var warnings []string
	p := mustLoad(t, `
lattice "hypercubic" "grid" {
  dimension = 2
  dilution  = "bond"
  sizes     = [8]
  samples   = 1
}
locals {
  pc    = critical_p("hypercubic", 2, "bond")
  again = local.pc
  cases = { own = local.again, list = [0.4, local.pc], scaled = 1.01 * local.pc, wrong = critical_p("hypercubic", 2, "site") }
}
engine "matching" "each" {
  for_each = local.cases
  input    = lattice.grid
  p        = each.value
}
engine "matching" "typed" {
  input = lattice.grid
  p     = 0.5
}`, Options{Warn: func(message string) { warnings = append(warnings, strings.Join(strings.Fields(message), " ")) }})

	want := map[string]string{"own": "bond", "list": "bond", "wrong": "site"}
	for _, e := range p.Engines {
		got := ""
		for _, threshold := range e.CriticalP {
			got += threshold.Dilution
		}
		if got != want[e.Address.Key] {
			t.Errorf("%s has its p from %v", e.Address, e.CriticalP)
		}
	}
	if len(warnings) != 1 || !strings.Contains(warnings[0], `(for "wrong")`) || !strings.Contains(warnings[0], `Its own is critical_p("hypercubic", 2, "bond")`) {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestUnequalBodiesHaveNoPublishedThreshold(t *testing.T) {
	for lattice, want := range map[string]bool{
		`"sticks" "l" {`: true, `"sticks" "l" { ; order_parameter = 0`: true, `"spheres" "l" { ; diameter_spread = 0`: true,
		`"sticks" "l" { ; order_parameter = 0.5`: false, `"sticks" "l" { ; length_spread = 0.1`: false, `"spheres" "l" { ; diameter_spread = 0.1`: false,
	} {
		text := "lattice " + lattice + `; sizes = [8]; samples = 1; }; engine "matching" "e" { input = lattice.l }`
		if _, got := mustLoad(t, strings.ReplaceAll(text, ";", "\n"), Options{}).Lattices[0].Threshold(); got != want {
			t.Errorf("%s: got %v", lattice, got)
		}
	}
}
