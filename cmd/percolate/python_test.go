package main

import (
	"testing"

	"github.com/percolate/percolate/internal/dev/testenv"
)

// withPythonPackage makes percolatepy importable, as it is from a clone.
func (w *workspace) withPythonPackage() {
	w.env = append(w.env, "PYTHONPATH="+w.inRepository("pipelines/python"), "PYTHONDONTWRITEBYTECODE=1")
}

func TestPythonPackage(t *testing.T) {
	t.Parallel()
	python := testenv.Python(t, "networkx", "pandas", "polars", "pyarrow.flight", "pyarrow.parquet", "pytest", "scipy")
	w := newWorkspace(t)
	w.withPythonPackage()
	p := w.startProgram(python, "-m", "pytest", "-q", "-p", "no:cacheprovider", "--basetemp=t", w.inRepository("pipelines/python/tests"))
	if err := p.Wait(); err != nil {
		t.Fatalf("%v\n%s%s", err, p.stdout.String(), p.stderr.String())
	}
}
