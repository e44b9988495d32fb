package main

import (
	"math"
	"strings"
	"testing"
)

const censusStudy = `
variable "samples"   { default = 12 }
variable "p"         { default = [0.1, 0.3, 0.45, 0.5, 0.55, 0.6, 0.7, 0.9, 1] }
variable "strategy"  { default = "auto" }
variable "structure" { default = true }

lattice "hypercubic" "x" {
  dimension = 2
  dilution  = "bond"
  terminals = "wrap"
  sizes     = [5, 12]
  samples   = var.samples
}
engine "clusters" "x" {
  input     = lattice.x
  p         = var.p
  strategy  = var.strategy
  structure = var.structure
  store     = ["clusters", "sizes", "sites"]
}
`

var censusTables = []string{"engine.x", "engine.x.clusters", "engine.x.sizes", "engine.x.sites"}

func TestClustersDoNotDependOnHowWorkIsDivided(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", censusStudy)
	w.run(runStudy("whole", "--jobs=1")...)
	w.run(runStudy("0", "samples=7", "p=[0.5, 0.9]", "--shard", "0/2")...)
	w.run(runStudy("0", "strategy=sweep", "--shard", "0/2", "--jobs=3")...)
	w.run(runStudy("1", "strategy=scan", "--shard", "1/2", "--jobs=3")...)
	w.run("merge", "--out", "merged", "1", "0")
	w.sameTables("whole", "merged", censusTables...)
}

func TestStructureIsTurnedOnAndOffInAFolder(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", censusStudy+`observable "cluster_sizes" "sizes" { input = engine.x }`)
	w.run(runStudy("with")...)
	w.run(runStudy("without", "structure=false")...)
	w.run(runStudy("kept")...)
	w.run(runStudy("kept", "structure=false", "--reduce-only")...)
	w.run("sample", "kept", "--size", "5", "--p", "0.5", "--out", "sample.csv")
	w.sameTables("with", "kept", censusTables...)
	w.run(runStudy("on", "structure=false", "samples=5")...)
	w.start(runStudy("on")...).expect(0, "is stored without branch_bonds, junction_bonds, non_bridges, largest_bridge_free, largest_block, so")
	w.sameTables("with", "on", censusTables...)
	w.run(runStudy("off", "samples=5")...)
	w.start(runStudy("off", "structure=false")...).expect(0, "is stored with branch_bonds")
	w.sameTables("without", "off", censusTables...)
	w.run(runStudy("off")...)
	w.sameTables("with", "off", censusTables...)
	w.start("merge", "--out", "merged", "without", "with").expect(0, "branch_bonds")
	w.sameTables("without", "merged", censusTables...)
}

func TestBothEnginesSeeTheSameTorus(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", censusStudy+`engine "matching" "first" { input = lattice.x }`)
	w.run(runStudy("out")...)
	first := map[string]row{}
	for _, r := range w.table("out", "engine.first") {
		first[r["L"]+" "+r["sample_id"]] = r
	}
	var counts [2]int
	for _, r := range w.table("out", "engine.x") {
		wraps, threshold := int(w.number(r, "wrapped"))&1, w.number(first[r["L"]+" "+r["sample_id"]], "threshold")
		if counts[wraps]++; wraps == 1 != (threshold < w.number(r, "p")) {
			t.Errorf("the threshold is %v, but the row is %v", threshold, r)
		}
	}
	if counts[0] == 0 || counts[1] == 0 {
		t.Errorf("%v rows do not wrap, and do", counts)
	}

	// A name keeps its kind of engine.
	w.write("study.hcl", strings.Replace(censusStudy, `engine "clusters" "x"`, `engine "clusters" "first"`, 1))
	w.start(runStudy("out")...).expect(1, "engine kind")
}

func TestWindingsOfTooFewAxesGetAWarning(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	study := outsideBlocks + strings.Replace(oneEngine("grid", `form = "ring"; samples = 1`, "p = 1"), "matching", "clusters", 1)
	w.write("study.hcl", study)
	w.start("validate", "study.hcl").expect(0, "gives windings for 1 of its 2 axes")
	w.write("study.hcl", strings.Replace(study, `"ring"`, `"torus"`, 1))
	if said := w.start("validate", "study.hcl").expect(0).stderr.String(); strings.Contains(said, "windings") {
		t.Error(said)
	}
}

func TestDensitiesOfSticksDoNotDependOnHowManyMoreAreMade(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.write("study.hcl", `
lattice "sticks" "film" {
  for_each    = [3, 12]
  max_density = each.value
  terminals   = "none"
  sizes       = [6]
  samples     = 100
}
engine "clusters" "film" {
  for_each  = lattice.film
  input     = each.value
  p         = 2
  structure = true
}
observable "cluster_sizes" "sizes" {
  for_each = engine.film
  input    = each.value
}`)
	w.run(runStudy("out")...)
	for table, rows := range map[string]int{"summary": 7, "distribution": 3} {
		few, many := w.table("out", "observable.sizes[3]."+table), w.table("out", "observable.sizes[12]."+table)
		for i := range rows {
			if miss := w.number(few[i], "value") - w.number(many[i], "value"); math.Abs(miss) > 4*math.Hypot(w.number(few[i], "error"), w.number(many[i], "error")) {
				t.Errorf("%v becomes %v", few[i], many[i])
			}
		}
	}
}
