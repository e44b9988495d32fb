package estimates

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// Print writes a short table of every current fit, and then their warnings.
func Print(ctx context.Context, w io.Writer, p *config.Pipeline, snapshot *store.Snapshot) error {
	all, err := read(ctx, p, snapshot)
	if len(all) == 0 {
		return err
	}
	Compare(p, all)
	_, err = w.Write(format(all))
	return err
}

func format(all []*Estimate) []byte {
	var text bytes.Buffer
	var notes []string
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	anyAssumes := slices.ContainsFunc(all, (*Estimate).Assumes)
	if fmt.Fprint(table, "\nstage\tquantity\testimate"); anyAssumes {
		fmt.Fprint(table, "\tassuming\twithout that")
	}
	for _, e := range all {
		fmt.Fprintf(table, "\n%s\t%s\t%s", e.Observable.Address, e.Quantity, WithError(e.Value, e.Error))
		if e.Assumes() {
			fmt.Fprintf(table, "\t%s\t%s", e.Assumption(), WithError(e.FreeValue, e.FreeError))
		} else if anyAssumes {
			fmt.Fprint(table, "\t-\t-")
		}
		for _, note := range e.Notes() {
			if !slices.Contains(notes, note) {
				notes = append(notes, note)
			}
			fmt.Fprintf(table, "  [%d]", slices.Index(notes, note)+1)
		}
	}
	fmt.Fprintln(table)
	_ = table.Flush() // a buffer cannot fail
	if len(notes) > 0 {
		text.WriteByte('\n')
	}
	for i, note := range notes {
		fmt.Fprintf(&text, "[%d] %s\n", i+1, note)
	}
	text.WriteByte('\n')
	return text.Bytes()
}

// Notes returns what must be said beside the estimate: its own warning, and any disagreement.
func (e *Estimate) Notes() []string {
	return slices.DeleteFunc([]string{e.Warning, e.Disagreement}, func(note string) bool { return note == "" })
}

// Assumption spells what the estimate assumes, or is empty.
func (e *Estimate) Assumption() string {
	if !e.Assumes() {
		return ""
	}
	return fmt.Sprintf("ω ≥ %v", e.MinOmega)
}

// String gives the number, and never without its assumption.
func (e *Estimate) String() string {
	if !e.Assumes() {
		return WithError(e.Value, e.Error)
	}
	return fmt.Sprintf("%s (assuming %s; without that, %s)", WithError(e.Value, e.Error), e.Assumption(), WithError(e.FreeValue, e.FreeError))
}

// WithError writes an error to two digits, and its value to the same place.
func WithError(value, err float64) string {
	switch {
	case math.IsNaN(value):
		return "none"
	case !(err > 0) || math.IsInf(err, 0):
		return fmt.Sprintf("%.6g", value)
	}
	places := min(max(0, 1-int(math.Floor(math.Log10(err/0.995)))), 15)
	return fmt.Sprintf("%.*f ± %.*f", places, value, places, err)
}
