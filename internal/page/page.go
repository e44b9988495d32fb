// Package page turns the tables of fits into one HTML page, which needs no other file.
//
// [OfTable] makes the page of a user's own table. A run's report fills in a [Report]
// itself, with a [Section] for each observable. Either way [Section.Show] draws the
// figures, and hooks.go lists those that are not of summaries and fits.
package page

import (
	"slices"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
)

// Limits on what one section can add to the page. The page says where they bite.
const (
	MaxPoints    = 200 // in a series
	MaxTableRows = 120
	maxFigures   = 32
)

// Report is what page.html shows. What is empty is left out.
type Report struct {
	Title, Subtitle string
	Notes           []string  // what it lacks, and why
	Dated           string    // says that another version made the fits
	Leading         []*Figure // of a material, which come before all else
	Estimates       []EstimateGroup
	Sources         []canvas.Text // of accepted values
	Observables     []*Section
	Engines         []*Section // with a box
	Grown           []*Section // from a seed
	Censuses        []*Section // of all clusters
	Sample          *Figure
	Counts          core.Counts
	Census          *Census // in place of Counts
	Seeded          bool    // the sample is grown from a seed
	NoSample        string
	Ensembles       []Statement
	Assumptions     []Statement
	DefaultRule     bool // some estimate is made by it
	Averaged        bool // some estimate is the mean of several fits
	Methods         Methods
	Setup           []Block
}

// A Census counts the clusters of a picture.
type Census struct{ Clusters, Largest, Second int64 }

// A Section holds the figures of one stage, or of one table.
type Section struct {
	ID, Title, Subtitle string
	Prefix              string // of its figures' names

	Figures   []*Figure
	Omitted   int // figures beyond maxFigures
	uncounted int // figures that do not count towards it
	Notes     []string
	Parts     []*Section // of a block with many keys, which are folded away

	Summary     []summaryRow
	SummaryRows int // in the table itself
	HasP        bool
	OneSize     bool // and one p, so the table says more than the figures
}

type summaryRow struct{ Quantity, L, P, Value, Samples string }

// Figure is one figure of a report.
type Figure struct {
	Name           string
	Title, Caption canvas.Text
	Drawing        *canvas.Drawing
	Chart          chart.Chart // what was drawn, unless it is a picture
}

// HasData reports whether it is a chart.
func (f *Figure) HasData() bool { return f.Chart.X.Label != nil }

// Plot adds a figure, unless it has no point to show. The name becomes part of its files'.
// A saved figure has no caption, so its axes and legend must say all that matters.
func (s *Section) Plot(name string, title, caption canvas.Text, c chart.Chart) {
	switch {
	case c.Empty():
	case len(s.Figures)-s.uncounted == maxFigures:
		s.Omitted++
	default:
		s.Figures = append(s.Figures, &Figure{s.Prefix + "." + name, title, caption, c.Draw(s.Title + ": " + title.String()), c})
	}
}

// Figures returns every figure, with names that are unique and fit for files.
func (p *Report) Figures() (figures []*Figure) {
	figures = slices.Clone(p.Leading)
	for _, s := range slices.Concat(p.Observables, p.Engines, p.Grown, p.Censuses) {
		figures = append(figures, s.Figures...)
		for _, part := range s.Parts {
			figures = append(figures, part.Figures...)
		}
	}
	if p.Sample != nil {
		figures = append(figures, p.Sample)
	}
	nameFiles(figures)
	return figures
}

// A Block lists the settings of one stage.
type Block struct {
	Title string
	Facts []Fact
}

// A Fact is a line of a Block, such as {"rows read", "120"}.
type Fact struct{ Name, Value string }

// Add appends a fact. It cuts it short, lest a typed-in unit cell or a long sweep fill the page.
func (b *Block) Add(name, value string) {
	const longest = 600
	if letters := []rune(value); len(letters) > longest {
		value = string(letters[:longest]) + " …"
	}
	b.Facts = append(b.Facts, Fact{name, value})
}
