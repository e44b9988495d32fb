package report

import (
	"bufio"
	"context"
	"crypto/sha256"
	_ "embed"
	"encoding/base64"
	"errors"
	"fmt"
	"html/template"
	"io"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/core"
	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

var (
	//go:embed page.html
	pageTemplate string
	//go:embed page.css
	styles string
	//go:embed page.js
	script string
)

// Report is a report that is ready to be written.
type Report struct {
	Notes []string // what it lacks, and why
	page  page
}

// page is what page.html shows.
type page struct {
	Title, Subtitle string
	Notes           []string
	Estimates       []estimateGroup
	Assumes         bool // some estimate does
	Sources         []string
	Engines         []*section // with a box
	Grown           []*section // from a seed
	Sample          *Figure
	Counts          core.Counts
	Seeded          bool // the sample is grown from a seed
	NoSample        string
	Observables     []*section
	Setup           []block
}

// A section holds the figures of one stage.
type section struct {
	ID, Title, Subtitle string
	Figures             []*Figure
	Omitted             int // figures beyond maxFigures

	Summary     []summaryRow
	SummaryRows int // in the table itself
	HasP        bool
	OneSize     bool // so the table says more than the figures

	prefix string // of its figures' names
}

type summaryRow struct{ Quantity, L, P, Value, Samples string }

// Figure is one figure of a report.
type Figure struct {
	Name           string // fit for a file, and unique in the report
	Title, Caption canvas.Text
	Drawing        *canvas.Drawing

	chart chart.Chart // what was drawn
}

// plot adds a figure, unless it has no point to show.
func (s *section) plot(name string, title, caption canvas.Text, c chart.Chart) {
	switch {
	case c.Empty():
	case len(s.Figures) == maxFigures:
		s.Omitted++
	default:
		s.Figures = append(s.Figures, &Figure{s.prefix + "." + name, title, caption, c.Draw(s.Title + ": " + title.String()), c})
	}
}

// New makes the report of a snapshot, from the reductions that are current. It
// starts one plugin, for the picture: an outside one only if allowPlugins is set.
func New(ctx context.Context, snapshot *store.Snapshot, allowPlugins bool) (*Report, error) {
	r, err := read(ctx, snapshot)
	if err != nil {
		return nil, err
	}
	r.drawSample(ctx, snapshot, allowPlugins)
	return r.report(), ctx.Err()
}

func (r *findings) report() *Report {
	p := page{Title: strings.TrimSuffix(filepath.Base(r.File), ".hcl"), Counts: r.counts, Seeded: r.seeded, NoSample: r.noSample}
	for _, e := range r.Engines {
		switch s := r.engineSection(e); {
		case s.Figures == nil:
		case r.grown(e):
			p.Grown = append(p.Grown, s)
		default:
			p.Engines = append(p.Engines, s)
		}
	}
	if r.sample != nil {
		p.Sample = &Figure{Name: "sample", Drawing: r.sample}
	}
	links := map[config.Address]string{}
	for i, o := range r.Observables {
		if s := r.observableSection(o); s.Figures != nil || s.Summary != nil {
			s.ID = fmt.Sprintf("observable-%d", i+1)
			p.Observables, links[o.Address] = append(p.Observables, s), s.ID
		}
	}
	r.addEstimates(&p, links)
	r.addSetup(&p)
	p.Notes = r.notes
	report := &Report{r.notes, p}
	nameFiles(report.Figures())
	return report
}

// Figures returns every figure.
func (r *Report) Figures() (figures []*Figure) {
	for _, s := range slices.Concat(r.page.Engines, r.page.Grown, r.page.Observables) {
		figures = append(figures, s.Figures...)
	}
	if r.page.Sample != nil {
		figures = append(figures, r.page.Sample)
	}
	return figures
}

// nameFiles makes the figures' names safe on any file system, since plugins choose them.
func nameFiles(figures []*Figure) {
	const longest, safe = 200, "abcdefghijklmnopqrstuvwxyzABCDEFGHIJKLMNOPQRSTUVWXYZ0123456789._-+@"
	taken := map[string]bool{}
	for _, f := range figures {
		stem := strings.Map(func(r rune) rune {
			if strings.ContainsRune(safe, r) {
				return r
			}
			return '_'
		}, f.Name)
		stem = stem[:min(len(stem), longest)]
		f.Name = stem
		for i := 2; taken[strings.ToLower(f.Name)]; i++ {
			f.Name = fmt.Sprintf("%s-%d", stem, i)
		}
		taken[strings.ToLower(f.Name)] = true
	}
}

// WriteHTML writes the page. The template escapes all text but the figures, which escape their own.
func (r *Report) WriteHTML(w io.Writer) error {
	digest := sha256.Sum256([]byte(script))
	t, err := template.New("page").Funcs(template.FuncMap{
		"styles":     func() template.CSS { return template.CSS(styles) },
		"script":     func() template.JS { return template.JS(script) },
		"scriptHash": func() string { return base64.StdEncoding.EncodeToString(digest[:]) },
		"rich":       richHTML,
		"next":       func(i int) int { return i + 1 },
		"svg": func(d *canvas.Drawing) (template.HTML, error) {
			var svg strings.Builder
			err := d.WriteSVG(&svg)
			return template.HTML(svg.String()), err
		},
		"pdf": func(d *canvas.Drawing) (template.HTMLAttr, error) {
			var pdf strings.Builder
			encoder := base64.NewEncoder(base64.StdEncoding, &pdf)
			err := errors.Join(d.WritePDF(encoder), encoder.Close())
			return template.HTMLAttr(`href="data:application/pdf;base64,` + pdf.String() + `"`), err
		},
	}).Parse(pageTemplate)
	if err != nil {
		return err
	}
	out := bufio.NewWriterSize(w, 1<<16)
	if err := t.Execute(out, r.page); err != nil {
		return err
	}
	return out.Flush()
}

func richHTML(text canvas.Text) template.HTML {
	var b strings.Builder
	for _, span := range text {
		html := template.HTMLEscapeString(span.Text)
		if span.Italic {
			html = "<i>" + html + "</i>"
		}
		fmt.Fprintf(&b, []string{"<sub>%s</sub>", "%s", "<sup>%s</sup>"}[span.Level+1], html)
	}
	return template.HTML(b.String())
}
