package main

import (
	"os"
	"os/exec"
	"strings"
	"syscall"
	"testing"
)

// unread runs percolate with a standard output whose reader has left, and with
// standard error there too unless messages is given.
func (w *workspace) unread(messages *strings.Builder, args ...string) syscall.WaitStatus {
	reader, writer, err := os.Pipe()
	w.check(err)
	defer writer.Close()
	w.check(reader.Close())
	cmd := exec.CommandContext(w.Context(), "percolate", args...)
	if cmd.Dir, cmd.Stdout, cmd.Stderr = w.dir, writer, writer; messages != nil {
		cmd.Stderr = messages
	}
	w.check(cmd.Start())
	_ = cmd.Wait() // the status says it all
	status, _ := cmd.ProcessState.Sys().(syscall.WaitStatus)
	return status
}

func TestAClosedPipeCostsNoWork(t *testing.T) {
	w := newWorkspace(t)
	w.write("study.hcl", clusterStudy)
	w.write("edges.csv", "1,2\n2,3\n")
	for _, c := range []struct{ command, product string }{
		{"run study.hcl --var samples=20", "results/study/report.html"},
		{"merge results/study --out merged", "merged/percolate.json"},
		{"backbone edges.csv --source 1 --target 3 --out roles.csv", "roles.csv"},
	} {
		if status := w.unread(nil, strings.Fields(c.command)...); status.ExitStatus() != 0 || w.read(c.product) == "" {
			t.Errorf("%s: the status is %#x", c.command, status)
		}
	}
	if rows := w.table("merged", "engine.square"); len(rows) != 80 {
		t.Errorf("%d samples are stored, not 80", len(rows))
	}
	for _, command := range []string{"export merged engine.square", "export merged engine.square --out -"} {
		var messages strings.Builder
		if status := w.unread(&messages, strings.Fields(command)...); status.Signal() != syscall.SIGPIPE || messages.Len() > 0 {
			t.Errorf("%s: the status is %#x, after %q", command, status, &messages)
		}
	}
}
