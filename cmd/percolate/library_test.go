package main

import (
	"fmt"
	"os/exec"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// A package that imports little is initialised before percolate's are, in the copy that serves the plugins too.
const noisyPackage = `package banner

import "os"

func init() { os.Stdout.WriteString("Welcome!\nno newline") }
`

func TestAnotherModuleRunsAPipelineAndReadsItsTables(t *testing.T) {
	t.Parallel()
	w := newSquareWorkspace(newWorkspace(t))
	_, requirements, _ := strings.Cut(w.read(w.inRepository("go.mod")), "\n")
	w.write("go.mod", fmt.Sprintf("module a.example\n%s\nrequire %s v0.0.0\nreplace %[2]s => %q\n", requirements, modulePath, w.inRepository(".")))
	w.write("go.sum", w.read(w.inRepository("go.sum")))
	w.write("main.go", w.read(w.inRepository("cmd/percolate/testdata/library/main.go")))
	w.write("banner/banner.go", noisyPackage)
	w.write("banner.go", "package main\nimport _ \"a.example/banner\"\n")
	w.startProgram("go", "build", "-buildvcs=false", "-o", "program").expect(0)
	output := w.startProgram(w.path("program")).expect(0).stdout.String()

	bonds := 0
	w.run(runStudy("command")...)
	for _, r := range w.table("command", "engine.square") {
		bonds += int(w.number(r, "backbone_bonds"))
	}
	command, err := exec.LookPath("percolate")
	w.check(err)
	quantities := len(w.table("command", "observable.db")) / 5
	for _, want := range []string{"it covers 250 of 500 samples", fmt.Sprintln("partial", 250*quantities), fmt.Sprintln("whole", bonds), command} {
		if !strings.Contains(output, want) {
			t.Errorf("the program does not print %q:\n%s", want, output)
		}
	}
	if starts := w.read("starts"); starts != "+" || strings.Contains(output, w.path("program")) {
		t.Errorf("the program started as %q, or has Slurm start it:\n%s", starts, output)
	}

	// Whatever its arguments, a copy that is to serve plugins never reaches main.
	w.env = []string{protocol.BuiltinKey + "=1"}
	w.startProgram(w.path("program"), "other", "arguments").expect(1, "This is a plugin")
}
