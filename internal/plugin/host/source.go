package host

import (
	"crypto/sha256"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"io/fs"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
)

// PathVariable lists the folders in which to look for programs named ProgramPrefix + anything.
const (
	PathVariable  = "PERCOLATE_PLUGIN_PATH"
	ProgramPrefix = "percolate-plugin-"
)

// OnPluginPath returns the programs on PERCOLATE_PLUGIN_PATH, in its order.
func OnPluginPath() []Source {
	var sources []Source
	for _, dir := range filepath.SplitList(os.Getenv(PathVariable)) {
		if dir == "" { // unlike in PATH, it does not mean the current folder
			continue
		}
		entries, _ := os.ReadDir(dir) // as in PATH, a folder may be missing
		for _, entry := range entries {
			path, err := filepath.Abs(filepath.Join(dir, entry.Name()))
			if err != nil || !strings.HasPrefix(entry.Name(), ProgramPrefix) {
				continue
			}
			if _, err := exec.LookPath(path); err == nil {
				sources = append(sources, Source{Command: []string{path}})
			}
		}
	}
	return sources
}

// onPluginPath puts the programs named after a plugin first, so that as a rule no other is started.
func onPluginPath(name string) []Source {
	var named, others []Source
	for _, source := range OnPluginPath() {
		if filepath.Base(source.Command[0]) == ProgramPrefix+name {
			named = append(named, source)
		} else {
			others = append(others, source)
		}
	}
	return append(named, others...)
}

func (s Source) title() string {
	if s.Command == nil {
		return "the built-in plugins' process"
	}
	return "`" + strings.Join(s.Command, " ") + "`"
}

// command finds the program, and checks its sum.
func (s Source) command(dir string) (*exec.Cmd, error) {
	if s.Command == nil {
		if os.Getenv(protocol.BuiltinKey) != "" {
			return nil, errors.New("this process was itself started to serve them, so another would do the same for ever")
		}
		self, err := os.Executable()
		return exec.Command(self, protocol.BuiltinArgument), err
	}
	path := s.Command[0]
	if strings.Contains(path, "/") {
		path = resolve(dir, path)
	}
	found, err := exec.LookPath(path)
	switch {
	case errors.Is(err, fs.ErrNotExist):
		return nil, fmt.Errorf("there is no file %s; build it, or mend the command", path)
	case errors.Is(err, fs.ErrPermission):
		return nil, fmt.Errorf("%s is not executable; use chmod +x, or put its interpreter first in the command", path)
	case err != nil && !strings.Contains(path, "/"):
		return nil, fmt.Errorf("there is no %s on PATH; for a program beside the HCL file, write ./%[1]s", path)
	case err != nil:
		return nil, err
	}
	if s.SHA256 != "" {
		pinned := s.pinnedFile(dir, found)
		if sum, err := checksum(pinned); err != nil {
			return nil, err
		} else if sum != s.SHA256 {
			return nil, fmt.Errorf("the sha256 of %s is %s, not %s", pinned, sum, s.SHA256)
		}
	}
	cmd := exec.Command(found, s.Command[1:]...)
	cmd.Dir = dir
	return cmd, nil
}

// pinnedFile returns the file that a checksum speaks of: the program, or an interpreter's script.
func (s Source) pinnedFile(dir, program string) string {
	interpreter := !strings.Contains(s.Command[0], "/") || strings.HasPrefix(filepath.Base(program), "python")
	arguments := s.Command[1:]
	script := slices.IndexFunc(arguments, func(word string) bool {
		info, err := os.Stat(resolve(dir, word))
		return err == nil && info.Mode().IsRegular()
	})
	if interpreter && script >= 0 {
		return resolve(dir, arguments[script])
	}
	return program
}

// resolve makes absolute a path that is relative to dir.
func resolve(dir, path string) string {
	if !filepath.IsAbs(path) {
		path = filepath.Join(dir, path)
	}
	if absolute, err := filepath.Abs(path); err == nil {
		return absolute
	}
	return path
}

func checksum(path string) (string, error) {
	file, err := os.Open(path)
	if err != nil {
		return "", err
	}
	defer file.Close()
	hash := sha256.New()
	if _, err := io.Copy(hash, file); err != nil {
		return "", err
	}
	return hex.EncodeToString(hash.Sum(nil)), nil
}
