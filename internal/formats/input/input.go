// Package input holds what the readers of networks and images share: files,
// their formats, limits on memory, and errors that name the option which cures them.
package input

import (
	"bytes"
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"strings"

	"github.com/percolate/percolate/internal/system/resources"
)

// File is an input that can be read from any place. Gzip, or a zip of one file,
// is already undone. A folder has no content, and the format Folder.
type File struct {
	*io.SectionReader
	Path   string
	Memory int64 // bytes that reading may take

	closer            io.Closer
	identity          *identity
	folder, gunzipped bool
	once              bool      // see OpenOnce
	rest              io.Reader // what follows the part that is held, if any
	member            string    // the name that it had in a zip
	members           []string  // the names in it, if it is a folder or still a zip
}

// Open opens a file, a folder or a pipe; "-" is standard input.
func Open(ctx context.Context, path string) (*File, error) { return open(ctx, path, false) }

// OpenOnce is Open for a reader that goes through text only once. Of text that is piped
// or packed it holds only the start, and Stream or Text then yields the rest as it comes.
func OpenOnce(ctx context.Context, path string) (*File, error) { return open(ctx, path, true) }

// Start returns the part of the file that can be read more than once.
func (f *File) Start() *File {
	start := *f
	start.rest = nil
	return &start
}

func open(ctx context.Context, path string, once bool) (*File, error) {
	handle := os.Stdin
	if path != "-" {
		var err error
		if handle, err = os.Open(path); err != nil {
			return nil, err
		}
	}
	f := &File{Path: path, Memory: resources.Granted().Memory, closer: handle, once: once}
	if err := f.load(ctx, handle); err != nil {
		handle.Close()
		return nil, f.Wrap(err)
	}
	return f, nil
}

// FromBytes returns a file that holds data.
func FromBytes(path string, data []byte, memory int64) *File {
	f := &File{SectionReader: section(data), Path: path, Memory: memory, closer: io.NopCloser(nil)}
	f.listZip()
	return f
}

func section(data []byte) *io.SectionReader {
	return io.NewSectionReader(bytes.NewReader(data), 0, int64(len(data)))
}

func (f *File) load(ctx context.Context, handle *os.File) error {
	info, err := handle.Stat()
	switch {
	case err != nil:
		return err
	case info.IsDir():
		return f.listFolder(handle)
	case info.Mode().IsRegular():
		f.SectionReader = io.NewSectionReader(handle, 0, info.Size())
	default:
		// A read from a pipe cannot be interrupted, so it is left behind instead.
		done := make(chan error, 1)
		go func() { done <- f.buffer(ctx, handle) }()
		select {
		case <-ctx.Done():
			return ctx.Err()
		case err := <-done:
			if err != nil {
				return err
			}
		}
	}
	if err := f.unpack(ctx); err != nil {
		return err
	}
	if f.Size() == 0 {
		return errors.New("it is empty")
	}
	return nil
}

// buffer makes r the file's content.
func (f *File) buffer(ctx context.Context, r io.Reader) error {
	if f.rest = nil; f.once {
		const most = 8 << 20
		start, err := io.ReadAll(io.LimitReader(Until(ctx, r), most))
		if f.SectionReader = section(start); err != nil || len(start) < most {
			return err
		}
		if f.HasPrefix(gzipMagic) && !f.gunzipped || !f.opening().binary {
			f.rest = readAhead(ctx, r)
			return nil
		}
		r = io.MultiReader(bytes.NewReader(start), r)
	}
	limit := f.Memory / 4 // what it holds is yet to be decoded
	content, err := hold(io.LimitReader(Until(ctx, r), limit))
	if content.Size() == limit {
		return fmt.Errorf("it holds more than %s, a quarter of the memory; save it as a plain file", resources.FormatBytes(limit))
	}
	f.SectionReader = content
	return err
}

// readAhead reads in the background, so that unpacking has its own core and a stalled pipe cannot outlast ctx.
func readAhead(ctx context.Context, r io.Reader) io.Reader {
	out, in := io.Pipe()
	stop := context.AfterFunc(ctx, func() { in.CloseWithError(ctx.Err()) })
	go func() {
		defer stop()
		_, err := io.Copy(in, r)
		in.CloseWithError(err)
	}()
	return out
}

// Close closes the file.
func (f *File) Close() error { return f.closer.Close() }

// Name returns the file's name in lower case, without its folder or ".gz".
// Of a zip, it is that of the file inside.
func (f *File) Name() string {
	return strings.TrimSuffix(strings.ToLower(filepath.Base(cmp.Or(f.member, f.Path))), ".gz")
}

// Head returns the first n bytes, or as many as there are.
func (f *File) Head(n int) []byte {
	head := make([]byte, n)
	n, _ = f.ReadAt(head, 0) // the reader proper meets any error again
	return head[:n]
}

// HasPrefix reports whether the file starts with any of these.
func (f *File) HasPrefix(prefixes ...string) bool {
	for _, prefix := range prefixes {
		if string(f.Head(len(prefix))) == prefix {
			return true
		}
	}
	return false
}

// Stream reads the file from its start, until ctx ends.
func (f *File) Stream(ctx context.Context) io.Reader {
	var r io.Reader = io.NewSectionReader(f.SectionReader, 0, f.Size())
	if f.rest != nil {
		r = io.MultiReader(r, f.rest)
	}
	return Until(ctx, r)
}

// Wrap puts the file's name before an error.
func (f *File) Wrap(err error) error {
	if err == nil {
		return nil
	}
	name := f.Path
	if name == "-" {
		name = "standard input"
	}
	return At(name, err)
}

// ExplainEnd says what it means that a reader met the end of its data, and returns any other error as it is.
func ExplainEnd(err error) error {
	if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
		return errors.New("it ends early: the file is cut short or damaged")
	}
	return err
}

// MaxDeflation is the most that Deflate can shrink its data.
const MaxDeflation = 1032

// Afford refuses what needs more memory than there is. Bytes is a float so
// that the product of a header's numbers cannot overflow.
func (f *File) Afford(what string, bytes float64) error {
	if bytes <= float64(f.Memory) {
		return nil
	}
	return fmt.Errorf("%s would take %s, but there is only %s of memory",
		what, resources.FormatBytes(int64(min(bytes, 9e18))), resources.FormatBytes(f.Memory))
}

// Until returns a reader that fails once ctx has ended.
func Until(ctx context.Context, r io.Reader) io.Reader { return until{ctx, r} }

type until struct {
	ctx context.Context
	r   io.Reader
}

func (u until) Read(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	return u.r.Read(p[:min(len(p), 16<<20)])
}
