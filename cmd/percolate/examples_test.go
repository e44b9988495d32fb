package main

import (
	"path/filepath"
	"testing"
)

func TestExamplesAreValidAndRun(t *testing.T) {
	t.Parallel()
	files, _ := filepath.Glob("../../examples/*.hcl")
	if len(files) == 0 {
		t.Fatal("there are no examples")
	}
	for _, file := range files {
		file, _ = filepath.Abs(file)
		t.Run(filepath.Base(file), func(t *testing.T) {
			w := newWorkspace(t)
			w.run("validate", file)
			w.run("fmt", "--check", file)
			switch filepath.Base(file) {
			case "paper.hcl", "records.hcl": // one sample of each size takes many seconds
			case "precision.hcl", "backbone3d.hcl", "conductivity.hcl":
				w.start("run", file, "--var", "effort=1e-9").expect(0, "Made")
			default:
				w.start("run", file, "--var", "samples=4").expect(0, "Made")
			}
		})
	}
}
