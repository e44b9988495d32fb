// Package delimited cuts text, as people save it, into lines, fields and numbers.
package delimited

import (
	"bufio"
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"

	"github.com/percolate/percolate/internal/formats/input"
)

// MaxLine is the most bytes in a line.
const MaxLine = 16 << 20

const (
	byteOrderMark = "\ufeff"
	endOfDOSFile  = "\x1a"
)

// Lines reads text in any Unicode encoding, and with any line ends.
type Lines struct {
	scanner *bufio.Scanner
	Number  int    // of the current line, from 1
	Text    []byte // valid until the next
	Err     error
}

// NewLines starts before a file's first line.
func NewLines(ctx context.Context, f *input.File) *Lines {
	l := &Lines{scanner: bufio.NewScanner(f.Text(ctx))}
	l.scanner.Buffer(make([]byte, min(1<<16, f.Size()+1)), MaxLine)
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

// Failure is Err without the cure that serves images.
func (l *Lines) Failure() error {
	if problem, ok := errors.AsType[*input.Problem](l.Err); ok {
		return errors.New(problem.Cause)
	}
	return l.Err
}

// Next moves to the next line. At the end, or once Err is set, it returns false.
func (l *Lines) Next() bool {
	if l.Err != nil {
		return false
	}
	// After a failed read the scanner still yields what it has, which may be half a line.
	if l.scanner.Scan() && l.scanner.Err() == nil {
		l.Number++
		l.Text = bytes.TrimPrefix(l.scanner.Bytes(), []byte(byteOrderMark)) // joined files have several
		return true
	}
	switch l.Err = l.scanner.Err(); {
	case errors.Is(l.Err, errBinary):
		l.Err = input.Problemf("if it holds raw voxels, give {shape Z,Y,X} and {dtype uint8}",
			"line %d has a zero byte, so the file is damaged, or is neither text nor a known format", l.Number+1)
	case errors.Is(l.Err, bufio.ErrTooLong):
		l.Err = fmt.Errorf("line %d is longer than the limit of 16 MiB", l.Number+1)
	case errors.Is(l.Err, io.ErrUnexpectedEOF):
		l.Err = fmt.Errorf("it is cut short in line %d", l.Number+1)
	}
	return false
}

// NextFilled skips blank lines.
func (l *Lines) NextFilled() bool {
	for l.Next() {
		if len(Trim(l.Text)) > 0 {
			return true
		}
	}
	return false
}

// Trim removes spaces, the invisible ones of word processors too.
func Trim(b []byte) []byte {
	if n := len(b); n == 0 || b[0]-'!' < 0x7f-'!' && b[n-1]-'!' < 0x7f-'!' {
		return b
	}
	return bytes.TrimFunc(b, func(r rune) bool {
		return r == ' ' || r == '\t' || r == '\f' || r == '\v' || r == '\u00a0' || r == '\u202f' || r == '\u3000' ||
			r == '\ufeff' || r >= '\u2000' && r <= '\u200b'
	})
}
