package version

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"runtime/debug"
	"testing"
)

func TestProgramsThatDifferInOneDigitHaveDifferentFingerprints(t *testing.T) {
	dir := t.TempDir()
	var prints []string
	for _, digit := range []int{1, 2, 1} {
		source, program := filepath.Join(dir, "main.go"), filepath.Join(dir, "program")
		if err := os.WriteFile(source, fmt.Appendf(nil, "package main\nfunc main() { println(%d) }\n", digit), 0o600); err != nil {
			t.Fatal(err)
		}
		// As `go run` links it.
		if out, err := exec.Command("go", "build", "-ldflags=-s -w", "-o", program, source).CombinedOutput(); err != nil {
			t.Fatalf("%v\n%s", err, out)
		}
		prints = append(prints, fingerprint(program))
	}
	if prints[0] == prints[1] || prints[0] != prints[2] {
		t.Errorf("the fingerprints are %q", prints)
	}
}

func TestALibraryHasItsOwnVersion(t *testing.T) {
	program := debug.Module{Path: "example.org/study", Version: "v9.0.0"}
	for _, c := range []struct {
		info debug.BuildInfo
		want string
	}{
		{debug.BuildInfo{Main: debug.Module{Path: module, Version: "v1.0.0"}}, "v1.0.0"},
		{debug.BuildInfo{Main: debug.Module{Path: module, Version: "(devel)"}}, ""},
		{debug.BuildInfo{Main: program, Deps: []*debug.Module{{Path: module, Version: "v1.1.0"}}}, "v1.1.0"},
		{debug.BuildInfo{Main: program, Deps: []*debug.Module{{Path: module, Version: "v0.0.0", Replace: &debug.Module{Path: ".."}}}}, ""},
	} {
		if got := ofModule(&c.info); got != c.want {
			t.Errorf("%v has the version %q, want %q", &c.info, got, c.want)
		}
	}
}
