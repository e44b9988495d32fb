// Package outfile writes what a command's --out flag names.
package outfile

import (
	"cmp"
	"crypto/rand"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
)

// Write sends a command's data to stdout or, if path is not empty, to that
// file. The file appears whole or not at all, and a failure spares an older one.
func Write(path string, stdout io.Writer, write func(io.Writer) error) error {
	if path == "" || path == "-" {
		return write(cmp.Or(stdout, io.Discard))
	}
	if info, err := os.Lstat(path); err == nil && !info.Mode().IsRegular() {
		return writeFile(path, os.O_TRUNC, write) // a link, pipe or device must not be replaced
	}
	temporary := filepath.Join(filepath.Dir(path), ".percolate-"+rand.Text()[:8])
	err := writeFile(temporary, os.O_EXCL, write)
	if err == nil {
		return os.Rename(temporary, path)
	}
	_ = os.Remove(temporary) // it may never have been made
	if failed, ok := errors.AsType[*os.PathError](err); ok && failed.Path == temporary {
		return fmt.Errorf("cannot write %s: %w", path, failed.Err)
	}
	return err
}

func writeFile(path string, flag int, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}
