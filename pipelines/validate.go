package pipelines

import (
	"context"
	"fmt"
	"io"
)

// ValidateOptions are the arguments of [Validate].
type ValidateOptions struct {
	File     string
	Vars     map[string]string
	Messages io.Writer // for warnings and the verdict; may be nil
}

// Validate checks an HCL file without sampling. Its error gives every mistake.
// Memory is judged by the file's slurm block if that sets it, or else by this machine.
func Validate(ctx context.Context, o ValidateOptions) error {
	options := onThisMachine(o.Vars)
	options.SlurmMemory = true
	p, err := loadWith(ctx, o.File, options, o.Messages)
	if err != nil {
		return err
	}
	fmt.Fprintf(orDiscard(o.Messages), "%s is valid: %s, %s, %s.\n", o.File,
		counted(len(p.Lattices), "lattice"), counted(len(p.Engines), "engine"), counted(len(p.Observables), "observable"))
	return nil
}

func counted(n int, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}
