package host_test

import (
	"bufio"
	"context"
	"crypto/sha256"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"
	"syscall"
	"testing"
	"time"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// beParent runs the built-ins and a plugin with a child of its own, and then
// waits for a third that never shakes hands. Or, if asked to, it closes them.
func beParent() {
	ctx, sources := context.Background(), declared(self("fixtures"))
	sources["stuck"] = shell(`: > "$PLUGIN_UNIX_SOCKET_DIR/socket"; echo ready >&5; sleep 600`)
	processes := host.New(host.Options{Declared: sources})
	_, builtinErr := processes.Find(ctx, protocol.Lattice, "hypercubic")
	plugin, err := processes.Find(ctx, protocol.Lattice, "chain")
	if err = errors.Join(err, builtinErr); err != nil {
		panic(err)
	}
	l, _, _ := plugin.ConfigureLattice(ctx, values(`"weights": true, "fault": "spawn"`))
	if _, _, err := draw(ctx, l, 0); err != nil {
		panic(err)
	}
	if os.Args[2] == "close" {
		processes.Close()
		fmt.Fprintln(os.NewFile(5, "witness"), "ready")
		return
	}
	_, err = processes.Find(ctx, protocol.Lattice, "stuck")
	panic(err)
}

func TestNothingOutlivesTheHost(t *testing.T) {
	for _, end := range []string{"close", "kill"} {
		temp, err := os.MkdirTemp("/tmp", "host") // short enough to be used
		check(t, err)
		defer os.RemoveAll(temp)
		// Every descendant inherits this pipe, so it ends when the last of them does.
		witness, inherited, err := os.Pipe()
		check(t, err)
		defer witness.Close()
		parent := exec.Command(self().Command[0], "parent", end)
		parent.Env, parent.Stderr, parent.ExtraFiles = append(os.Environ(), "TMPDIR="+temp), os.Stderr, []*os.File{nil, nil, inherited}
		check(t, parent.Start())
		check(t, inherited.Close())
		check(t, witness.SetReadDeadline(time.Now().Add(time.Minute)))
		_, err = bufio.NewReader(witness).ReadString('\n')
		if end == "kill" {
			sockets, _ := filepath.Glob(filepath.Join(temp, "*", "*"))
			if check(t, parent.Process.Signal(syscall.SIGKILL)); len(sockets) != 1 {
				t.Errorf("only a plugin that is starting should have a socket, but there are %q", sockets)
			}
		}
		check(t, err)
		_ = parent.Wait()
		if _, err := io.ReadAll(witness); err != nil {
			t.Errorf("%s: a process lives on: %v", end, err)
		}
		if left, _ := os.ReadDir(temp); len(left) > 0 {
			t.Errorf("%s: %v is left", end, left)
		}
	}
}

func TestAnyTMPDIRWillDo(t *testing.T) {
	long := filepath.Join(t.TempDir(), strings.Repeat("long", 50))
	check(t, os.Mkdir(long, 0o777))
	for _, dir := range []string{long, "/no/such/folder"} {
		b := newBench(t)
		t.Setenv("TMPDIR", dir)
		_, _, err := draw(t.Context(), b.square("[4]"), 0)
		check(t, err)
	}
}

func TestASocketsFolderNeedsNoEscaping(t *testing.T) {
	temp, err := os.MkdirTemp("/tmp", "host") // short enough to be used
	check(t, err)
	defer os.RemoveAll(temp)
	tell := declared(shell(`echo "in $PLUGIN_UNIX_SOCKET_DIR"`))
	for _, name := range []string{"plain_1.x-y", "é", "[1]", "{a}", `a\b`, "a^b", "a\tb", "\xff"} {
		dir := filepath.Join(temp, name)
		if os.Mkdir(dir, 0o777) != nil {
			continue // some file systems take only UTF-8
		}
		t.Setenv("TMPDIR", dir)
		_, err := findChain(t, host.Options{Declared: tell})
		if wantError(t, err, "in /tmp/"); strings.Contains(err.Error(), temp) != (name == "plain_1.x-y") {
			t.Errorf("with TMPDIR=%q: %v", dir, err)
		}
	}
}

// install writes a program that serves the fixtures, and leaves a mark when it runs.
func install(t *testing.T, path string) (sum string) {
	script := fmt.Sprintf("#!/bin/sh\n: > \"$0.ran\"\nexec '%s' fixtures\n", self().Command[0])
	syscall.ForkLock.RLock() // a child forked now would keep the file busy
	defer syscall.ForkLock.RUnlock()
	check(t, os.WriteFile(path, []byte(script), 0o777))
	return fmt.Sprintf("%x", sha256.Sum256([]byte(script)))
}

func ran(path string) bool { return os.Remove(path+".ran") == nil }

func findChain(t *testing.T, o host.Options) (*host.Plugin, error) {
	processes := host.New(o)
	defer processes.Close()
	return processes.Find(t.Context(), protocol.Lattice, "chain")
}

func TestAChecksumIsCheckedBeforeAnythingRuns(t *testing.T) {
	dir := t.TempDir()
	path := filepath.Join(dir, "my plugin")
	sum := install(t, path)
	for _, command := range [][]string{{"./my plugin"}, {path}, {"sh", "-e", "my plugin"}} {
		_, err := findChain(t, host.Options{Dir: dir, Declared: declared(host.Source{Command: command, SHA256: strings.Repeat("0", 64)})})
		if wantError(t, err, `plugin "chain"`, "my plugin is "+sum); ran(path) {
			t.Errorf("%q ran with the wrong checksum", command)
		}
		_, err = findChain(t, host.Options{Dir: dir, Declared: declared(host.Source{Command: command, SHA256: sum})})
		if err != nil || !ran(path) {
			t.Errorf("%q did not run: %v", command, err)
		}
	}
}

func TestOnlyThePluginPathIsSearched(t *testing.T) {
	dir := t.TempDir()
	bundle, named := filepath.Join(dir, "percolate-plugin-bundle"), filepath.Join(dir, "percolate-plugin-chain")
	install(t, bundle)
	t.Chdir(dir)
	t.Setenv(host.PathVariable, ":")
	_, err := findChain(t, host.Options{Dir: dir})
	if missing, ok := errors.AsType[*host.NotFoundError](err); !ok || !slices.Contains(missing.Known, "hypercubic") || ran(bundle) {
		t.Errorf("with a plugin in the current folder: %v", err)
	}

	t.Setenv(host.PathVariable, "/no/such/folder:"+dir)
	for _, sources := range []map[string]host.Source{nil, declared(host.Source{Command: []string{bundle}})} {
		if _, err := findChain(t, host.Options{Declared: sources, BuiltinOnly: true}); !errors.Is(err, host.ErrOutside) || ran(bundle) {
			t.Errorf("with outside plugins forbidden: %v", err)
		}
	}
	if p, err := findChain(t, host.Options{}); err != nil || p.Command[0] != bundle || !ran(bundle) {
		t.Errorf("in a bundle: %v, %v", p, err)
	}
	install(t, named)
	if p, err := findChain(t, host.Options{}); err != nil || p.Command[0] != named || ran(bundle) {
		t.Errorf("in a program of its own name: %v, %v", p, err)
	}
}
