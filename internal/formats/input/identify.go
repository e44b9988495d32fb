package input

import (
	"context"
	"encoding/binary"
	"io"
	"os"
	"path"
	"slices"
	"strings"
)

const (
	openingBytes = 256 << 10 // a few rows of a wide picture
	binaryBytes  = 8 << 10
	openingRows  = 5000
	hdf5Magic    = "\x89HDF"
)

// opening is the part of a file by which it is identified.
type opening struct {
	file     *File
	head     string
	text     string // the head, decoded, in lower case and with LF for every line end
	controls int    // characters among the text's first that no text should have
	binary   bool
	members  []string // of a zip or a folder

	rows [][]string // the fields of a text's first lines, without comments
	more bool       // it has further rows
}

func (f *File) opening() *opening {
	o := &opening{file: f, head: string(f.Head(binaryBytes)), members: f.members}
	text, _ := io.ReadAll(io.LimitReader(f.Text(context.Background()), openingBytes)) // the reader proper meets any error again
	first := text[:min(len(text), 1024)]
	for _, c := range first {
		if c < '\t' || c > '\r' && c < ' ' && c != '\x1a' {
			o.controls++
		}
	}
	// A stray character is left for the reader of text to point at.
	o.binary = f.folder || o.controls > 1 && (slices.Contains(first, 0) || 20*o.controls > len(first))
	if o.binary {
		text = text[:min(len(text), binaryBytes)]
	}
	o.text = strings.NewReplacer("\r\n", "\n", "\r", "\n", "\ufeff", "").Replace(strings.ToLower(string(text)))
	if o.more = len(text) == openingBytes; !o.binary {
		o.splitRows()
	}
	return o
}

// identity is what a file was found to be.
type identity struct {
	format       *Format
	text, marked bool
}

func (f *File) identify() *identity {
	if f.identity == nil {
		o := f.opening()
		format, marked := o.identify()
		f.identity = &identity{format, !o.binary, marked}
	}
	return f.identity
}

// Format identifies the file by its content or, where that says nothing, by its name.
func (f *File) Format() *Format { return f.identify().format }

// IsText reports whether the file starts as text does.
func (f *File) IsText() bool { return f.identify().text }

// IsMarked reports whether the file states its format, which is otherwise inferred.
func (f *File) IsMarked() bool { return f.identify().marked }

func (o *opening) identify() (_ *Format, marked bool) {
	for _, k := range formats {
		marked = slices.ContainsFunc(k.magic, o.has) || k.text != nil && k.text.MatchString(o.text)
		if marked && (k.only == nil || k.only(o)) || k.is != nil && k.is(o) {
			return k, marked
		}
	}
	if o.file.folder {
		return Folder, true
	}
	named := func(ends string) bool {
		return slices.ContainsFunc(strings.Fields(ends), func(end string) bool { return strings.HasSuffix(o.file.Name(), end) })
	}
	for _, k := range formats {
		if named(k.names) || o.binary && named(k.binaryNames) {
			return k, false
		}
	}
	if o.binary {
		return Binary, false
	}
	return Edges, false
}

// has does not trust letters in a text, where they may be part of an id.
func (o *opening) has(m magic) bool {
	letters := !strings.ContainsFunc(m.bytes, func(r rune) bool { return r > '~' || r < '\t' })
	return strings.HasPrefix(o.head[min(m.offset, len(o.head)):], m.bytes) && (o.controls > 0 || !letters)
}

// Refusal names a format that is not of the kind wanted, and says what to do.
func (k *Format) Refusal() *Problem {
	switch {
	case k == Binary:
		return Problemf(k.cure, "it is %s", k.Name)
	case k.Kind == Foreign:
		return Problemf(k.cure, "it looks like %s, which is not read", k.Name)
	case k.Kind == Network:
		return Problemf("a network is read by the lattice edge_list; for raw voxels, give {shape Z,Y,X} and {dtype uint8}", "it is %s, and not an image", k.Name)
	}
	return Problemf("an image is read by the lattice voxels", "it is %s, and not a network", k.Name)
}

func isBMP(o *opening) bool {
	return len(o.head) >= 18 && o.head[:2] == "BM" && slices.Contains([]uint32{12, 16, 40, 52, 56, 64, 108, 124}, o.uint32At(14))
}

func (o *opening) uint32At(offset int) uint32 {
	return binary.LittleEndian.Uint32([]byte(o.head[offset : offset+4]))
}

// isArrowStream wants a likely length after the mark, which white voxels have too.
func isArrowStream(o *opening) bool {
	return len(o.head) >= 8 && o.head[:4] == "\xff\xff\xff\xff" && o.uint32At(4)%4 == 0 && o.uint32At(4) > 0 && o.uint32At(4) < 1<<24 &&
		(len(o.head) < 12 || o.uint32At(8) > 0 && o.uint32At(8) < 255)
}

func isBinaryPNM(o *opening) bool {
	return o.binary && len(o.head) > 3 && slices.Contains([]string{"P4 ", "P5 ", "P6 "}, o.head[:3])
}

func isBinarySTL(o *opening) bool {
	const header, triangle = 84, 50
	return len(o.head) > header && o.binary && o.file.Size() == header+triangle*int64(o.uint32At(header-4))
}

func isNetCDF4(o *opening) bool {
	return strings.HasPrefix(o.head, hdf5Magic) && (strings.Contains(o.head, "_NCProperties") || path.Ext(o.file.Name()) == ".nc")
}

// isNpz also knows one that is cut short, by its first member's name.
func isNpz(o *opening) bool {
	if o.members == nil {
		return strings.HasPrefix(o.head, zipMagic) && strings.Contains(o.head[:min(len(o.head), 256)], ".npy")
	}
	return !o.file.folder && slices.ContainsFunc(o.members, func(name string) bool { return path.Ext(name) == ".npy" })
}

func (o *opening) holds(names ...string) bool {
	return slices.ContainsFunc(o.members, func(member string) bool { return slices.Contains(names, path.Base(member)) })
}

func isZipOfSeveral(o *opening) bool { return !o.file.folder && len(o.members) > 1 }

func isOffice(o *opening) bool { return !o.file.folder && o.holds("[Content_Types].xml", "mimetype") }

func isZarr(o *opening) bool { return o.holds(".zarray", ".zgroup", "zarr.json") }

// listFolder notes the names in a folder, by which a store of another kind is known.
func (f *File) listFolder(handle *os.File) (err error) {
	f.folder, f.SectionReader = true, section(nil)
	f.members, err = handle.Readdirnames(0)
	return err
}
