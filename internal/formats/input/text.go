package input

import (
	"context"
	"io"

	"golang.org/x/text/encoding"
	"golang.org/x/text/encoding/unicode"
	"golang.org/x/text/encoding/unicode/utf32"
)

// Text is Stream, with UTF-16 and UTF-32 turned into UTF-8.
func (f *File) Text(ctx context.Context) io.Reader {
	if wide := wideEncoding(f); wide != nil {
		return wide.NewDecoder().Reader(f.Stream(ctx))
	}
	return f.Stream(ctx)
}

// wideEncoding recognises UTF-16 and UTF-32 by their mark, or by the zero in
// each of their first letters.
func wideEncoding(f *File) encoding.Encoding {
	switch head := f.Head(4); {
	case f.HasPrefix("\xff\xfe\x00\x00", "\x00\x00\xfe\xff"):
		return utf32.UTF32(utf32.LittleEndian, utf32.UseBOM)
	case f.HasPrefix("\xff\xfe", "\xfe\xff"), len(head) == 4 && head[0] >= '\t' && head[1] == 0 && head[2] >= '\t' && head[3] == 0:
		return unicode.UTF16(unicode.LittleEndian, unicode.UseBOM)
	case len(head) == 4 && head[0] == 0 && head[1] >= '\t' && head[2] == 0 && head[3] >= '\t':
		return unicode.UTF16(unicode.BigEndian, unicode.IgnoreBOM)
	}
	return nil
}
