package transport

import (
	"context"
	"errors"

	"github.com/percolate/percolate/internal/formats/input"
)

func runNetwork(_ context.Context, file *input.File, _ Options) error {
	return file.Wrap(errors.ErrUnsupported)
}
