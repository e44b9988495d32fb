package canvas

import (
	"bytes"
	"compress/zlib"
	"fmt"
	"image"
	"io"
	"iter"
	"math"
	"strconv"
	"sync"

	"golang.org/x/image/font/sfnt"
)

// pdfs keeps compressors, which cost more to make than to use.
var pdfs = sync.Pool{New: func() any {
	compressor, _ := zlib.NewWriterLevel(nil, zlib.DefaultCompression) // the level is valid
	return &pdf{compressor: compressor}
}}

// WritePDF writes the drawing as one page of its own size. Text becomes
// outlines, so the file needs no font.
func (d *Drawing) WritePDF(w io.Writer) error {
	const pointsPerUnit = 0.75
	p := pdfs.Get().(*pdf)
	defer pdfs.Put(p)
	p.content = fmt.Appendf(p.content[:0], "%[1]g 0 0 -%[1]g 0 %[2]g cm 1 J 1 j\n", pointsPerUnit, d.Height*pointsPerUnit)
	d.paint(p)
	var stream bytes.Buffer
	p.compressor.Reset(&stream)
	_, _ = p.compressor.Write(p.content) // a buffer cannot fail
	_ = p.compressor.Close()

	objects := []string{
		"<</Type/Catalog/Pages 2 0 R>>",
		"<</Type/Pages/Kids[3 0 R]/Count 1>>",
		fmt.Sprintf("<</Type/Page/Parent 2 0 R/MediaBox[0 0 %g %g]/Resources<<>>/Contents 4 0 R>>", d.Width*pointsPerUnit, d.Height*pointsPerUnit),
		fmt.Sprintf("<</Filter/FlateDecode/Length %d>>\nstream\n%s\nendstream", stream.Len(), &stream),
	}
	file := []byte("%PDF-1.4\n%\xff\xff\xff\xff\n")
	index := fmt.Sprintf("xref\n0 %d\n0000000000 65535 f \n", len(objects)+1)
	for i, object := range objects {
		index += fmt.Sprintf("%010d 00000 n \n", len(file))
		file = fmt.Appendf(file, "%d 0 obj\n%s\nendobj\n", i+1, object)
	}
	_, err := w.Write(fmt.Appendf(file, "%strailer\n<</Size %d/Root 1 0 R>>\nstartxref\n%d\n%%%%EOF\n", index, len(objects)+1, len(file)))
	return err
}

type pdf struct {
	content    []byte
	compressor *zlib.Writer
}

func appendOperator(dst []byte, operator string, operands ...float64) []byte {
	return append(append(appendNumbers(dst, operands...), operator...), '\n')
}

func (p *pdf) do(operator string, operands ...float64) {
	p.content = appendOperator(p.content, operator, operands...)
}

func (p *pdf) color(operator string, c Color) {
	rgb := c.RGB()
	p.do(operator, float64(rgb[0])/255, float64(rgb[1])/255, float64(rgb[2])/255)
}

func (p *pdf) stroke(pen Pen, segments iter.Seq[Segment]) {
	p.color("RG", pen.Color)
	p.do("w", pen.Width)
	var at Point
	begun := false
	for s := range segments {
		if !begun || s.From != at {
			p.do("m", s.From.X, s.From.Y)
		}
		at, begun = s.To, true
		p.do("l", at.X, at.Y)
	}
	if begun {
		p.do("S")
	}
}

func (p *pdf) pile(strokes iter.Seq2[Pen, Segment]) { pileInRuns(p, strokes) }

func (p *pdf) fill(color Color, corners []Point) {
	p.color("rg", color)
	operator := "m"
	for _, corner := range corners {
		p.do(operator, corner.X, corner.Y)
		operator = "l"
	}
	p.do("f")
}

func (p *pdf) bitmap(low, high Point, pixels image.Image) {
	box := pixels.Bounds()
	p.do("q")
	p.do("cm", high.X-low.X, 0, 0, low.Y-high.Y, low.X, high.Y)
	p.content = fmt.Appendf(p.content, "BI/W %d/H %d/CS/RGB/BPC 8/F/AHx ID ", box.Dx(), box.Dy())
	for y := box.Min.Y; y < box.Max.Y; y++ {
		for x := box.Min.X; x < box.Max.X; x++ {
			r, g, b, _ := pixels.At(x, y).RGBA()
			p.content = fmt.Appendf(p.content, "%02x%02x%02x", r>>8, g>>8, b>>8)
		}
	}
	p.do("> EI Q")
}

func (p *pdf) text(at Point, style Style, text Text) {
	p.color("rg", style.Color)
	p.do("q")
	if style.Upwards {
		p.do("cm", 0, -1, 1, 0, at.X, at.Y)
	} else {
		p.do("cm", 1, 0, 0, 1, at.X, at.Y)
	}
	indent := style.indent(text)
	text.layOut(style.Size, func(g *glyph, origin Point, scale float64) {
		if len(g.pdf) > 0 {
			factor := strconv.FormatFloat(math.Round(scale*1e5)/1e5, 'f', -1, 64)
			p.content = append(p.content, "q "+factor+" 0 0 "+factor+" "...)
			p.do("cm", indent+origin.X, origin.Y)
			p.content = append(append(p.content, g.pdf...), "f Q\n"...)
		}
	})
	p.do("Q")
}

// pdfOutline spells a TrueType outline, whose quadratic curves PDF needs as cubic ones.
func pdfOutline(outline sfnt.Segments) (path []byte) {
	var at Point
	add := func(operator string, points ...Point) {
		for _, at = range points {
			path = appendNumbers(path, math.Round(at.X), math.Round(at.Y))
		}
		path = appendOperator(path, operator)
	}
	for _, s := range outline {
		first, second := pointOf(s.Args[0]), pointOf(s.Args[1])
		switch s.Op {
		case sfnt.SegmentOpMoveTo:
			add("m", first)
		case sfnt.SegmentOpLineTo:
			add("l", first)
		default:
			add("c", at.Towards(first, 2.0/3), second.Towards(first, 2.0/3), second)
		}
	}
	return path
}
