package transport

import (
	"context"
	"errors"
	"fmt"
	"runtime/debug"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/system/exit"
)

func runImage(ctx context.Context, file *input.File, o Options) error {
	m, err := readMedium(ctx, file, o)
	if err != nil {
		return err
	}
	file.SectionReader = nil // a pipe or a gzipped file is held in memory
	if err := m.checkOutputs(o); err != nil {
		return exit.With(exit.Usage, err)
	}
	if err := m.afford(file, o); err != nil {
		return file.Wrap(err)
	}
	// One failure must not cost the other results.
	result := m.newResult()
	var failure error
	for _, m.Axis = range m.axes {
		m.announce(o)
		along, field, err := m.solve(ctx, file, o)
		if err != nil {
			failure = errors.Join(failure, file.Wrap(fmt.Errorf("along axis %d: %w", m.Axis, err)))
			break
		}
		result.Axes = append(result.Axes, along)
		for _, out := range o.outputs() {
			failure = errors.Join(failure, m.write(ctx, field, out.along(m.Axis), o))
		}
	}
	if ctx.Err() != nil {
		return ctx.Err()
	}
	if result.Axes != nil {
		failure = errors.Join(failure, result.print(m, o))
	}
	return failure
}

// afford refuses at once what would run out of memory later.
func (m *medium) afford(file *input.File, o Options) error {
	if o.Image.CriticalRadius {
		if err := file.Afford("finding the critical radius", m.held()+m.radiusMemory()); err != nil {
			return err
		}
	}
	err := file.Afford("solving "+input.Count(m.conducting, "conducting voxel"), m.held()+m.Memory(m.conducting, o.wantsFields())+m.fieldMemory(o))
	if err != nil {
		return fmt.Errorf("%w; take a part with --region", err)
	}
	return nil
}

// solve finds the results along m.Axis.
func (m *medium) solve(ctx context.Context, file *input.File, o Options) (axisResult, *laplace.Field, error) {
	progress := o.showProgress(fmt.Sprint("Solving along axis ", m.Axis))
	defer progress.stop()
	var radius *number
	if o.Image.CriticalRadius {
		debug.FreeOSMemory()
		r, err := m.criticalRadius(ctx, o.Jobs)
		if err != nil {
			return axisResult{}, nil, err
		}
		radius = new(number(r))
	}
	image, held := m.Image, m.held()
	if m.Axis == m.axes[len(m.axes)-1] && m.Inlet == nil && !o.wantsFields() {
		m.Phases = nil // nothing more is asked of them, and the solver can use their memory
	}
	debug.FreeOSMemory() // that of the reader and of earlier steps, so that the peak is the solver's own
	field, err := image.Solve(ctx, laplace.Options{
		Tolerance: o.Tolerance, Jobs: o.Jobs, Fields: o.wantsFields(), Progress: progress.report,
		Afford: func(bytes float64) error { return file.Afford("solving it", held+bytes) },
	})
	if err != nil {
		return axisResult{}, nil, err
	}
	along := m.describe(field)
	along.CriticalRadius = radius
	return along, field, nil
}
