package main

import (
	"archive/zip"
	"encoding/json"
	"fmt"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"
)

// TestReleases holds this build to what each release promised. A release's
// archive has the files of testdata/releases/inputs as they then were, its
// SDKs, a results folder, and under want/ what its own binary answered. A check fails if:
//
//   - results: its folder exports other rows, or extending it makes other samples, or makes any again.
//   - go, python: a plugin on its SDK gives other tables under today's host.
//   - commands, outputs: a command, flag or JSON field is gone, or sample or backbone answers otherwise.
//   - pipelines: one of its HCL files is refused.
//   - attributes: a built-in plugin loses an attribute, value, default or column.
//   - names: apidiff finds an incompatible change to an exported Go name.
//
// To add a release, put any new features into the inputs, run this with git and a
// Python that can run plugins, and commit the new archive:
//
//	go test ./cmd/percolate -run Releases -record COMMIT
func TestReleases(t *testing.T) {
	t.Parallel()
	if *recordCommit != "" {
		recordRelease(newWorkspace(t), *recordCommit)
	}
	archives, _ := filepath.Glob(releasesDir + "/*.zip")
	if len(archives) == 0 {
		t.Fatal("no release is recorded")
	}
	checks := map[string]func(*workspace){
		"results":    (*workspace).checkReleasedResults,
		"outputs":    (*workspace).checkReleasedOutputs,
		"pipelines":  (*workspace).checkReleasedPipelines,
		"commands":   (*workspace).checkReleasedSurface,
		"attributes": (*workspace).checkReleasedBuiltins,
		"names":      (*workspace).checkReleasedNames,
	}
	for language, run := range outsideRuns {
		checks[language] = func(w *workspace) { w.checkTables(run(w), "want/"+language, everyTable) }
	}
	for _, archive := range archives {
		for name, check := range checks {
			t.Run(strings.TrimSuffix(filepath.Base(archive), ".zip")+"/"+name, func(t *testing.T) {
				t.Parallel()
				check(unpackRelease(t, archive))
			})
		}
	}
}

func unpackRelease(t *testing.T, archive string) *workspace {
	w := newWorkspace(t)
	files, err := zip.OpenReader(archive)
	w.check(err)
	defer files.Close()
	w.check(os.CopyFS(w.dir, files))
	return w
}

// moreSamples extends the released study, which has 6 samples of each size.
const moreSamples = "samples=10"

// outsideRuns run the release's plugins, and return their results folder.
var outsideRuns = map[string]func(*workspace) string{
	"go": func(w *workspace) string {
		w.startProgram("go", "build", "-C", "go_plugin", "-buildvcs=false", "-o", w.scratch("plugin")).expect(0)
		return w.runOutside("go", w.scratch("plugin"))
	},
	"python": func(w *workspace) string {
		return w.withPython().runOutside("python", "python3", "python_plugin.py")
	},
}

func (w *workspace) runOutside(name string, command ...string) string {
	list, _ := json.Marshal(command)
	w.run("run", "outside.hcl", "--out", w.scratch(name), "--var", "command="+string(list))
	return w.scratch(name)
}

// scratch returns a path beside the workspace.
func (w *workspace) scratch(name string) string { return w.dir + "-" + name }

func (w *workspace) tableAddresses(dir string) (addresses []string) {
	var status struct{ Tables []struct{ Address string } }
	w.check(json.Unmarshal([]byte(w.run("status", dir, "--json")), &status))
	for _, table := range status.Tables {
		addresses = append(addresses, table.Address)
	}
	return addresses
}

var (
	everyTable   = regexp.MustCompile(``)
	sampleTables = regexp.MustCompile(`\.(samples|blobs|bonds|sites)$`) // a fit may improve, but a sample never changes
)

func (w *workspace) checkReleasedResults() {
	w.checkTables("results", "want/stored", everyTable)
	const dated = "percolate run --reduce-only"
	w.run("report", "results", "--out", "old.html")
	if !strings.Contains(w.read("old.html"), dated) {
		w.Error("the report passes off the release's fits as this version's")
	}
	// A merge makes the fits afresh, into the release's own columns.
	w.run("merge", "results", "--out", w.scratch("merged"))
	w.run("report", w.scratch("merged"))
	before := w.timedSamples("results", "engine.bars")
	w.start(runStudy("results", moreSamples)...).expect(0, "the missing")
	if made := w.timedSamples("results", "engine.bars") - before; made != 3*(10-6) {
		w.Errorf("the run made %d samples, where 4 of each of 3 sizes were missing", made)
	}
	if strings.Contains(w.read("results/report.html"), dated) {
		w.Error("the report calls fresh fits old")
	}
	w.checkTables("results", "want/extended", sampleTables)
}

// checkTables compares a folder's tables with those recorded. Timing is compared only as stored.
func (w *workspace) checkTables(dir, recorded string, which *regexp.Regexp) {
	files, err := os.ReadDir(w.path(recorded))
	w.check(err)
	compared := 0
	for _, file := range files {
		address := file.Name()
		if !which.MatchString(address) || strings.HasSuffix(address, ".timing") && recorded != "want/stored" {
			continue
		}
		w.checkRows(address, w.parseCSV(w.read(recorded+"/"+address)), w.table(dir, address))
		compared++
	}
	if compared == 0 {
		w.Fatalf("%s has no table to compare", recorded)
	}
}

// checkRows allows further columns, and a conductance that is the same to its stated accuracy.
func (w *workspace) checkRows(what string, want, got []row) {
	if len(got) != len(want) {
		w.Errorf("%s has %d rows, but had %d", what, len(got), len(want))
		return
	}
	for i := range want {
		for column, was := range want[i] {
			if is, exists := got[i][column]; !exists {
				w.Errorf("%s has lost its column %s", what, column)
				return
			} else if is != was && (column != "conductance" || !nearlyEqual(is, was)) {
				w.Errorf("in row %d of %s, %s is %s but was %s", i, what, column, is, was)
				return
			}
		}
	}
}

func nearlyEqual(a, b string) bool {
	x, errX := strconv.ParseFloat(a, 64)
	y, errY := strconv.ParseFloat(b, 64)
	return errX == nil && errY == nil && math.Abs(x-y) <= 2e-9*y
}

func (w *workspace) releasedCommands() (commands [][]string) {
	for line := range strings.Lines(w.read("commands.txt")) {
		commands = append(commands, strings.Fields(line))
	}
	return commands
}

func (w *workspace) checkReleasedOutputs() {
	parse := func(output string) []row {
		var object map[string]json.RawMessage
		if json.Unmarshal([]byte(output), &object) != nil {
			return w.parseCSV(output)
		}
		members := row{}
		for name, value := range object {
			members[name] = string(value)
		}
		return []row{members}
	}
	for i, args := range w.releasedCommands() {
		w.checkRows(fmt.Sprintf("%q", args), parse(w.read(fmt.Sprint("want/commands/", i))), parse(w.run(args...)))
	}
}

func (w *workspace) checkReleasedPipelines() {
	examples, _ := filepath.Glob(w.path("examples", "*.hcl"))
	for _, file := range slices.Concat(examples, []string{"language.hcl"}) {
		w.run("validate", file)
	}
}
