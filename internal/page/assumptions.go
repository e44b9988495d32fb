package page

import (
	"cmp"
	"fmt"
	"math"
	"regexp"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/scaling"
)

// assumptions says in words what each setting of a built-in fit takes for granted.
var assumptions = []struct{ setting, words string }{
	{"min_omega", "no correction to scaling has an exponent below %s"},
	{"model", "the data follow a law with %s"},
	{"omega", "the leading correction has ω = %s"},
	{"omegas", "the only corrections have ω = %s"},
	{"min_size", ""}, // these only narrow the window
	{"max_size", ""},
	{"limit", "the data have a finite limit"},
	{"exponent", "the leading exponent is %s"},
	{"inv_nu", "1/ν is %s"},
	{"p_c", "p_c is %s"},
	{"min_p", ""},
	{"max_p", ""},
	{"universal", "the spanning probability at p_c tends to %s"},
}

// settings spells an analysis's options as HCL would.
func (a Analysis) settings() map[string]string {
	o := a.Options
	all := map[string]string{"model": strconv.Quote(string(o.Model))}
	for name, value := range map[string]float64{"min_omega": o.MinOmega, "omega": o.Omega, "min_size": o.MinSize, "max_size": o.MaxSize} {
		if value != 0 {
			all[name] = Whole(value)
		}
	}
	if len(o.Omegas) > 0 {
		all["omegas"] = strings.ReplaceAll(fmt.Sprint(o.Omegas), " ", ", ")
	}
	if a.Exponent != nil {
		all["exponent"] = Whole(*a.Exponent)
	}
	return all
}

// computed matches a number with more digits than anyone types.
var computed = regexp.MustCompile(`\d+\.\d{14,}\b`)

// setting spells one. A number that HCL computed is a fraction again, or else is rounded.
func (r *Results) setting(name string) string {
	return computed.ReplaceAllStringFunc(r.Settings[name], func(digits string) string {
		x, _ := strconv.ParseFloat(digits, 64) // as matched
		for d := 1.0; d <= 100; d++ {
			if n := math.Round(x * d); math.Abs(n-x*d) < 1e-12*n {
				return Whole(n) + If(d > 1, "/"+Whole(d))
			}
		}
		return Number(x, 8)
	})
}

// assumed returns the settings that bear on an estimate, as they were written and in words but for those unsaid.
func (r *Results) assumed(e *Estimate, unsaid ...string) (written, words []string) {
	defaults := []string{"", `""`, "[]", "false", strconv.Quote(string(scaling.Auto))}
	for _, a := range assumptions {
		value := r.setting(a.setting)
		switch {
		case slices.Contains(defaults, value):
		case a.setting == "min_omega" && !e.Assumes(): // there were too few sizes to use it
		case a.setting == "inv_nu" && r.Plugin == "pc_variance" && e.Quantity == "inv_nu":
		case a.setting == "universal" && e.Quantity == "p_c_crossings":
		default:
			if a.setting != "min_omega" { // which has its own place
				written = append(written, a.setting+" = "+value)
			}
			items := strings.Split(strings.Trim(value, "[]"), ", ")
			if a.setting == "omegas" && len(items) == 1 {
				a.words = "the only correction has ω = %s"
			}
			if !slices.Contains(unsaid, a.setting) {
				words = append(words, strings.Replace(r.ofWrapping(a.words), "%s", cmp.Or(modelWords[scaling.Model(strings.Trim(value, `"`))], List(items)), 1))
			}
		}
	}
	return written, present(words...)
}

// A Statement holds for some stages.
type Statement struct{ Stages, Text string }

// State adds what holds for a stage, which joins any others for which the same holds.
func State(all *[]Statement, stage, text string) {
	if i := slices.IndexFunc(*all, func(s Statement) bool { return s.Text == text }); i >= 0 {
		(*all)[i].Stages += ", " + stage
	} else {
		*all = append(*all, Statement{stage, text})
	}
}
