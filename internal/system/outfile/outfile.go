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
	if isWrittenInPlace(path) {
		return writeFile(path, os.O_TRUNC, write)
	}
	temporary := temporaryBeside(path)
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

// Check tries a file's folder now, for a command that will write only after long work.
func Check(path string) error {
	if info, err := os.Stat(path); err == nil && info.IsDir() {
		return fmt.Errorf("cannot write %s: it is a folder", path)
	}
	if isWrittenInPlace(path) {
		return nil
	}
	trial := temporaryBeside(path)
	if err := writeFile(trial, os.O_EXCL, func(io.Writer) error { return nil }); err != nil {
		return fmt.Errorf("cannot write %s: %w", path, cmp.Or(errors.Unwrap(err), err))
	}
	return os.Remove(trial)
}

// isWrittenInPlace reports whether a path is a link, pipe or device, which must not be replaced.
func isWrittenInPlace(path string) bool {
	info, err := os.Lstat(path)
	return err == nil && !info.Mode().IsRegular()
}

func temporaryBeside(path string) string {
	return filepath.Join(filepath.Dir(path), ".percolate-"+rand.Text()[:8])
}

func writeFile(path string, flag int, write func(io.Writer) error) error {
	f, err := os.OpenFile(path, os.O_WRONLY|os.O_CREATE|flag, 0o666)
	if err != nil {
		return err
	}
	return errors.Join(write(f), f.Close())
}
