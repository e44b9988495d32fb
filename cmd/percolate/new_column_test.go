package main

import (
	"encoding/json"
	"fmt"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// trialColumn is all that it takes to give the engine a column.
const trialColumn = `package results

func init() {
	sampleColumns = append(sampleColumns,
		Int("spare_bonds", "bonds in blobs, less one for each", func(s *Sample) int64 { return s.Matching.BlobBonds - s.Matching.Blobs }))
}
`

func TestTheFirstReleasesFolderGainsANewColumn(t *testing.T) {
	testenv.Slow(t) // it builds percolate again
	t.Parallel()
	w := unpackRelease(t, releasesDir+"/49a3d89.zip")
	w.write("trial.go", trialColumn)
	overlay, _ := json.Marshal(map[string]map[string]string{"Replace": {w.inRepository("internal/results/trial.go"): w.path("trial.go")}})
	w.write("overlay.json", string(overlay))
	w.percolate = w.path("trial")
	w.startProgram("go", "build", "-C", w.inRepository("."), "-buildvcs=false", "-overlay", w.path("overlay.json"), "-o", w.percolate, "./cmd/percolate").expect(0)

	if counts := w.run("backbone", "examples/data/network.csv", "--source=inlet", "--target=outlet", "--json"); !strings.Contains(counts, `"spare_bonds": 3`) {
		t.Errorf("backbone prints %s", counts)
	}

	w.checkReleasedResults()
	if table := w.start("export", "results", "engine.bars").expect(0, "from before it had", "spare_bonds").stdout.String(); strings.Contains(table, "spare") {
		t.Errorf("the folder has gained a column that nothing reads:\n%s", table)
	}

	made := func() string {
		return fmt.Sprint(w.timedSamples("results", "engine.bars"), w.timedSamples("results", "engine.sweep"))
	}
	before := made()
	w.write("study.hcl", w.read("study.hcl")+"observable \"scaling_fit\" \"spare\" {\n input = engine.bars\n column = \"spare_bonds\"\n}\n")
	w.start("plan", "study.hcl", "--out=results").expect(0, "without spare_bonds")
	w.start(runStudy("results", moreSamples, "--reduce-only")...).expect(1, "stored without the column spare_bonds")
	w.checkTables("results", "want/extended", sampleTables)
	w.start(runStudy("results", moreSamples)...).expect(0, "without spare_bonds, so its samples are made again")
	if after := made(); before != "30 20" || after != "60 20" {
		t.Errorf("the two engines had made %s samples, and have now made %s", before, after)
	}
	w.checkTables("results", "want/extended", sampleTables)
	for _, r := range w.table("results", "engine.bars") {
		if w.number(r, "spare_bonds") != w.number(r, "blob_bonds")-w.number(r, "blobs") {
			t.Errorf("a row is %v", r)
		}
	}
	w.run(runStudy("fresh", moreSamples)...)
	w.sameTables("fresh", "results", "engine.bars", "observable.spare.summary")
}
