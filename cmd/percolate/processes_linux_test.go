package main

import (
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"testing"
)

// procField returns the first word after "name:" in one of a process's files
// under /proc, or "" once the process is gone.
func procField(pid int, file, name string) string {
	text, _ := os.ReadFile(fmt.Sprintf("/proc/%d/%s", pid, file))
	for line := range strings.Lines(string(text)) {
		if words := strings.Fields(line); len(words) > 1 && words[0] == name+":" {
			return words[1]
		}
	}
	return ""
}

// plugins returns the process's children.
func (p *process) plugins() (pids []int) {
	entries, _ := os.ReadDir("/proc")
	for _, entry := range entries {
		if pid, err := strconv.Atoi(entry.Name()); err == nil && procField(pid, "status", "PPid") == strconv.Itoa(p.Process.Pid) {
			pids = append(pids, pid)
		}
	}
	return pids
}

// socketsOf returns the paths of a process's Unix sockets.
func socketsOf(pid int) (paths []string) {
	var open []string
	descriptors, _ := filepath.Glob(fmt.Sprintf("/proc/%d/fd/*", pid))
	for _, descriptor := range descriptors {
		target, _ := os.Readlink(descriptor)
		open = append(open, target)
	}
	table, _ := os.ReadFile(fmt.Sprintf("/proc/%d/net/unix", pid))
	for line := range strings.Lines(string(table)) {
		if words := strings.Fields(line); len(words) == 8 && slices.Contains(open, "socket:["+words[6]+"]") {
			paths = append(paths, words[7])
		}
	}
	return paths
}

func TestNothingOutlivesARun(t *testing.T) {
	t.Parallel()
	for name, c := range map[string]struct {
		toPlugin, toHost syscall.Signal // 0 is no signal
		code             int
		says             []string
	}{
		"host killed":              {0, syscall.SIGKILL, -1, nil},
		"plugin killed":            {syscall.SIGKILL, 0, 1, []string{"plugin", "killed", "in progress: engine.square", "Finished work is kept"}},
		"all ended, as Slurm does": {syscall.SIGTERM, syscall.SIGTERM, 75, []string{"stopped by SIGTERM"}},
	} {
		t.Run(name, func(t *testing.T) {
			w := newSquareWorkspace(newWorkspace(t))
			p := w.startEndless("out")
			plugins := p.plugins()
			if len(plugins) != 1 || len(socketsOf(plugins[0])) == 0 {
				t.Fatalf("want one plugin process with a socket, but got %v", plugins)
			}
			plugin, socket := plugins[0], socketsOf(plugins[0])[0]
			w.check(syscall.Kill(plugin, c.toPlugin))
			w.check(p.Process.Signal(c.toHost))
			p.expect(c.code, c.says...)

			w.await("the plugin to end", func() bool {
				state := procField(plugin, "status", "State")
				return state == "" || state == "Z"
			})
			w.await("its socket's folder to go", func() bool {
				_, err := os.Lstat(filepath.Dir(socket))
				return os.IsNotExist(err)
			})
			w.resumesTo("out", "samples=300")
		})
	}
}
