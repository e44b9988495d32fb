package points

import (
	"context"
	"errors"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/table"
)

const allFrames = "all"

func (r *reader) readTable(ctx context.Context) error {
	wanted := r.Columns
	if wanted == nil {
		wanted = []string{"x", "y"}
	}
	t, err := table.Open(ctx, r.file, r.Options.Options, wanted...)
	if problem, ok := errors.AsType[*input.Problem](err); ok {
		problem.Cure = strings.Replace(problem.Cure, "{x 1}", "{columns 1,2,3}", 1)
	}
	if err != nil {
		return err
	}
	isText := t.Block >= 0
	t.DropBlock()
	h := make(header, len(t.Kinds))
	copy(h, t.Names)
	if isText && r.Header != "yes" && len(h) > 1 && h[0] == "0" && h[1] == "1" {
		return input.Problemf("say {header no} if the file has no header, and otherwise {header yes}", "its first numbers count from 0, and may be a particle or the columns' names")
	}
	if err := r.choose(h, nil); err != nil {
		return err
	}
	for _, column := range r.columns.used() {
		if column >= 0 && t.Kinds[column] == table.Unreadable {
			return input.Problemf("save a column for each number, or change {columns}", "column %s holds neither numbers nor text", h.quote(column))
		} else if column >= 0 && h[column] != "" && table.Label(h[column]) == "" {
			return input.Problemf("mend it, or pass over it with {skip 1}", "its first row has the missing value %s, and is no header", h.quote(column))
		}
	}
	if found := table.Matching(h, frameNames, r.columns.used()...); found != nil && r.Frame != allFrames && t.Kinds[found[0]] != table.Unreadable {
		r.columns.frame = found[0]
	}
	if err := r.scan(ctx, t, h); err != nil {
		return err
	}
	if rows := len(r.points.Centres[0]); h.isBlank() && rows <= 4 && len(h) > 2*max(rows, 4) {
		return errors.New("it seems to have a column for each particle; transpose it")
	}
	r.points.Notes = t.Notes
	r.noteUnused(h)
	return nil
}

// scan reads the rows of one frame. A column such as frame or time tells them apart, or else the parts of a text do.
func (r *reader) scan(ctx context.Context, t *table.Table, h header) error {
	const cure = "choose one by its number in {frame}, or take the rows together with {frame all}"
	var text []byte
	var first, frame string
	wanted, column, part, started := table.Label(r.Frame), r.columns.frame, 0, false
	err := t.Scan(ctx, r.columns.used(), func(row *table.Row) error {
		if column >= 0 && (!started || !slices.Equal(text, row.Text(column))) {
			text, frame = append(text[:0], row.Text(column)...), row.Label(column)
		} else if column < 0 && (!started || part != row.Part) {
			part, frame = row.Part, strconv.Itoa(row.Part)
		}
		if !started {
			first, started = frame, true
		}
		switch err := row.CheckNoSummary(); {
		case err != nil:
			return err
		case column >= 0 && frame == "":
			return row.At(column, input.Problemf("give one, or take the rows together with {frame all}", "the frame is missing"))
		case r.Frame == "" && frame != first && column >= 0:
			return input.Problemf(cure, "it has several frames: on %s, column %s turns from %s to %s", row.Place(), h.quote(column), first, frame)
		case r.Frame == "" && frame != first:
			return input.Problemf(cure, "it may have several frames: a comment, a header or blank lines set the rows from %s apart from those of frame 0", row.Place())
		case r.Frame == "" || r.Frame == allFrames || frame == wanted:
			return r.add(row)
		}
		return nil
	})
	if err == nil && started && len(r.points.Centres[0]) == 0 {
		return input.Problemf("change {frame}", "it has no frame %s: its first row is of frame %s, and its last of frame %s", input.Quote(r.Frame), first, frame)
	}
	return err
}
