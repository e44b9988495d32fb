package main

import (
	"archive/zip"
	"errors"
	"flag"
	"fmt"
	"io/fs"
	"os"
	"path"
	"path/filepath"
	"strings"
)

var recordCommit = flag.String("record", "", "add this `commit` to the releases that later builds are tested against")

const releasesDir = "testdata/releases"

// buildCommit returns the path of a commit's command, which lies in a clone of it.
func (w *workspace) buildCommit(commit string) string {
	source := w.TempDir()
	w.startProgram("git", "clone", "--quiet", "--no-checkout", w.inRepository("."), source).expect(0)
	w.startProgram("git", "-C", source, "checkout", "--quiet", commit).expect(0)
	w.startProgram("go", "build", "-C", source, "./cmd/percolate").expect(0)
	return filepath.Join(source, "percolate")
}

// recordRelease builds a commit, and archives the inputs with all that it makes of them.
func recordRelease(w *workspace, commit string) {
	w.Cleanup(func() {
		if w.Skipped() {
			w.Errorf("%s is not recorded", commit)
		}
	})
	w.percolate = w.buildCommit(commit)
	source := filepath.Dir(w.percolate)

	w.run("plugins", "new", "lattice", "go_plugin")
	for _, name := range []string{"main.go", "main_test.go", "study.hcl"} {
		w.check(os.Remove(w.path("go_plugin", name)))
	}
	w.check(os.CopyFS(w.dir, os.DirFS(releasesDir+"/inputs")))
	w.check(os.CopyFS(w.path("examples", "data"), os.DirFS(source+"/examples/data")))
	examples, _ := filepath.Glob(source + "/examples/*.hcl")
	for _, example := range examples {
		w.write("examples/"+filepath.Base(example), w.read(example))
	}
	w.write("percolate_plugin.py", w.read(source+"/plugins/sdk/python/percolate_plugin.py"))

	w.run(runStudy("results", "--shard=0/2")...)
	w.run(runStudy("results", "--shard=1/2")...)
	w.recordTables("results", "want/stored")
	w.run(runStudy(w.scratch("extended"), moreSamples)...)
	w.recordTables(w.scratch("extended"), "want/extended")
	for language, run := range outsideRuns {
		w.recordTables(run(w), "want/"+language)
	}
	for i, args := range w.releasedCommands() {
		w.write(fmt.Sprint("want/commands/", i), w.run(args...))
	}
	w.write("want/surface.txt", strings.Join(w.surface(), "\n"))
	w.write("want/plugins.json", w.describeBuiltins())
	w.apidiff(source, "-w", w.path("want", "api"))
	w.check(os.Remove(w.path("results", "report.html")))
	w.archive(filepath.Join(releasesDir, commit+".zip"))
}

func (w *workspace) recordTables(dir, into string) {
	for _, address := range w.tableAddresses(dir) {
		w.write(path.Join(into, strings.ReplaceAll(address, `"`, "")), w.run("export", dir, address))
	}
}

// archive never replaces a record, which is of what users have.
func (w *workspace) archive(name string) {
	file, err := os.OpenFile(name, os.O_WRONLY|os.O_CREATE|os.O_EXCL, 0o666)
	if errors.Is(err, fs.ErrExist) {
		w.Fatalf("%s is recorded already", name)
	}
	w.check(err)
	out := zip.NewWriter(file)
	w.check(errors.Join(out.AddFS(os.DirFS(w.dir)), out.Close(), file.Close()))
}
