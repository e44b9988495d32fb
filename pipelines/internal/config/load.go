package config

import (
	"context"
	"errors"
)

// Options are what a command adds to a file.
type Options struct {
	Vars []string // each NAME=VALUE

	// Memory is the bytes that a run may use. A lattice of which one sample
	// needs more is refused. Zero means no limit.
	Memory int64

	// Warn, if not nil, is given each warning, with its source line.
	Warn func(message string)
}

// Invalid is the error for mistakes in a file or in its variables. Its text
// gives them all, each with its source line.
type Invalid struct{ text string }

func (e *Invalid) Error() string { return e.text }

// Load reads, evaluates and checks an HCL file. It starts the file's plugins to
// ask about their parameters, and stops them again. The user's mistakes come
// back as one [*Invalid].
func Load(context.Context, string, Options) (*Pipeline, error) {
	return nil, errors.ErrUnsupported
}
