package files

import (
	"bufio"
	"cmp"
	"context"
	"fmt"
	"io"
	"os"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/render/scene"
	"github.com/percolate/percolate/internal/system/client"
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/outfile"
)

// Formats lists the formats of the outputs.
var Formats = []string{"csv", "parquet", "npy", "tiff", "vtk", "png", "svg"}

// StandardOutput is the path that stands for it.
const StandardOutput = "-"

// Output is a file to write, and the flag that asks for it.
type Output struct {
	Flag, Path, Format string
	// Client, unless nil, is a pipe to the Python package. It gets an image's arrays as npy, one axis after another, and all else as Parquet.
	Client *os.File
}

// Request is a flag that names outputs, and the one that can give their format.
type Request struct {
	Flag, FormatFlag string
	Paths            []string
	Format           string   // of them all, instead of their extensions
	Formats          []string // those that can be written
}

// Plan finds the mistakes that need no reading. JSON says that --json takes standard output.
func (r Request) Plan(input string, json bool) ([]Output, error) {
	if r.Format != "" && r.Paths == nil {
		return nil, fmt.Errorf("--%s is that of --%s, which is missing; --json prints the counts as JSON", r.FormatFlag, r.Flag)
	}
	var outputs []Output
	for _, path := range r.Paths {
		out := NewOutput(r.Flag, path, r.Format)
		if out.Format == "" && path == StandardOutput {
			out.Format = "csv"
		}
		switch {
		case path == "":
			return nil, fmt.Errorf("--%s needs a file's name, or - for standard output", r.Flag)
		case !slices.Contains(r.Formats, out.Format) && out.Client == nil:
			return nil, fmt.Errorf("cannot write %s as %q; its extension, or --%s, must be one of %s", path, out.Format, r.FormatFlag, strings.Join(r.Formats, ", "))
		case path == StandardOutput && json:
			return nil, fmt.Errorf("--json and --%s - would both write to standard output", r.Flag)
		}
		if err := out.CheckPlace(input); err != nil {
			return nil, err
		}
		outputs = append(outputs, out)
	}
	return outputs, nil
}

// NewOutput takes the format from the path's extension, unless one is given. It may be none of Formats.
func NewOutput(flag, path, format string) Output {
	if pipe := client.Pipe(path); pipe != nil {
		return Output{Flag: flag, Path: path, Format: "parquet", Client: pipe}
	}
	format = cmp.Or(format, strings.ToLower(strings.TrimPrefix(filepath.Ext(path), ".")))
	if format == "tif" {
		format = "tiff"
	}
	return Output{Flag: flag, Path: path, Format: format}
}

// OfImage returns the output, once the input has turned out to be an image.
func (o Output) OfImage() Output {
	if o.Client != nil {
		o.Format = "npy"
	}
	return o
}

// Overwrites reports whether the output is this file.
func (o Output) Overwrites(path string) bool {
	out, _ := os.Stat(o.Path)
	in, _ := os.Stat(path)
	return os.SameFile(in, out)
}

// CheckPlace refuses an output that has no folder, or that is one of the inputs.
func (o Output) CheckPlace(inputs ...string) error {
	if slices.ContainsFunc(inputs, o.Overwrites) {
		return fmt.Errorf("--%s %s would overwrite the input", o.Flag, o.Path)
	}
	if _, err := os.Stat(filepath.Dir(o.Path)); err != nil {
		return fmt.Errorf("cannot write %s: %w", o.Path, err)
	}
	return nil
}

// CheckOutputs makes sure that each output has a file of its own, which can be written and is no input.
func CheckOutputs(outputs []Output, inputs []string) error {
	for i, out := range outputs {
		err := out.CheckPlace(inputs...)
		if err == nil && out.Path != StandardOutput && out.Client == nil {
			err = outfile.Check(out.Path)
		}
		if err != nil {
			return err
		}
		if slices.ContainsFunc(outputs[:i], out.isSame) {
			return fmt.Errorf("two outputs would be written to %s; give each a file of its own", out.Path)
		}
	}
	return nil
}

// isSame reports whether two outputs are one file, which need not exist yet.
func (o Output) isSame(other Output) bool {
	return o.Overwrites(other.Path) ||
		filepath.Base(o.Path) == filepath.Base(other.Path) && Output{Path: filepath.Dir(o.Path)}.Overwrites(filepath.Dir(other.Path))
}

// RefuseVoxels refuses the outputs that a network cannot have.
func RefuseVoxels(outputs []Output) error {
	for _, out := range outputs {
		if out.Format == "npy" || out.Format == "tiff" {
			return exit.With(exit.Usage, fmt.Errorf("a network has no voxels to label in %s; write csv, parquet, png, svg or vtk", out.Path))
		}
	}
	return nil
}

// AnyScene reports whether an output needs the places of a network's nodes.
func AnyScene(outputs []Output) bool {
	return slices.ContainsFunc(outputs, func(out Output) bool { return slices.Contains(scene.Formats, out.Format) })
}

// Write makes the file, whole or not at all, through a buffer. The path "-" is stdout.
func (o Output) Write(stdout io.Writer, write func(io.Writer) error) error {
	if o.Client != nil {
		o.Path, stdout = StandardOutput, o.Client
	}
	return outfile.Write(o.Path, stdout, func(file io.Writer) error {
		w := bufio.NewWriterSize(file, 1<<16)
		return cmp.Or(write(w), w.Flush())
	})
}

// Until returns a writer that fails once ctx has ended.
func Until(ctx context.Context, w io.Writer) io.Writer { return until{ctx, w} }

type until struct {
	ctx context.Context
	w   io.Writer
}

func (u until) Write(p []byte) (int, error) {
	if err := u.ctx.Err(); err != nil {
		return 0, err
	}
	return u.w.Write(p)
}
