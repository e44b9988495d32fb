package chart

import (
	"io"
	"math"
	"strings"
	"testing"

	"pgregory.net/rapid"

	"github.com/percolate/percolate/internal/dev/property"
	"github.com/percolate/percolate/internal/render/canvas"
)

func TestLabels(t *testing.T) {
	for want, c := range map[string]struct {
		axis      Axis
		low, high float64
	}{
		"0 0.1 0.2 0.3 0.4":                     {Axis{FromZero: true}, 0.2, 0.45},
		"−1.0 −0.5 0 0.5 1.0":                   {Axis{}, -1, 1},
		"0.5920 0.5922 0.5924 0.5926 0.5928":    {Axis{}, 0.592, 0.5929},
		"2×10^5 4×10^5 6×10^5 8×10^5":           {Axis{}, 1.5e5, 9e5},
		"10 20 50 100 200":                      {Axis{Log: true}, 8, 256},
		"4 5 6 7 8":                             {Axis{Log: true}, 4, 8},
		"10^−12 10^−10 10^−8 10^−6 10^−4 10^−2": {Axis{Log: true}, 1e-12, 1e-2},
		"0.95 1.00 1.05 1.10":                   {Axis{}, 1.0001, 1.0001},
		"10^−5 2×10^−5 5×10^−5 10^−4 2×10^−4":   {Axis{Log: true}, 1e-5, 3e-4},
	} {
		s := newScale(c.axis)
		s.include(c.low, c.high)
		s.settle()
		var labels []string
		for _, tick := range s.ticks() {
			if tick.label != nil {
				labels = append(labels, tick.label.String())
			}
		}
		if got := strings.Join(labels, " "); got != want {
			t.Errorf("from %v to %v: got %q, want %q", c.low, c.high, got, want)
		}
	}
}

func TestPointsAreInPlace(t *testing.T) {
	linear, log := scale{low: 1, high: 3, from: 100, to: 0}, scale{Axis{Log: true}, 0, 2, 0, 100}
	if a, b, c := linear.place(1.5), log.place(10), log.place(-1); a != 75 || b != 50 || c != 0 {
		t.Errorf("got %v, %v and %v", a, b, c)
	}
}

// A plugin's summary may hold any numbers.
var awkward = []float64{
	0, 1, math.Nextafter(1, 0), math.Nextafter(1, 2), 1 + 1e-9, -1, 10, math.Nextafter(10, 11), 5e-324, 1e-149,
	9e149, -9e149, math.MaxFloat64, math.Inf(1), math.Inf(-1), math.NaN(),
}

func TestEveryRangeHasAFewDistinctTicks(t *testing.T) {
	for _, axis := range []Axis{{}, {Log: true}, {FromZero: true}} {
		for _, a := range awkward {
			for _, b := range awkward {
				s := newScale(axis)
				s.include(a, b)
				s.settle()
				// Ticks closer than the numbers themselves would never end.
				if width := s.high - s.low; width < 1e-12*max(-s.low, s.high) || axis.Log && width < 1e-12 {
					t.Fatalf("%+v of %v and %v is only %v wide", axis, a, b, width)
				}
				if n := len(s.ticks()); n < 2 || n > 70 {
					t.Errorf("%+v of %v and %v has %d ticks", axis, a, b, n)
				}
			}
		}
	}
}

func TestAnyNumbersGiveASmallSoundFigure(t *testing.T) {
	number := rapid.OneOf(rapid.SampledFrom(awkward), rapid.Float64())
	point := rapid.Custom(func(t *rapid.T) Point {
		return Point{number.Draw(t, "x"), number.Draw(t, "y"), number.Draw(t, "error")}
	})
	property.Check(t, 100, func(t *rapid.T) {
		for range 10 {
			level := point.Draw(t, "level")
			c := Chart{
				X: Axis{Log: rapid.Bool().Draw(t, "log x")}, Y: Axis{Log: rapid.Bool().Draw(t, "log y")},
				Series: []Series{{Points: rapid.SliceOfN(point, 0, 3).Draw(t, "points"), Joined: true}},
				Clouds: []Cloud{{Dots: []Dot{{point.Draw(t, "dot"), number.Draw(t, "weight"), rapid.Bool().Draw(t, "rejected")}, {level, 0.5, false}}}},
				Levels: []Level{{Value: level.Y, Error: level.Error}},
			}
			d := c.Draw("")
			var svg strings.Builder
			if err := d.WriteSVG(&svg); err != nil || d.WritePDF(io.Discard) != nil {
				t.Fatal(err)
			}
			// A coordinate that is not finite would be written with 17 digits.
			if s := svg.String(); len(s) > 20_000 || strings.Contains(s, "NaN") || strings.Contains(s, "Inf") || strings.Contains(s, "92233720") {
				t.Fatalf("%+v gives %d bytes: %.500s", c, len(s), s)
			}
		}
	})
}

func TestACloudShowsWeightAndLeavesOutStrays(t *testing.T) {
	l := layout{x: newScale(Axis{}), y: newScale(Axis{Low: 0, High: 2})}
	dots := l.dots([]Cloud{
		{Dots: []Dot{{Point{8, 1, 0.1}, 0.16, false}, {Point{8, 50, 0.1}, 0, true}, {Point{16, 1, 0.1}, 0, true}}},
		{},
		{Dots: []Dot{{Point{8, 1.1, 0.1}, 0.64, false}, {Point{16, 1, 0.1}, 0, false}}},
	})
	if len(dots) != 4 {
		t.Fatalf("the dots are %+v", dots)
	}
	heavy, light := dots[0], dots[1]
	if math.Abs(heavy.radius-2*light.radius) > 0.5 || !heavy.barred || light.barred || heavy.shift-light.shift != cloudSpacing || !dots[2].crossed() || !dots[3].ringed() {
		t.Errorf("the dots are %+v", dots)
	}
}

func TestCSVHasEveryNumber(t *testing.T) {
	c := Chart{
		X: Axis{Label: canvas.Math("size *L*")}, Y: Axis{Label: canvas.Math("mass, *M*_{b}"), High: 5},
		Series: []Series{{Name: canvas.Plain("data"), Points: []Point{{8, 1.0 / 3, 0.5}, {9, math.NaN(), 1}}, CurveName: canvas.Plain("fit"), Curve: []Point{{X: 8, Y: 2}}}},
		Clouds: []Cloud{{canvas.Plain("power"), []Dot{{Point{8, 70, 1}, 0, true}, {Point{16, 3, 1}, 0.25, false}}}},
		Levels: []Level{{Name: canvas.Plain("mean"), Value: 3, Error: 0.25}},
	}
	const want = `kind,name,size L,"mass, M_b",error,weight
point,data,8,0.3333333333333333,0.5,
curve,fit,8,2,,
rejected,power,8,70,1,0
accepted,power,16,3,1,0.25
level,mean,,3,0.25,
`
	var got strings.Builder
	if err := c.WriteCSV(&got); err != nil || got.String() != want {
		t.Errorf("got %s (%v)", &got, err)
	}
}

func TestLongLabelsKeepEveryWord(t *testing.T) {
	long := func(word string) canvas.Text {
		return canvas.Math("standard deviation *σ* of the " + word + " among all the samples that span")
	}
	var svg strings.Builder
	c := Chart{X: Axis{Label: long("first column")}, Y: Axis{Label: long("second column")},
		Series: []Series{{Name: long("third column"), Points: []Point{{1, 2, 0}}}}, Notes: []canvas.Text{long("fourth column")}}
	if err := c.Draw("").WriteSVG(&svg); err != nil || strings.Contains(svg.String(), "…") || strings.Count(svg.String(), "column") != 4 || strings.Count(svg.String(), "span</text>") != 4 {
		t.Errorf("got %s (%v)", svg.String(), err)
	}
}

func TestADenseCurveKeepsItsPointsButFewMarkers(t *testing.T) {
	dense := Series{Joined: true}
	for i := range 200 {
		dense.Points = append(dense.Points, Point{X: float64(i), Y: float64(i * i)})
	}
	var file strings.Builder
	if err := (Chart{Series: []Series{{}, dense}}).Draw("").WriteSVG(&file); err != nil {
		t.Fatal(err)
	}
	_, line, _ := strings.Cut(file.String(), `stroke="`+palette[1].String()+`" stroke-width="1.2" d="`)
	line, _, _ = strings.Cut(line, `"`)
	if markers, points := strings.Count(file.String(), "<polygon"), len(strings.Fields(line))/2; markers < 20 || markers > mostMarkers || points != 200 {
		t.Errorf("%d markers on a line of %d points", markers, points)
	}
}
