package volume

import (
	"archive/zip"
	"context"
	"errors"
	"fmt"
	"io"
	"regexp"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	npyMagic     = "\x93NUMPY"
	maxNpyHeader = 1 << 20
)

var (
	npyDescr = regexp.MustCompile(`['"]descr['"]\s*:\s*['"]([^'"]*)['"]`)
	npyOrder = regexp.MustCompile(`['"]fortran_order['"]\s*:\s*(True|False)`)
	npyShape = regexp.MustCompile(`['"]shape['"]\s*:\s*\(([^)]*)\)`)
)

func readNpy(ctx context.Context, f *input.File, _ Options) (*Volume, error) {
	return decodeNpy(f, f.Stream(ctx), float64(f.Size()))
}

// decodeNpy reads an array from r, which holds at most size bytes.
func decodeNpy(f *input.File, r io.Reader, size float64) (*Volume, error) {
	header, err := readNpyHeader(r)
	if err != nil {
		return nil, err
	}
	descr, order, extents := npyDescr.FindSubmatch(header), npyOrder.FindSubmatch(header), npyShape.FindSubmatch(header)
	if descr == nil || order == nil || extents == nil {
		return nil, fmt.Errorf("its header, %s, is not that of an array of plain numbers", input.Quote(header))
	}
	t, ok := parseDtype(string(descr[1]))
	if !ok {
		return nil, fmt.Errorf("its type is %s; save the array as booleans, integers, or floats of up to 64 bits", input.Quote(descr[1]))
	}
	// Python 2 wrote an L after long integers.
	shape, err := parseShape(strings.FieldsFunc(string(extents[1]), func(r rune) bool { return r == ',' || r == ' ' || r == 'L' }))
	if err != nil {
		return nil, err
	}
	v, err := newVolume(f, shape, t, size-float64(len(header)))
	if err != nil {
		return nil, err
	}
	if err := v.fill(r); err != nil {
		return nil, err
	}
	if string(order[1]) == "True" {
		v.fromColumnMajor()
	}
	return v, nil
}

func readNpyHeader(r io.Reader) ([]byte, error) {
	start := make([]byte, len(npyMagic)+2)
	if _, err := io.ReadFull(r, start); err != nil || !strings.HasPrefix(string(start), npyMagic) {
		return nil, errors.New("it does not start as an npy file does")
	}
	width := map[byte]int{1: 2, 2: 4, 3: 4}[start[len(npyMagic)]]
	if width == 0 {
		return nil, fmt.Errorf("version %d of the npy format is unknown", start[len(npyMagic)])
	}
	if _, err := io.ReadFull(r, start[:width]); err != nil {
		return nil, err
	}
	length := unsigned(start, width)
	if length > maxNpyHeader {
		return nil, fmt.Errorf("its header claims to be %d bytes long: the file is damaged", length)
	}
	header := make([]byte, length)
	_, err := io.ReadFull(r, header)
	return header, err
}

func readNpz(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	archive, err := zip.NewReader(f, f.Size())
	if err != nil {
		return nil, fmt.Errorf("it is cut short, or is not an npz file: %w", err)
	}
	var names []string
	var chosen *zip.File
	for _, member := range archive.File {
		if name, ok := strings.CutSuffix(member.Name, ".npy"); ok {
			names = append(names, input.Quote(name))
			if o.Array == "" || o.Array == name {
				chosen = member
			}
		}
	}
	const choose = "choose one with {array NAME}"
	switch list := strings.Join(names, ", "); {
	case names == nil:
		return nil, errors.New("it holds no array")
	case chosen == nil:
		return nil, input.Problemf(choose, "it has no array %q, only %s", o.Array, list)
	case o.Array == "" && len(names) > 1:
		return nil, input.Problemf(choose, "it holds the arrays %s", list)
	}
	r, err := chosen.Open()
	if err != nil {
		return nil, err
	}
	defer r.Close()
	v, err := decodeNpy(f, input.Until(ctx, r), min(float64(chosen.UncompressedSize64), maxDeflation*float64(f.Size())))
	if err != nil {
		return nil, err
	}
	v.Format = "npz, array " + input.Quote(strings.TrimSuffix(chosen.Name, ".npy"))
	return v, nil
}
