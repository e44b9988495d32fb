package volume

import (
	"bufio"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
)

// maxTextLine bounds a line of a header, and a number.
const maxTextLine = 1 << 20

// A textReader reads lines and words, and knows where it is, so that binary data may follow.
type textReader struct {
	r      *bufio.Reader
	offset int64
	text   []byte
}

func newTextReader(r io.Reader) *textReader { return &textReader{r: bufio.NewReader(r)} }

// streamFrom reads data from an offset to its end.
func streamFrom(ctx context.Context, data *io.SectionReader, offset int64) io.Reader {
	return input.Until(ctx, io.NewSectionReader(data, offset, max(0, data.Size()-offset)))
}

// until returns the bytes before the next that ends them, which it consumes.
func (t *textReader) until(ends func(byte) bool) ([]byte, error) {
	for t.text = t.text[:0]; len(t.text) <= maxTextLine; {
		b, err := t.r.ReadByte()
		if errors.Is(err, io.EOF) && len(t.text) > 0 {
			return t.text, nil
		} else if err != nil {
			return nil, err
		}
		if t.offset++; ends(b) {
			return t.text, nil
		}
		t.text = append(t.text, b)
	}
	return nil, fmt.Errorf("where text is due, it has %s, and no break within %d bytes", input.Quote(t.text), maxTextLine)
}

// line returns the next line, without the spaces round it.
func (t *textReader) line() (string, error) {
	text, err := t.until(func(b byte) bool { return b == '\n' })
	return strings.TrimSpace(string(text)), err
}

func (t *textReader) firstLine() (string, error) {
	line, err := t.line()
	if strings.Contains(line, "\r") {
		err = errors.New("its lines end in CR alone; save it with LF or CRLF")
	}
	return line, err
}

func (t *textReader) word() (word []byte, err error) {
	for len(word) == 0 && err == nil {
		word, err = t.until(isSpace)
	}
	return word, err
}

func (t *textReader) discard(bytes int64) error {
	t.offset += bytes
	_, err := io.CopyN(io.Discard, t.r, bytes)
	return err
}

func isSpace(b byte) bool { return b == ' ' || b >= '\t' && b <= '\r' }

// unspaced leaves out the spaces and the ends of lines.
type unspaced struct{ r io.Reader }

func (u unspaced) Read(p []byte) (n int, err error) {
	for n == 0 && err == nil && len(p) > 0 {
		n, err = u.r.Read(p)
		n = len(slices.DeleteFunc(p[:n], isSpace))
	}
	return n, err
}

// numbers fills data with little-endian values.
func (t *textReader) numbers(data []byte, kind dtype) error {
	for i := 0; i < len(data); i += kind.size {
		word, err := t.word()
		if err != nil {
			return err
		}
		bits, ok := kind.parse(string(word))
		if !ok {
			return fmt.Errorf("its value number %d, %s, is no %s; the values must be plain numbers, parted by spaces", i/kind.size+1, input.Quote(word), kind)
		}
		for j := range kind.size {
			data[i+j] = byte(bits >> (8 * j))
		}
	}
	return nil
}

// parse returns the bits of a number, if the type can hold it.
func (t dtype) parse(text string) (bits uint64, ok bool) {
	if t.kind == 'f' {
		x, err := strconv.ParseFloat(strings.Replace(text, "-nan", "nan", 1), 8*t.size) // as C prints some
		if t.size == 4 {
			return uint64(math.Float32bits(float32(x))), err == nil
		}
		return math.Float64bits(x), err == nil
	}
	if strings.ContainsAny(text, ".eE+") {
		if x, err := strconv.ParseFloat(text, 64); err == nil && math.Abs(x) < 1<<53 {
			text = strconv.FormatFloat(x, 'f', -1, 64)
		}
	}
	if t.kind == 'i' {
		x, err := strconv.ParseInt(text, 10, 8*t.size)
		return uint64(x), err == nil
	}
	bits, err := strconv.ParseUint(text, 10, 8*t.size)
	return bits, err == nil
}

// parseFloats reads the value of a header's field, which must have count numbers.
func parseFloats(field string, words []string, count int) ([]float64, error) {
	numbers, ok := make([]float64, len(words)), len(words) == count
	for i, word := range words {
		var err error
		numbers[i], err = strconv.ParseFloat(strings.TrimSpace(word), 64)
		ok = ok && err == nil
	}
	if !ok {
		return nil, fmt.Errorf("its %s, %s, should be %s", field, input.Quote(strings.Join(words, " ")), input.Count(count, "number"))
	}
	return numbers, nil
}
