package main

import (
	"fmt"
	"slices"
	"strings"
)

// squareStudy is a small pipeline with all five of the paper's observables.
// Variables set whatever the tests vary.
const squareStudy = `
variable "samples"  { default = 100 }
variable "sizes"    { default = [4, 6, 8, 12, 16] }
variable "strategy" { default = "auto" }
variable "store"    { default = [] }
variable "seed"     { default = 1 }

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "site"
  sizes     = var.sizes
  samples   = var.samples
  seed      = var.seed
}
engine "matching" "square" {
  input    = lattice.square
  strategy = var.strategy
  store    = var.store
}
` + squareObservables

const squareObservables = `
observable "red_bonds"     "red"   { input = engine.square }
observable "blobs"         "blobs" { input = engine.square }
observable "dangling_ends" "ends"  { input = engine.square }
observable "pc_variance"   "pc"    { input = engine.square }
observable "backbone_fit"  "db"    { input = engine.square }
`

// bareSquareStudy is squareStudy without its observables.
var bareSquareStudy = strings.TrimSuffix(squareStudy, squareObservables)

// squareTables are the tables of squareStudy, less timing.
var squareTables = []string{
	"engine.square.samples", "observable.blobs.samples", "observable.blobs.distribution",
	"observable.red.summary", "observable.blobs.summary", "observable.ends.summary", "observable.pc.summary", "observable.db.summary",
	"observable.red.fit", "observable.blobs.fit", "observable.ends.fit", "observable.pc.fit", "observable.db.fit",
}

// newSquareWorkspace returns a workspace that holds squareStudy as study.hcl.
func newSquareWorkspace(w *workspace) *workspace {
	w.write("study.hcl", squareStudy)
	return w
}

// runStudy returns the command line that runs study.hcl into dir. An argument
// of the form NAME=VALUE sets a variable.
func runStudy(dir string, args ...string) []string {
	line := []string{"run", "study.hcl", "--out", dir}
	for _, arg := range args {
		if strings.Contains(arg, "=") && !strings.HasPrefix(arg, "-") {
			line = append(line, "--var")
		}
		line = append(line, arg)
	}
	return slices.Clip(line)
}

// oneEngine returns a pipeline of lattice.x and engine.x. Semicolons separate
// their attributes.
func oneEngine(plugin, lattice, engine string) string {
	return strings.ReplaceAll(fmt.Sprintf(`lattice %q "x" {; seed = 7; %s; }; engine "matching" "x" {; input = lattice.x; %s; };`,
		plugin, lattice, engine), ";", "\n")
}

// timedSamples returns how many samples an engine has made in a folder, counting
// again those that it made again.
func (w *workspace) timedSamples(dir, engine string) (n int) {
	w.Helper()
	for _, r := range w.table(dir, engine+".timing") {
		n += int(w.number(r, "n_samples"))
	}
	return n
}
