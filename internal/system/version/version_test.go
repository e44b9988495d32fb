package version

import (
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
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
