package transport

import (
	"encoding/json"
	"fmt"
	"math"
	"strings"
	"text/tabwriter"

	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/page"
)

// imageResult is the JSON of an image.
type imageResult struct {
	Shape    []int64      `json:"shape"`
	Spacing  []float64    `json:"spacing"`
	Contacts string       `json:"contacts"`
	Porosity float64      `json:"porosity"`
	Axes     []axisResult `json:"axes"`
}

type axisResult struct {
	Axis                      int     `json:"axis"`
	Spans                     bool    `json:"spans"`
	ConnectedPorosity         float64 `json:"connected_porosity"`
	BackbonePorosity          float64 `json:"backbone_porosity"`
	StagnantPorosity          number  `json:"stagnant_porosity"`
	Conductance               float64 `json:"conductance"`
	EffectiveConductivity     number  `json:"effective_conductivity"`
	TortuosityFactor          number  `json:"tortuosity_factor"`
	ConnectedTortuosityFactor number  `json:"connected_tortuosity_factor"`
	FormationFactor           number  `json:"formation_factor"`
	CriticalRadius            *number `json:"critical_radius,omitempty"`
}

// A number may be infinite, or NaN if it has no meaning. Both are null in JSON.
type number float64

func (n number) MarshalJSON() ([]byte, error) { return json.Marshal(page.OrNull(float64(n))) }

func (n number) text(format func(float64) string) string {
	switch x := float64(n); {
	case math.IsNaN(x):
		return "none"
	case math.IsInf(x, 0):
		return "infinite"
	default:
		return format(x)
	}
}

func (m *medium) share(voxels int64) float64 { return float64(voxels) / float64(m.voxels) }

// total returns the sum of the conductivities of so many voxels of each phase.
func (m *medium) total(counts []int64) (sum float64) {
	for phase := 1; phase < len(counts); phase++ {
		sum += float64(m.Conductivities[phase] * float64(counts[phase]))
	}
	return sum
}

func (m *medium) newResult() imageResult {
	return imageResult{Shape: m.Shape, Spacing: m.Spacing, Contacts: m.contact.name, Porosity: m.share(m.conducting)}
}

// describe derives the results along m.Axis.
func (m *medium) describe(f *laplace.Field) axisResult {
	layers := m.Shape[m.Axis]
	length := float64(m.Contacts.Length(layers)) * m.Spacing[m.Axis]
	area := float64(m.voxels/layers) * m.FaceArea(m.Axis)
	effective := f.Conductance * length / area
	if !m.hasLength() {
		effective = math.NaN()
	}
	factor := func(conductivity float64) number {
		if effective == 0 { // even if nothing conducts
			return number(math.Inf(1))
		}
		return number(conductivity / effective)
	}
	stagnant := m.share(f.Stagnant)
	if f.Stagnant < 0 {
		stagnant = math.NaN()
	}
	return axisResult{
		Axis: m.Axis, Spans: f.Spans, Conductance: f.Conductance, EffectiveConductivity: number(effective),
		ConnectedPorosity: m.share(f.Connected), BackbonePorosity: m.share(f.Backbone), StagnantPorosity: number(stagnant),
		TortuosityFactor:          factor(m.total(m.counts) / float64(m.voxels)),
		ConnectedTortuosityFactor: factor(m.total(f.ConnectedByPhase) / float64(m.voxels)),
		FormationFactor:           factor(m.total(m.counts) / float64(m.conducting)),
	}
}

func (r imageResult) print(m *medium, o Options) error {
	for _, a := range r.Axes {
		if !a.Spans {
			fmt.Fprintf(o.Stderr, "It does not span along axis %d: no path joins the inlet to the outlet.\n", a.Axis)
		}
		if math.IsNaN(float64(a.StagnantPorosity)) {
			fmt.Fprintf(o.Stderr, "Note: along axis %d the contrast leaves the currents too coarse to tell which voxels are stagnant\n", a.Axis)
		}
		if math.IsNaN(float64(a.EffectiveConductivity)) {
			fmt.Fprintln(o.Stderr, "Note:", m.noLength())
		}
	}
	if o.JSON {
		return json.NewEncoder(o.Stdout).Encode(r)
	}
	var text strings.Builder
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	row := func(name string, value func(axisResult) string) {
		fmt.Fprint(table, name)
		for _, a := range r.Axes {
			fmt.Fprint(table, "\t", value(a))
		}
		fmt.Fprintln(table)
	}
	counted := func(x float64) string { return fmt.Sprintf("%.6g", x) } // whatever the tolerance
	row("axis", func(a axisResult) string { return fmt.Sprint(a.Axis) })
	row("spans", func(a axisResult) string { return fmt.Sprint(a.Spans) })
	row("porosity", func(axisResult) string { return counted(r.Porosity) })
	row("connected_porosity", func(a axisResult) string { return counted(a.ConnectedPorosity) })
	row("backbone_porosity", func(a axisResult) string { return counted(a.BackbonePorosity) })
	rough := func(x float64) string { return fmt.Sprintf("%.2g", x) } // the tolerance does not bound it
	row("stagnant_porosity", func(a axisResult) string { return a.StagnantPorosity.text(rough) })
	row("conductance", func(a axisResult) string { return o.certain(a.Conductance) })
	row("effective_conductivity", func(a axisResult) string { return a.EffectiveConductivity.text(o.certain) })
	row("tortuosity_factor", func(a axisResult) string { return a.TortuosityFactor.text(o.certain) })
	row("connected_tortuosity_factor", func(a axisResult) string { return a.ConnectedTortuosityFactor.text(o.certain) })
	row("formation_factor", func(a axisResult) string { return a.FormationFactor.text(o.certain) })
	if o.Image.CriticalRadius {
		row("critical_radius", func(a axisResult) string { return a.CriticalRadius.text(counted) })
	}
	_ = table.Flush() // a builder cannot fail
	_, err := fmt.Fprintf(o.Stdout, "%s\nConvention: --contacts %s, %s; insulated sides.\n"+
		"Dead ends (connected, but off the backbone) are only a lower bound on the stagnant volume.\n"+
		"The stagnant porosity counts the connected voxels that carry under 1%% of their mean current.\n", &text, m.contact.name, m.contact.legend)
	return err
}
