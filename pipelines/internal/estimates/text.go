package estimates

import (
	"bytes"
	"context"
	"fmt"
	"io"
	"math"
	"slices"
	"text/tabwriter"

	"github.com/percolate/percolate/internal/page"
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

// MaxUnfolded is how many stages of a block with for_each are shown one by one.
const MaxUnfolded = 4

// foldRefusals gives each estimate a row, but only one to the many of a block that are missing for the same reason.
func foldRefusals(all []*Estimate) [][]*Estimate {
	reason := func(e *Estimate) string {
		return page.If(math.IsNaN(e.Value), fmt.Sprintln(e.Observable.Address.Block(), e.Quantity, e, e.Notes()))
	}
	stages := map[string]int{}
	for _, e := range all {
		stages[reason(e)]++
	}
	return page.Groups(all, func(e *Estimate) string {
		if why := reason(e); why != "" && stages[why] > MaxUnfolded && e.Observable.Address.Key != "" {
			return why
		}
		return fmt.Sprintf("%p", e)
	})
}

func format(all []*Estimate) []byte {
	var text bytes.Buffer
	var notes []string
	table := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	anyAssumes := slices.ContainsFunc(all, (*Estimate).Assumes)
	if fmt.Fprint(table, "\nstage\tquantity\testimate"); anyAssumes {
		fmt.Fprint(table, "\tassuming\twithout that")
	}
	for _, same := range foldRefusals(all) {
		e, stage := same[0], same[0].Observable.Address.String()
		if len(same) > 1 {
			stage = fmt.Sprintf("%s, at %d keys", e.Observable.Address.Block(), len(same))
		}
		fmt.Fprintf(table, "\n%s\t%s\t%s", stage, e.Quantity, page.WithError(e.Value, e.Error)+e.Mark())
		if e.Assumes() {
			fmt.Fprintf(table, "\t%s\t%s", e.Assumption(), page.WithError(e.FreeValue, e.FreeError))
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
