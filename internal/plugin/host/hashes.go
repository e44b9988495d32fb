package host

import (
	"crypto/sha256"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"slices"
	"strings"
	"sync"
)

// Hashes identify an outside program as it was started, wherever it lies. They are
// empty for the built-in plugins.
type Hashes struct {
	Program string // of the executable, and the files on its command line
	// Code is also of the files that a script may well import: those with its
	// extension, in its folder and the folders just below.
	Code string
}

// Hashing must not hold up a start. A larger file counts by its size alone, and
// further files beside a script not at all.
const largestHashed, mostNeighbours = 256 << 20, 1000

func (s Source) hashes(dir, executable string) Hashes {
	if s.Command == nil {
		return Hashes{}
	}
	files := []string{executable}
	for i, word := range s.Command[1:] {
		names := []string{word}
		if s.Command[i] == "-m" { // Python's, of a module or a package
			module := strings.ReplaceAll(word, ".", "/")
			names = []string{module + ".py", module + "/__main__.py"}
		}
		for _, name := range names {
			if info, err := os.Stat(resolve(dir, name)); err == nil && info.Mode().IsRegular() {
				files = append(files, resolve(dir, name))
			}
		}
	}
	program := hashFiles("", files)
	var neighbours []string
	if script := files[min(1, len(files)-1)]; filepath.Ext(script) != "" {
		for _, pattern := range []string{"*", "*/*"} {
			names, _ := fs.Glob(os.DirFS(filepath.Dir(script)), pattern+filepath.Ext(script))
			for _, name := range names {
				neighbours = append(neighbours, filepath.Join(filepath.Dir(script), name))
			}
		}
	}
	neighbours = slices.DeleteFunc(neighbours, func(path string) bool { return slices.Contains(files, path) })
	return Hashes{program, hashFiles(program, neighbours[:min(len(neighbours), mostNeighbours)])}
}

func hashFiles(prefix string, paths []string) string {
	all := sha256.New()
	fmt.Fprintln(all, prefix)
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil || !info.Mode().IsRegular() {
			continue
		}
		if info.Size() > largestHashed {
			fmt.Fprintln(all, info.Size())
			continue
		}
		version := fmt.Sprint(path, info.Size(), info.ModTime())
		sum, known := largeSums.Load(version)
		if !known {
			sum, _ = checksum(path) // a program can be executable, and yet unreadable
		}
		if fmt.Fprintln(all, info.Size(), sum); info.Size() > 1<<20 {
			largeSums.Store(version, sum)
		}
	}
	return fmt.Sprintf("%x", all.Sum(nil))
}

// largeSums spares hashing an executable again for each of a command's hosts.
var largeSums sync.Map
