package config

import (
	"encoding/json"
	"reflect"
	"slices"
	"strings"
	"testing"
	"time"

	"golang.org/x/text/encoding/unicode"
)

// study is written backwards, as the order of blocks must not matter.
const study = `# Two dilutions, and 1/ν for each.
observable "scaling_fit" "again" {
  input    = observable.red["bond"].summary
  quantity = "red_bonds"
}
observable "red_bonds" "red" {
  for_each = engine.grid
  input    = each.value
}
engine "matching" "grid" {
  for_each = lattice.grid
  input    = each.value
  store    = ["sites", "blobs"]
  p        = each.key == "site" ? [0.6, 0.55] : null
}
lattice "hypercubic" "grid" {
  for_each  = ["site", "bond"]
  dimension = 2
  dilution  = each.value
  sizes     = local.sizes
  samples   = [for size in local.sizes : var.work / size]
}
locals {
  sizes = reverse(geomspace(8, 32, 3))
}
variable "work" {
  default     = 320
  description = <<-TEXT
    Samples
    times size.
  TEXT
}
slurm {
  time   = "1-12:00:00"
  memory = "1.5G"
  shards = var.work / 80
}
`

func TestLoad(t *testing.T) {
	p := mustLoad(t, study, Options{Vars: map[string]string{"work": "640"}})

	bond := p.Lattice(Address{KindLattice, "grid", "bond"})
	if want := []Budget{{8, 80}, {16, 40}, {32, 20}}; !slices.Equal(bond.Sizes, want) {
		t.Errorf("the budgets are %v, want %v", bond.Sizes, want)
	}
	if bond.Seed != 1 || bond.Generator != "aes" || bond.Facts.Dilution != "bond" {
		t.Errorf("the lattice is %+v", bond)
	}
	site := p.Engine(Address{KindEngine, "grid", "site"})
	if site.Lattice.Key != "site" || !slices.Equal(site.P, []float64{0.55, 0.6}) || !slices.Equal(site.Store, []string{"blobs", "sites"}) {
		t.Errorf("the engine is %+v", site)
	}
	last := p.Observables[len(p.Observables)-1]
	want := Input{TableAddress{Address{KindObservable, "red", "bond"}, "summary"}, Address{KindEngine, "grid", "bond"}}
	if last.Address.Name != "again" || !slices.Equal(last.Inputs, []Input{want}) {
		t.Errorf("the last observable is %+v, want the one that reads %v", last, want)
	}
	if want := (Slurm{Time: 36 * time.Hour, Memory: 3 << 29, Shards: 8}); p.Slurm != want {
		t.Errorf("the slurm block is %+v, want %+v", p.Slurm, want)
	}

	var stored Pipeline
	if err := json.Unmarshal([]byte(asJSON(t, p)), &stored); err != nil || asJSON(t, &stored) != asJSON(t, p) {
		t.Errorf("the pipeline does not survive JSON (%v)", err)
	}
}

// asJSON leaves out where the file was.
func asJSON(t *testing.T, p *Pipeline) string {
	t.Helper()
	p.File = ""
	text, err := json.Marshal(p)
	if err != nil {
		t.Fatal(err)
	}
	return string(text)
}

func TestAFileReadsTheSameHoweverItIsSaved(t *testing.T) {
	crlf := func(text string) string { return strings.ReplaceAll(text, "\n", "\r\n") }
	utf16 := func(order unicode.Endianness) func(string) string {
		return func(text string) string {
			encoded, _ := unicode.UTF16(order, unicode.UseBOM).NewEncoder().String(crlf(text))
			return encoded
		}
	}
	mistaken := strings.Replace(study, "dimension", "dimensoin", 1)
	want, wantMessage := asJSON(t, mustLoad(t, study, Options{})), mistakes(t, mistaken, Options{})
	for name, save := range map[string]func(string) string{
		"BOM":              func(text string) string { return "\ufeff" + text },
		"CRLF":             crlf,
		"CR":               func(text string) string { return strings.ReplaceAll(text, "\n", "\r") },
		"UTF-16LE":         utf16(unicode.LittleEndian),
		"UTF-16BE":         utf16(unicode.BigEndian),
		"no final newline": strings.TrimSpace,
		"Latin-1 comment":  func(text string) string { return strings.Replace(text, "ν", "\xb5", 1) },
	} {
		if got := asJSON(t, mustLoad(t, save(study), Options{})); got != want {
			t.Errorf("%s: got %s, want %s", name, got, want)
		}
		if got := mistakes(t, save(mistaken), Options{}); got != wantMessage {
			t.Errorf("%s: got\n%s\nwant\n%s", name, got, wantMessage)
		}
	}
}

const smallest = `
lattice "hypercubic" "l" {
  dimension = 2
  sizes     = [8]
  samples   = 1
}
engine "matching" "e" { input = lattice.l }
`

func TestVarFlags(t *testing.T) {
	cases := map[string]struct{ declaration, flag, want string }{
		"number":     {`default = 1`, `1e3`, `1000`},
		"list":       {`default = [1]`, `geomspace(2, 8, 3)`, `[2,4,8]`},
		"text":       {`default = "a"`, `it's "${x}" 007`, `"it's \"${x}\" 007"`},
		"digits":     {`type = string`, `007`, `"007"`},
		"typed":      {`type = list(number)`, `["3"]`, `[3]`},
		"bare_word":  {``, `bond`, `"bond"`},
		"bare_path":  {``, `/data/net.csv`, `"/data/net.csv"`},
		"bare_count": {``, `5`, `5`},
		"unset":      {`default = 0.5`, `null`, `null`},
	}
	text, vars := smallest, map[string]string{}
	for name, c := range cases {
		text, vars[name] = text+`variable "`+name+`" { `+c.declaration+" }\n", c.flag
	}
	p := mustLoad(t, text, Options{Vars: vars})
	for name, c := range cases {
		if got := string(p.Variables[name]); got != c.want {
			t.Errorf("--var %s=%s gives %s, want %s", name, c.flag, got, c.want)
		}
	}
}

func TestSpellingsOfOneLatticeAreOnePhysics(t *testing.T) {
	physics := func(sizes string) any {
		return mustLoad(t, strings.Replace(smallest, "sizes     = [8]", sizes, 1), Options{}).Lattices[0].Physics
	}
	plain := physics("sizes = [8]")
	if spelled := physics("shape = [16, 16]\ndilution = \"site\"\nboundary = [\"periodic\"]\naspect = null"); !reflect.DeepEqual(spelled, plain) {
		t.Errorf("got %s, want %s", spelled, plain)
	}
	if other := physics("sizes = [8]\nboundary = \"open\""); reflect.DeepEqual(other, plain) {
		t.Errorf("open sides are missing from %s", other)
	}
}

func TestAnUnusedLatticeIsAWarning(t *testing.T) {
	var warnings []string
	spare, _, _ := strings.Cut(strings.Replace(smallest, `"l"`, `"spare"`, 1), "engine")
	mustLoad(t, smallest+spare, Options{Warn: func(message string) { warnings = append(warnings, message) }})
	if len(warnings) != 1 || !strings.Contains(warnings[0], "No engine reads lattice.spare") {
		t.Errorf("the warnings are %q", warnings)
	}
}

func TestAddresses(t *testing.T) {
	paths := map[string]bool{}
	for _, key := range []string{"", "3d", "0.5", `a "b" [c]`, "../x=1*", "+2E", ".", strings.Repeat("é", 200), strings.Repeat("é", 201)} {
		want := TableAddress{Address{KindEngine, "e", key}, "samples"}
		if got, err := ParseTableAddress(want.String()); got != want {
			t.Errorf("%s reads back as %s (%v)", want, got, err)
		}
		path := want.Stage.Path()
		if paths[path] || len(path) > maxPath || strings.ContainsAny(path, `/*=[]" %`) {
			t.Errorf("%s has the path %s", want.Stage, path)
		}
		paths[path] = true
	}
	if got, _ := ParseTableAddress("engine.e[3d]"); got.Stage.Key != "3d" {
		t.Errorf("a key without quotes reads as %q", got.Stage.Key)
	}
}

func TestSlurmSettings(t *testing.T) {
	for text, want := range map[string]time.Duration{
		"90": 90 * time.Minute, "2:30": 150 * time.Second, "1:02:03": 3723 * time.Second, "2-3": 51 * time.Hour,
		"1-0:30": 1470 * time.Minute, "1d2h": 26 * time.Hour, "59s": 0, "0": 0, "-1h": 0, "": 0,
	} {
		if got, err := parseTime(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("time %q is %v, want %v (%v)", text, got, want, err)
		}
	}
	for text, want := range map[string]int64{"500": 500 << 20, "8g": 8 << 30, "2 GiB": 2 << 30, "0.5T": 1 << 39, "8": 0, "8 apples": 0} {
		if got, err := parseMemory(text); got != want || (err != nil) != (want == 0) {
			t.Errorf("memory %q is %v, want %v (%v)", text, got, want, err)
		}
	}
}

func TestASizeThatMayFitIsNotRefused(t *testing.T) {
	for engine, want := range map[string]struct{ strategy, warning string }{
		"p = 0.1":                     {"auto", ""},
		"p = 0.9":                     {"auto", "One sample of size 600 may need up to"},
		"p = linspace(0.01, 0.1, 20)": {"frontier", `only with strategy = "frontier"`},
	} {
		var warnings string
		p := mustLoad(t, `
lattice "hypercubic" "x" {
  dimension = 3
  sizes     = [600]
  samples   = 1
}
engine "matching" "x" {
  input = lattice.x
  `+engine+`
}`, Options{Memory: 2e9, Warn: func(message string) { warnings += message }})
		if got := p.Engines[0].Strategy; got != want.strategy || !strings.Contains(warnings, want.warning) || (warnings == "") != (want.warning == "") {
			t.Errorf("%s: the strategy is %s, and the warnings are %q", engine, got, warnings)
		}
	}
}
