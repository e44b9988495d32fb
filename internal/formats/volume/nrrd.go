package volume

import (
	"cmp"
	"compress/bzip2"
	"compress/gzip"
	"context"
	"encoding/hex"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// nrrdData says how the voxels are stored, alike in each of the files that hold them.
type nrrdData struct {
	encoding     string
	lines, bytes int64 // to skip: lines before any decompression, and bytes after. -1 bytes is all but the voxels.
}

var nrrdEncodings = map[string]string{"raw": "raw", "txt": "ascii", "text": "ascii", "ascii": "ascii", "hex": "hex",
	"gz": "gzip", "gzip": "gzip", "bz2": "bzip2", "bzip2": "bzip2"}

// readNRRD finds the voxels after the header, or in one data file, a LIST or a pattern of them.
func readNRRD(ctx context.Context, f *input.File, _ Options) (*Volume, error) {
	h, err := readNRRDHeader(ctx, f)
	if err != nil {
		return nil, err
	}
	d, err := h.data()
	if err != nil {
		return nil, err
	}
	shape, t, err := h.layout(d.encoding == "ascii")
	if err != nil {
		return nil, err
	}
	paths, err := h.dataFiles(f.Path)
	if err != nil {
		return nil, err
	}
	size := f.Size() - h.end
	if paths != nil {
		if size, err = totalSize(paths); err != nil {
			return nil, err
		}
	}
	v, err := newVolume(f, shape, t, d.available(size, t))
	if err != nil {
		return nil, err
	}
	if err := h.describe(v); err != nil {
		return nil, err
	}
	v.Format, v.DataFiles = "NRRD, "+d.encoding, paths
	if paths == nil {
		err = d.read(ctx, v, v.data, io.NewSectionReader(f, h.end, size))
	} else {
		err = d.readFiles(ctx, v)
	}
	v.toLittleEndian()
	return v, err
}

func (h nrrdHeader) data() (d nrrdData, err error) {
	if d.encoding = nrrdEncodings[strings.ToLower(h.fields["encoding"])]; d.encoding == "" {
		return d, fmt.Errorf("its encoding, %s, is not read; save it as raw or gzip", input.Quote(h.fields["encoding"]))
	}
	if d.lines, err = strconv.ParseInt(cmp.Or(h.fields["lineskip"], "0"), 10, 64); err != nil || d.lines < 0 {
		return d, fmt.Errorf("its line skip, %s, is not a number of lines", input.Quote(h.fields["lineskip"]))
	}
	d.bytes, err = strconv.ParseInt(cmp.Or(h.fields["byteskip"], "0"), 10, 64)
	if err != nil || d.bytes < -1 || d.bytes < 0 && d.isText() {
		return d, fmt.Errorf("its byte skip, %s, is not a number of bytes", input.Quote(h.fields["byteskip"]))
	}
	return d, nil
}

func (d nrrdData) isText() bool { return d.encoding == "ascii" || d.encoding == "hex" }

func (d nrrdData) available(size int64, t dtype) float64 {
	switch d.encoding {
	case "ascii":
		return float64(size) * float64(t.size)
	case "gzip":
		return input.MaxDeflation * float64(size)
	case "bzip2":
		return math.Inf(1)
	}
	return float64(size)
}

func totalSize(paths []string) (total int64, err error) {
	for _, path := range paths {
		info, err := os.Stat(path)
		if err != nil {
			return 0, fmt.Errorf("cannot read its data file: %w", err)
		}
		// A header must not make the reader wait on a device or a pipe.
		if !info.Mode().IsRegular() {
			return 0, fmt.Errorf("its data file, %s, is not a plain file", path)
		}
		total += info.Size()
	}
	return total, nil
}

// readFiles takes an equal share of the voxels from each.
func (d nrrdData) readFiles(ctx context.Context, v *Volume) error {
	if v.Voxels()%int64(len(v.DataFiles)) != 0 {
		return fmt.Errorf("its %d data files cannot hold equal shares of %s voxels", len(v.DataFiles), FormatShape(v.Shape))
	}
	share := len(v.data) / len(v.DataFiles)
	for i, path := range v.DataFiles {
		file, err := os.Open(path)
		if err != nil {
			return fmt.Errorf("cannot read its data file: %w", err)
		}
		size, err := file.Seek(0, io.SeekEnd)
		if err == nil {
			err = d.read(ctx, v, v.data[i*share:][:share], io.NewSectionReader(file, 0, size))
		}
		file.Close()
		if errors.Is(err, io.EOF) || errors.Is(err, io.ErrUnexpectedEOF) {
			return fmt.Errorf("its data file, %s, ends early: it is cut short, or is not as the header says", path)
		} else if err != nil {
			return fmt.Errorf("%s: %w", path, err)
		}
	}
	return nil
}

// read fills a part of v's data from one file.
func (d nrrdData) read(ctx context.Context, v *Volume, part []byte, file *io.SectionReader) error {
	r, err := d.open(ctx, file)
	if err == nil && d.bytes < 0 {
		if d.bytes, err = io.Copy(io.Discard, r); err == nil {
			d.bytes = max(0, d.bytes-int64(len(part)))
			r, err = d.open(ctx, file)
		}
	}
	if err == nil {
		_, err = io.CopyN(io.Discard, r, d.bytes)
	}
	if err != nil {
		return err
	}
	switch text := newTextReader(r); d.encoding {
	case "ascii":
		r, err = unspaced{text.r}, text.numbers(part, v.dtype)
	case "hex":
		r = hex.NewDecoder(unspaced{text.r})
		fallthrough
	default:
		_, err = io.ReadFull(r, part)
	}
	if err != nil {
		return err
	}
	// Reading to the end also verifies a compressed stream's checksum.
	slice := int64(byteCount(v.Shape[1:], v.dtype))
	switch rest, err := io.ReadAll(io.LimitReader(r, slice)); {
	case err != nil || len(rest) == 0:
		return err
	case d.isText() || int64(len(rest)) == slice:
		return fmt.Errorf("it holds more data than %s voxels of %s; check its sizes, type and byte skip", FormatShape(v.Shape), v.dtype)
	default:
		v.doubt("the bytes after the voxels are ignored, which is wrong if they come first and a byte skip should say so")
		return nil
	}
}

// open skips the lines, and undoes any compression.
func (d nrrdData) open(ctx context.Context, file *io.SectionReader) (io.Reader, error) {
	text := newTextReader(streamFrom(ctx, file, 0))
	for range d.lines {
		if _, err := text.line(); err != nil {
			return nil, err
		}
	}
	switch d.encoding {
	case "gzip":
		r, err := gzip.NewReader(text.r)
		if err != nil {
			return nil, fmt.Errorf("its encoding is gzip, but its voxels do not start as gzip does: %w", err)
		}
		return r, nil
	case "bzip2":
		return bzip2.NewReader(text.r), nil
	}
	return text.r, nil
}
