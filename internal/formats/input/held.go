package input

import (
	"io"
	"slices"

	"github.com/percolate/percolate/internal/system/pages"
)

// held is a stream's content, in the pieces in which it was read. Joining them
// would take longer than the reading, as fresh memory costs more than a pipe.
type held struct {
	pieces [][]byte
	ends   []int64 // of each
}

// hold reads r to its end. On an error it returns what came before.
func hold(r io.Reader) (*io.SectionReader, error) {
	var h held
	var size int64
	for {
		piece, filled := pages.Make[byte](int(min(max(size, 4<<10), 32<<20))), 0
		var err error
		for n := 0; filled < len(piece) && err == nil; filled += n { // io.ReadFull would hide that a packed stream is cut short
			n, err = r.Read(piece[filled:])
		}
		size += int64(filled)
		h.pieces, h.ends = append(h.pieces, piece[:filled]), append(h.ends, size)
		if err == io.EOF {
			return io.NewSectionReader(h, 0, size), nil
		} else if err != nil {
			return io.NewSectionReader(h, 0, size), err
		}
	}
}

// ReadAt is asked only for bytes that there are, by its section.
func (h held) ReadAt(p []byte, offset int64) (n int, _ error) {
	for i, _ := slices.BinarySearch(h.ends, offset+1); n < len(p); i++ {
		piece := h.pieces[i]
		n += copy(p[n:], piece[int64(len(piece))-(h.ends[i]-offset-int64(n)):])
	}
	return n, nil
}
