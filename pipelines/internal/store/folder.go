package store

import (
	"bufio"
	"errors"
	"fmt"
	"io/fs"
	"os"
	"path/filepath"
	"strings"
	"syscall"

	"github.com/percolate/percolate/pipelines/internal/config"
)

// Format is the version of the folder's format.
const Format = 1

// Paths within a folder. Readers such as pyarrow skip names that start with _.
const (
	catalogPath = "percolate.json"
	tablesDir   = "tables"
	privateDir  = "_percolate"
	ledgersDir  = privateDir + "/ledgers"
	locksDir    = privateDir + "/locks"
	asideDir    = privateDir + "/set-aside"
)

// A folder is a results folder. Its methods take paths relative to it.
type folder struct {
	root string
	// intercept, which tests set, stands in for each change: it may do it, or fail.
	intercept func(op, rel string, do func() error) error
}

func (f folder) path(rel string) string { return filepath.Join(f.root, filepath.FromSlash(rel)) }

// Dir returns the folder, within a results folder, whose Parquet files are the table.
func (r Ref) Dir() string {
	address, _ := config.ParseTableAddress(r.Stage) // Study.check has seen it
	return tablesDir + "/" + address.Stage.Path() + "/" + r.Table
}

// Claim makes dir a results folder, unless it holds something else. Call it
// before putting other files there, such as logs. Open calls it too.
func Claim(dir string) error { return folder{root: dir}.claim() }

func (f folder) claim() error {
	if err := f.checkOurs(); err != nil {
		return err
	}
	if !f.exists(".") {
		if err := f.change("mkdir", ".", func(path string) error { return os.MkdirAll(path, 0o777) }); err != nil {
			return err
		}
	}
	return f.mkdir(locksDir)
}

// checkOurs accepts a results folder, and one that is empty or does not exist.
func (f folder) checkOurs() error {
	if f.root == "" {
		return errors.New("the results folder has no name")
	}
	names, err := f.list(".")
	if err != nil {
		return err
	}
	foreign := ""
	for _, name := range names {
		if name == privateDir {
			return nil
		}
		if name != "slurm" && name != "lost+found" && name != ".DS_Store" && name != ".gitkeep" && name != ".gitignore" {
			foreign = name
		}
	}
	if foreign != "" && !f.exists(privateDir) { // another shard may have just begun
		return fmt.Errorf("%s is not a results folder, and is not empty (it holds %s); choose a new or empty folder", f.root, foreign)
	}
	return nil
}

// list returns the sorted names in a directory, which need not exist.
func (f folder) list(dir string) ([]string, error) {
	entries, err := os.ReadDir(f.path(dir))
	if errors.Is(err, fs.ErrNotExist) {
		return nil, nil
	}
	names := make([]string, len(entries))
	for i, e := range entries {
		names[i] = e.Name()
	}
	return names, err
}

// shownFiles returns the paths that the tables' globs match.
func (f folder) shownFiles() ([]string, error) {
	paths := []string{tablesDir}
	for depth := range 3 {
		var below []string
		for _, dir := range paths {
			names, err := f.list(dir)
			if err != nil && !errors.Is(err, syscall.ENOTDIR) {
				return nil, err
			}
			for _, name := range names {
				if depth < 2 || strings.HasSuffix(name, shownSuffix) {
					below = append(below, dir+"/"+name)
				}
			}
		}
		paths = below
	}
	return paths, nil
}

func (f folder) exists(rel string) bool {
	_, err := os.Lstat(f.path(rel))
	return err == nil
}

func (f folder) change(op, rel string, do func(path string) error) error {
	if f.intercept != nil {
		return explainFull(f.intercept(op, rel, func() error { return do(f.path(rel)) }))
	}
	return explainFull(do(f.path(rel)))
}

func explainFull(err error) error {
	if errors.Is(err, syscall.ENOSPC) || errors.Is(err, syscall.EDQUOT) {
		return fmt.Errorf("%w: the disk is full; what was committed is safe, so make room and run again", err)
	}
	return err
}

func (f folder) mkdir(rel string) error {
	if rel == "." || f.exists(rel) { // only claim makes the folder itself: if it is deleted, it stays so
		return nil
	}
	parent := filepath.Dir(rel)
	if err := f.mkdir(parent); err != nil {
		return err
	}
	err := f.change("mkdir", rel, func(path string) error { return os.Mkdir(path, 0o777) })
	if err != nil && !errors.Is(err, fs.ErrExist) {
		return err
	}
	return f.syncDir(parent)
}

func (f folder) remove(rel string) error {
	err := f.change("remove", rel, os.Remove)
	if errors.Is(err, fs.ErrNotExist) {
		return nil
	}
	return err
}

func (f folder) rename(from, to string) error {
	if err := f.mkdir(filepath.Dir(to)); err != nil {
		return err
	}
	return f.change("rename", from, func(path string) error { return os.Rename(path, f.path(to)) })
}

// syncDir makes the names in a directory durable, where the file system can.
func (f folder) syncDir(rel string) error {
	return f.change("syncdir", rel, func(path string) error {
		dir, err := os.Open(path)
		if err != nil {
			return err
		}
		defer dir.Close()
		if err := dir.Sync(); err != nil && !errors.Is(err, syscall.EINVAL) && !errors.Is(err, errors.ErrUnsupported) {
			return err
		}
		return nil
	})
}

// A newFile is a file being written. Its first error sticks, and finish returns it.
type newFile struct {
	*bufio.Writer
	folder folder
	rel    string
	file   *os.File
}

func (f folder) create(rel string) (*newFile, error) {
	if err := f.mkdir(filepath.Dir(rel)); err != nil {
		return nil, err
	}
	out := &newFile{folder: f, rel: rel}
	out.Writer = bufio.NewWriterSize(writerFunc(out.writeThrough), 64<<10)
	return out, f.change("create", rel, func(path string) (err error) {
		out.file, err = os.Create(path)
		return err
	})
}

type writerFunc func([]byte) (int, error)

func (w writerFunc) Write(p []byte) (int, error) { return w(p) }

func (o *newFile) writeThrough(p []byte) (n int, err error) {
	err = o.folder.change("write", o.rel, func(string) (err error) {
		n, err = o.file.Write(p)
		return err
	})
	return n, err
}

// finish makes the contents durable, or removes the file.
func (o *newFile) finish() error {
	err := o.Flush()
	if err == nil {
		err = o.folder.change("sync", o.rel, func(string) error { return o.file.Sync() })
	}
	if err == nil {
		err = explainFull(o.file.Close()) // NFS may report a full disk only now
	}
	if err != nil {
		o.discard()
	}
	return err
}

func (o *newFile) discard() {
	o.file.Close()
	_ = o.folder.remove(o.rel) // or else the next run does
}

// replace sets the contents of a file atomically and durably, by way of temp.
func (f folder) replace(rel, temp string, data []byte) error {
	out, err := f.create(temp)
	if err != nil {
		return err
	}
	_, _ = out.Write(data) // finish reports it
	if err := out.finish(); err != nil {
		return err
	}
	if err := f.rename(temp, rel); err != nil {
		return err
	}
	return f.syncDir(filepath.Dir(rel))
}
