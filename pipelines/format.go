package pipelines

import (
	"bytes"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/percolate/percolate/pipelines/internal/config"
)

// FormatOptions are the arguments of [Format].
type FormatOptions struct {
	Paths  []string  // files, or folders whose .hcl files are meant
	Check  bool      // change nothing, and fail if anything would change
	Output io.Writer // is told the name of each file that is not in the layout; may be nil
}

// Format rewrites HCL files in the standard layout. A file with a syntax error
// is left as it is, and does not stop the others.
func Format(o FormatOptions) error {
	files, err := hclFiles(o.Paths)
	if err != nil {
		return err
	}
	var failures []error
	untidy := 0
	for _, file := range files {
		changed, err := formatFile(file, o.Check)
		if err != nil {
			failures = append(failures, err)
		} else if changed {
			untidy++
			fmt.Fprintln(orDiscard(o.Output), file)
		}
	}
	if o.Check && untidy > 0 {
		failures = append(failures, fmt.Errorf("%s not in the standard layout; run `percolate fmt` without --check", counted(untidy, "file")))
	}
	return usageIfInvalid(errors.Join(failures...))
}

func hclFiles(paths []string) ([]string, error) {
	var files []string
	for _, path := range paths {
		if info, err := os.Stat(path); err != nil || !info.IsDir() {
			files = append(files, path)
			continue
		}
		entries, err := os.ReadDir(path)
		if err != nil {
			return nil, err
		}
		for _, entry := range entries {
			if name := entry.Name(); filepath.Ext(name) == ".hcl" && !strings.HasPrefix(name, ".") && !entry.IsDir() {
				files = append(files, filepath.Join(path, name))
			}
		}
	}
	return files, nil
}

func formatFile(file string, checkOnly bool) (changed bool, err error) {
	raw, err := config.ReadFile(file)
	if err != nil {
		return false, err
	}
	tidy, err := config.Format(file, raw)
	if err != nil || bytes.Equal(raw, tidy) {
		return false, err
	}
	if checkOnly {
		return true, nil
	}
	if err := replaceFile(file, tidy); err != nil {
		return false, fmt.Errorf("%s is unchanged: %w", file, err)
	}
	return true, nil
}

// replaceFile renames a new file over the old, which a full disk then cannot
// cost. It keeps the mode, and writes through a symbolic link.
func replaceFile(path string, text []byte) error {
	path, err := filepath.EvalSymlinks(path)
	if err != nil {
		return err
	}
	info, err := os.Stat(path)
	if err != nil {
		return err
	}
	if !info.Mode().IsRegular() {
		return errors.New("it is not a regular file")
	}
	f, err := os.CreateTemp(filepath.Dir(path), ".percolate-fmt-*")
	if err != nil {
		return err
	}
	defer os.Remove(f.Name())
	_, err = f.Write(text)
	if err := errors.Join(err, f.Chmod(info.Mode().Perm()), f.Sync(), f.Close()); err != nil {
		return err
	}
	return os.Rename(f.Name(), path)
}
