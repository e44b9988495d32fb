package network

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/percolate/percolate/internal/formats/input"
)

const (
	maxLine       = 16 << 20
	byteOrderMark = "\ufeff"
	endOfDOSFile  = "\x1a"
)

// lines reads text in any Unicode encoding, and with any line ends.
type lines struct {
	scanner *bufio.Scanner
	number  int    // of the current line, from 1
	text    []byte // valid until the next
	err     error
}

func newLines(ctx context.Context, f *input.File) *lines {
	l := &lines{scanner: bufio.NewScanner(f.Text(ctx))}
	l.scanner.Buffer(make([]byte, min(1<<16, f.Size()+1)), maxLine)
	l.scanner.Split(lineSplitter())
	return l
}

var errBinary = errors.New("binary")

// lineSplitter ends lines at LF, CRLF or CR, and fails at a zero byte.
func lineSplitter() bufio.SplitFunc {
	return func(data []byte, atEOF bool) (int, []byte, error) {
		for i, c := range data {
			switch {
			case c > '\r':
			case c == 0:
				return 0, nil, errBinary
			case c == '\r' && i+1 == len(data) && !atEOF:
				return 0, nil, nil
			case c == '\r' && i+1 < len(data) && data[i+1] == '\n':
				return i + 2, data[:i], nil
			case c == '\r' || c == '\n':
				return i + 1, data[:i], nil
			}
		}
		if atEOF && len(data) > 0 {
			return len(data), bytes.TrimSuffix(data, []byte(endOfDOSFile)), nil
		}
		return 0, nil, nil
	}
}

func (l *lines) next() bool {
	if l.err != nil {
		return false
	}
	// After a failed read the scanner still yields what it has, which may be half a line.
	if l.scanner.Scan() && l.scanner.Err() == nil {
		l.number++
		l.text = bytes.TrimPrefix(l.scanner.Bytes(), []byte(byteOrderMark)) // joined files have several
		return true
	}
	switch l.err = l.scanner.Err(); {
	case errors.Is(l.err, errBinary):
		l.err = input.Problemf("if it holds raw voxels, give {shape Z,Y,X} and {dtype uint8}",
			"line %d has a zero byte, so the file is damaged, or is neither text nor a known format", l.number+1)
	case errors.Is(l.err, bufio.ErrTooLong):
		l.err = fmt.Errorf("line %d is longer than the limit of 16 MiB", l.number+1)
	case errors.Is(l.err, io.ErrUnexpectedEOF):
		l.err = fmt.Errorf("it is cut short in line %d", l.number+1)
	}
	return false
}

// nextFilled skips blank lines.
func (l *lines) nextFilled() bool {
	for l.next() {
		if len(trim(l.text)) > 0 {
			return true
		}
	}
	return false
}

// trim removes spaces, the invisible ones of word processors too.
func trim(b []byte) []byte {
	if n := len(b); n == 0 || b[0]-'!' < 0x7f-'!' && b[n-1]-'!' < 0x7f-'!' {
		return b
	}
	return bytes.TrimFunc(b, func(r rune) bool {
		return r == ' ' || r == '\t' || r == '\f' || r == '\v' || r == '\u00a0' || r == '\u202f' || r == '\u3000' ||
			r == '\ufeff' || r >= '\u2000' && r <= '\u200b'
	})
}
