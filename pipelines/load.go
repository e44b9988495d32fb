package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"

	_ "github.com/percolate/percolate/internal/plugin/builtin" // lets any program that uses this package serve them
	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/resources"
	"github.com/percolate/percolate/pipelines/internal/config"
)

// load evaluates a file that is to run in this process.
func load(ctx context.Context, file string, vars map[string]string, messages io.Writer) (*config.Pipeline, error) {
	return loadWith(ctx, file, onThisMachine(vars), messages)
}

func onThisMachine(vars map[string]string) config.Options {
	grant := resources.Granted()
	return config.Options{Vars: vars, Memory: grant.Memory, MemoryFrom: grant.MemoryFrom}
}

func loadWith(ctx context.Context, file string, options config.Options, messages io.Writer) (*config.Pipeline, error) {
	options.Warn = func(message string) { fmt.Fprintf(orDiscard(messages), "%s\n\n", message) }
	p, err := config.Load(ctx, file, options)
	return p, usageIfInvalid(err)
}

func usageIfInvalid(err error) error {
	if errors.As(err, new(*config.Invalid)) {
		return exit.With(exit.Usage, err)
	}
	return err
}

func orDiscard(w io.Writer) io.Writer {
	if w == nil {
		return io.Discard
	}
	return w
}
