// Package testenv finds the outside programs and files that some tests need.
// Where one is missing the test is skipped, or fails if CI is set, so that CI
// cannot pass by testing less.
package testenv

import (
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"strings"
	"testing"
)

// Missing skips the test, or fails it if CI is set.
func Missing(t testing.TB, format string, args ...any) {
	t.Helper()
	reason := fmt.Sprintf(format, args...)
	if os.Getenv("CI") != "" {
		t.Fatalf("CI is set, but this test %s", reason)
	}
	t.Skipf("this test %s", reason)
}

// Slow leaves a test to CI, and to whoever asks for it with -run.
func Slow(t testing.TB) {
	t.Helper()
	if os.Getenv("CI") == "" && flag.Lookup("test.run").Value.String() == "" {
		t.Skip("this test is slow; it runs in CI, or with -run")
	}
}

// Program returns the path of the first of these programs that is on PATH.
func Program(t testing.TB, names ...string) string {
	t.Helper()
	for _, name := range names {
		if path, err := exec.LookPath(name); err == nil {
			return path
		}
	}
	Missing(t, "needs %s on PATH", strings.Join(names, " or "))
	return ""
}

// Python returns PERCOLATE_TEST_PYTHON, or else the python3 on PATH, once it
// has imported these modules.
func Python(t testing.TB, modules ...string) string {
	t.Helper()
	python := os.Getenv("PERCOLATE_TEST_PYTHON")
	if python == "" {
		python = Program(t, "python3")
	}
	imports := "import " + strings.Join(append([]string{"sys"}, modules...), ", ")
	if out, err := exec.Command(python, "-c", imports).CombinedOutput(); err != nil {
		Missing(t, "needs a Python that can %s; name one in PERCOLATE_TEST_PYTHON (%s: %v)\n%s", imports, python, err, out)
	}
	return python
}

// Chromium returns the path of a Chromium browser.
func Chromium(t testing.TB) string {
	t.Helper()
	return Program(t, "chromium", "chromium-browser", "google-chrome")
}

// Slurm checks that the test cluster of .ci/slurm answers, and points Slurm's
// commands at it. It is named by PERCOLATE_TEST_SLURM_CONF and never found
// otherwise, so that tests on a login node send no jobs to a real cluster.
func Slurm(t testing.TB) {
	t.Helper()
	conf := os.Getenv("PERCOLATE_TEST_SLURM_CONF")
	if conf == "" {
		Missing(t, "needs a test cluster: run `.ci/slurm start DIR` and set PERCOLATE_TEST_SLURM_CONF to DIR/slurm.conf")
	}
	t.Setenv("SLURM_CONF", conf)
	if out, err := exec.Command(Program(t, "scontrol"), "ping").CombinedOutput(); err != nil {
		Missing(t, "needs the cluster of %s to be up (%v)\n%s", conf, err, out)
	}
}

// Shared returns the path of a file in the folder of reference programs and
// outside data that PERCOLATE_TEST_SHARED names.
func Shared(t testing.TB, name string) string {
	t.Helper()
	dir := os.Getenv("PERCOLATE_TEST_SHARED")
	if dir == "" {
		Missing(t, "needs %s, in the folder that PERCOLATE_TEST_SHARED names", name)
	}
	path := filepath.Join(dir, filepath.FromSlash(name))
	if _, err := os.Stat(path); err != nil {
		Missing(t, "needs %s (%v)", name, err)
	}
	return path
}
