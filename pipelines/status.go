package pipelines

import (
	"cmp"
	"context"
	"encoding/json"
	"fmt"
	"io"

	"github.com/percolate/percolate/pipelines/internal/status"
)

// StatusOptions are the arguments of [Status].
type StatusOptions struct {
	Dir   string // a results folder
	JSON  bool
	Quick bool // check the files' sizes, but not their checksums

	Stdout io.Writer
}

// Status writes what a results folder holds and lacks, and who is running there.
// It only reads. If a file is damaged or a table mixed, it also returns an error.
func Status(ctx context.Context, o StatusOptions) error {
	s, err := status.Read(ctx, o.Dir, !o.Quick)
	if err != nil {
		return err
	}
	if o.JSON {
		encoder := json.NewEncoder(orDiscard(o.Stdout))
		encoder.SetIndent("", "  ")
		err = encoder.Encode(s)
	} else {
		_, err = io.WriteString(orDiscard(o.Stdout), s.String())
	}
	if err == nil && len(s.Damaged) > 0 {
		return fmt.Errorf("%s has damage: %w", o.Dir, s.Damaged[0])
	}
	return cmp.Or(err, s.Doubt)
}
