package canvas

import (
	"bufio"
	"encoding/base64"
	"fmt"
	"html"
	"image"
	"image/png"
	"io"
	"iter"
)

// WriteSVG writes the drawing as a file that can also stand inside HTML. Its
// text stays editable.
func (d *Drawing) WriteSVG(w io.Writer) error {
	s := svg{bufio.NewWriter(w)} // an error sticks, and Flush returns it
	fmt.Fprintf(s, `<svg xmlns="http://www.w3.org/2000/svg" width="%[1]g" height="%[2]g" viewBox="0 0 %[1]g %[2]g" role="img" `+
		`font-family="Liberation Sans,Arial,Helvetica,sans-serif" stroke-linecap="round" stroke-linejoin="round">`+
		`<title>%[3]s</title><rect width="%[1]g" height="%[2]g" fill="#fff"/>`+"\n",
		d.Width, d.Height, html.EscapeString(Plain(d.Title).String()))
	d.paint(s)
	fmt.Fprintln(s, "</svg>")
	return s.Flush()
}

type svg struct{ *bufio.Writer }

// segmentsPerPath keeps attributes within what XML parsers accept.
const segmentsPerPath = 4096

func (s svg) stroke(pen Pen, segments iter.Seq[Segment]) {
	var path []byte
	var at Point
	count := 0
	finish := func() {
		if count > 0 {
			fmt.Fprintf(s, `<path fill="none" stroke="%s" stroke-width="%.3g" d="%s"/>`+"\n", pen.Color, pen.Width, path)
		}
		path, count = path[:0], 0
	}
	for segment := range segments {
		if count == 0 || segment.From != at {
			path = appendNumbers(append(path, 'M'), segment.From.X, segment.From.Y)
		}
		at = segment.To
		path = appendNumbers(path, at.X, at.Y)
		if count++; count == segmentsPerPath {
			finish()
		}
	}
	finish()
}

func (s svg) pile(strokes iter.Seq2[Pen, Segment]) { pileInRuns(s, strokes) }

func (s svg) fill(color Color, corners []Point) {
	var points []byte
	for _, p := range corners {
		points = appendNumbers(points, p.X, p.Y)
	}
	fmt.Fprintf(s, `<polygon fill="%s" points="%s"/>`+"\n", color, points)
}

func (s svg) bitmap(low, high Point, pixels image.Image) {
	fmt.Fprintf(s, `<image x="%.2f" y="%.2f" width="%.2f" height="%.2f" preserveAspectRatio="none" style="image-rendering:pixelated" href="data:image/png;base64,`,
		low.X, low.Y, high.X-low.X, high.Y-low.Y)
	encoder := base64.NewEncoder(base64.StdEncoding, s)
	_ = png.Encode(encoder, pixels) // an error sticks
	_ = encoder.Close()
	fmt.Fprintln(s, `"/>`)
}

func (s svg) text(at Point, style Style, text Text) {
	fmt.Fprintf(s, `<text x="%.1f" y="%.1f" font-size="%g" fill="%s"`, at.X, at.Y, style.Size, style.Color)
	if style.Align != Start {
		fmt.Fprintf(s, ` text-anchor="%s"`, []string{Middle: "middle", End: "end"}[style.Align])
	}
	if style.Upwards {
		fmt.Fprintf(s, ` transform="rotate(-90 %.1f %.1f)"`, at.X, at.Y)
	}
	fmt.Fprint(s, ">")
	baseline := 0.0
	for _, span := range text {
		size, drop := span.metrics(style.Size)
		attributes := ""
		if span.Italic {
			attributes = ` font-style="italic"`
		}
		if size != style.Size || drop != baseline {
			attributes += fmt.Sprintf(` font-size="%.3g" dy="%.3g"`, size, drop-baseline)
		}
		if baseline = drop; attributes == "" {
			fmt.Fprint(s, html.EscapeString(span.Text))
		} else {
			fmt.Fprintf(s, "<tspan%s>%s</tspan>", attributes, html.EscapeString(span.Text))
		}
	}
	fmt.Fprintln(s, "</text>")
}
