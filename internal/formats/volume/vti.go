package volume

import (
	"bufio"
	"bytes"
	"cmp"
	"compress/zlib"
	"context"
	"encoding/base64"
	"encoding/xml"
	"errors"
	"fmt"
	"io"
	"regexp"
	"slices"
	"strings"

	"github.com/pierrec/lz4/v4"

	"github.com/percolate/percolate/internal/formats/input"
)

const vtiZlib, vtiLZ4 = "vtkZLibDataCompressor", "vtkLZ4DataCompressor"

// A vti walks through the XML of VTK's ImageData, and notes where each array is.
type vti struct {
	vtkGrid
	ctx  context.Context
	file *input.File

	header     dtype // of the sizes before binary data
	compressor string
	pieces     int
	extent     string

	appended    int64 // where such data start, or 0
	appendedRaw bool
	inline      *span // the text of the last array
}

type span struct{ start, end int64 }

func readVTI(ctx context.Context, f *input.File, o Options) (*Volume, error) {
	k := &vti{ctx: ctx, file: f}
	limit := f.Memory / 4 // the decoder holds an element's text whole
	decoder := xml.NewDecoder(io.LimitReader(f.Stream(ctx), limit))
	decoder.CharsetReader = func(_ string, r io.Reader) (io.Reader, error) { return r, nil } // all that matters is ASCII
	err := k.walk(decoder)
	if syntax, ok := errors.AsType[*xml.SyntaxError](err); ok && decoder.InputOffset() >= limit {
		err = errors.New("its XML takes more than a quarter of the memory; save it with appended data")
	} else if ok {
		err = fmt.Errorf("its XML is cut short or damaged: line %d: %s", syntax.Line, syntax.Msg)
	}
	if err != nil {
		return nil, err
	}
	return k.read(f, "VTI", o)
}

// walk reads up to the appended data, which are not XML, or to the end.
func (k *vti) walk(decoder *xml.Decoder) error {
	for path := ""; ; {
		start := decoder.InputOffset()
		token, err := decoder.Token()
		if err != nil {
			return err
		}
		switch t := token.(type) {
		case xml.StartElement:
			attributes := map[string]string{}
			for _, a := range t.Attr {
				attributes[a.Name.Local] = a.Value
			}
			if path += "/" + t.Name.Local; path == "/VTKFile/AppendedData" {
				return k.findAppended(decoder.InputOffset(), attributes["encoding"])
			}
			if err := k.element(path, attributes); err != nil {
				return err
			}
		case xml.EndElement:
			if path = path[:strings.LastIndexByte(path, '/')]; path == "" {
				return nil
			}
		case xml.CharData:
			if vtiArray.MatchString(path) && len(bytes.TrimSpace(t)) > 0 {
				*k.inline = span{cmp.Or(k.inline.start, start), decoder.InputOffset()}
			}
		}
	}
}

var vtiArray = regexp.MustCompile(`^/VTKFile/ImageData/Piece/(Point|Cell)Data/(Data)?Array$`)

func (k *vti) element(path string, attributes map[string]string) (err error) {
	const whole = "open the whole in ParaView, and save it as one .vti"
	switch {
	case path == "/VTKFile" && attributes["type"] == "PImageData":
		return errors.New("it is a VTK image in pieces, which are not read; " + whole)
	case path == "/VTKFile" && attributes["type"] != "ImageData":
		return otherDataset(attributes["type"])
	case path == "/VTKFile":
		return k.readRoot(attributes)
	case strings.LastIndexByte(path, '/') == 0:
		return fmt.Errorf("it is XML of %s, and not a VTKFile", input.Quote(path[1:]))
	case len(path) > 1<<10:
		return errors.New("its XML is nested more deeply than VTK's")
	case path == "/VTKFile/ImageData":
		k.extent = attributes["WholeExtent"]
		if k.spacing, err = parseFloats("Spacing", strings.Fields(cmp.Or(attributes["Spacing"], "1 1 1")), 3); err == nil && attributes["Direction"] != "" {
			k.direction, err = parseFloats("Direction", strings.Fields(attributes["Direction"]), 9)
		}
	case path == "/VTKFile/ImageData/Piece":
		extent := strings.Fields(attributes["Extent"])
		if k.pieces++; k.pieces > 1 || !slices.Equal(extent, strings.Fields(k.extent)) {
			return fmt.Errorf("it is in pieces, which are not read: one has the extent %s, and the whole %s; %s", input.Quote(attributes["Extent"]), input.Quote(k.extent), whole)
		}
		k.points, err = parseExtent(extent)
	case vtiArray.MatchString(path):
		return k.array(strings.Contains(path, "CellData"), attributes)
	}
	return err
}

func (k *vti) readRoot(attributes map[string]string) error {
	header, order := cmp.Or(attributes["header_type"], "UInt32"), cmp.Or(attributes["byte_order"], "LittleEndian")
	if header != "UInt32" && header != "UInt64" || order != "LittleEndian" && order != "BigEndian" {
		return fmt.Errorf("its header_type, %s, or its byte_order, %s, is unknown", input.Quote(header), input.Quote(order))
	}
	k.header, _ = parseDtype(header)
	k.header.bigEndian, k.compressor = order == "BigEndian", attributes["compressor"]
	return nil
}

func (k *vti) findAppended(offset int64, encoding string) error {
	if k.appendedRaw = encoding == "raw"; !k.appendedRaw && encoding != "base64" {
		return fmt.Errorf("its appended data have the encoding %s, and not raw or base64", input.Quote(encoding))
	}
	text := newTextReader(streamFrom(k.ctx, k.file.SectionReader, offset))
	before, err := text.until(func(b byte) bool { return b == '_' })
	if k.appended = offset + text.offset; err == nil && len(bytes.TrimSpace(before)) > 0 {
		err = errors.New("its appended data do not start with an underscore")
	}
	return err
}

func (k *vti) array(onCells bool, attributes map[string]string) (err error) {
	a := vtkArray{name: attributes["Name"], onCells: onCells, available: 8 * input.MaxDeflation * float64(k.file.Size())}
	if attributes["TimeStep"] != "" {
		return errors.New("its arrays have a TimeStep, which is not read; save one time to a file")
	}
	if a.components, err = vtkCount(cmp.Or(attributes["NumberOfComponents"], "1")); err != nil {
		return err
	}
	if t, ok := parseDtype(strings.Replace(attributes["type"], "Bit", "bool", 1)); ok && t.kind != 'c' && (t.kind != 'f' || t.size > 2) {
		a.dtype = dtype{t.kind, t.size, k.header.bigEndian}
	}
	if k.compressor == "" {
		a.available /= input.MaxDeflation
	}
	inline := &span{}
	a.fill = func(v *Volume) error {
		r := input.Until(k.ctx, io.NewSectionReader(k.file, inline.start, inline.end-inline.start))
		switch format := attributes["format"]; {
		case format == "ascii":
			text := newTextReader(r)
			if err := v.fillText(text); err != nil {
				return err
			}
			if _, err := text.word(); err == nil {
				return fmt.Errorf("its array has more values than its extent of %s", FormatShape(v.Shape))
			}
			return nil
		case format == "binary":
			return k.fillBinary(v, newBase64Runs(r))
		case format != "appended":
			return fmt.Errorf("its array has the format %s, and not ascii, binary or appended", input.Quote(format))
		}
		offset, err := vtkCount(strings.TrimSpace(attributes["offset"]))
		if err != nil || k.appended == 0 || offset > k.file.Size() {
			return cmp.Or(err, io.ErrUnexpectedEOF)
		}
		if r = streamFrom(k.ctx, k.file.SectionReader, k.appended+offset); k.appendedRaw {
			return k.fillBinary(v, bufio.NewReader(r))
		}
		return k.fillBinary(v, newBase64Runs(r))
	}
	k.arrays, k.inline = append(k.arrays, a), inline
	return nil
}

// sizes reads the numbers that come before binary data.
func (k *vti) sizes(r io.Reader, count int64) (sizes []int64, err error) {
	for word := make([]byte, k.header.size); count > 0; count-- {
		if _, err := io.ReadFull(r, word); err != nil {
			return nil, err
		}
		if k.header.bigEndian {
			slices.Reverse(word)
		}
		sizes = append(sizes, int64(min(unsigned(word, len(word)), 1<<60)))
	}
	return sizes, nil
}

func (k *vti) fillBinary(v *Volume, r io.Reader) error {
	data := v.data[:v.dtype.binarySize(v.Voxels())]
	mismatch := fmt.Errorf("the size that its array gives is not that of %s values of %s; check its extent and its header_type", FormatShape(v.Shape), v.dtype)
	if k.compressor == "" {
		if sizes, err := k.sizes(r, 1); err != nil || sizes[0] != int64(len(data)) {
			return cmp.Or(err, mismatch)
		}
		return v.fillVTK(r)
	}
	if k.compressor != vtiZlib && k.compressor != vtiLZ4 {
		return fmt.Errorf("its compressor, %s, is not read; save it with ZLib, LZ4 or none", input.Quote(k.compressor))
	}
	sizes, err := k.sizes(r, 3)
	if err != nil {
		return err
	}
	blocks, blockSize, last := sizes[0], sizes[1], cmp.Or(sizes[2], sizes[1])
	if last == 0 || last > blockSize || float64(blocks-1)*float64(blockSize)+float64(last) != float64(len(data)) {
		return mismatch
	}
	if sizes, err = k.sizes(r, blocks); err != nil {
		return err
	}
	var packed bytes.Buffer
	for i, size := range sizes {
		packed.Reset()
		if _, err := io.CopyN(&packed, r, size); err != nil {
			return err
		}
		block := data[int64(i)*blockSize:]
		if err := k.decompress(block[:min(blockSize, int64(len(block)))], &packed); err != nil {
			return fmt.Errorf("block %d of its array is damaged: %w", i+1, err)
		}
	}
	return v.fillVTK(bytes.NewReader(data))
}

func (k *vti) decompress(block []byte, packed *bytes.Buffer) error {
	wrongSize := errors.New("it has the wrong size")
	if k.compressor == vtiLZ4 {
		if n, err := lz4.UncompressBlock(packed.Bytes(), block); err != nil || n != len(block) {
			return cmp.Or(err, wrongSize)
		}
		return nil
	}
	r, err := zlib.NewReader(packed)
	if err == nil {
		_, err = io.ReadFull(r, block)
	}
	if err != nil {
		return err
	}
	if _, err := io.CopyN(io.Discard, r, 1); !errors.Is(err, io.EOF) { // the end has the checksum
		return cmp.Or(err, wrongSize)
	}
	return nil
}

// base64Runs decodes runs of base64 as one stream: VTK may pad the sizes apart from the data.
type base64Runs struct {
	text          *bufio.Reader
	decoded, rest []byte
}

func newBase64Runs(r io.Reader) *base64Runs { return &base64Runs{text: bufio.NewReader(unspaced{r})} }

func (b *base64Runs) Read(p []byte) (int, error) {
	if len(b.rest) == 0 {
		text, err := b.text.Peek(b.text.Size())
		if i := bytes.IndexByte(text, '<'); i >= 0 {
			text = text[:i]
		}
		if i := bytes.IndexByte(text, '='); i >= 0 {
			text = text[:min((i|3)+1, len(text))]
		}
		if text = text[:len(text)&^3]; len(text) == 0 {
			return 0, cmp.Or(err, io.EOF)
		}
		if b.decoded, err = base64.StdEncoding.AppendDecode(b.decoded[:0], text); err != nil {
			return 0, errors.New("its array is not valid base64")
		}
		b.rest = b.decoded
		_, _ = b.text.Discard(len(text)) // they are in the buffer
	}
	n := copy(p, b.rest)
	b.rest = b.rest[n:]
	return n, nil
}
