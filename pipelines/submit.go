package pipelines

import (
	"context"
	"errors"
	"fmt"
	"io"
	"maps"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/system/exit"
	"github.com/percolate/percolate/internal/system/outfile"
	"github.com/percolate/percolate/internal/system/version"
	"github.com/percolate/percolate/pipelines/internal/config"
	"github.com/percolate/percolate/pipelines/internal/run"
	"github.com/percolate/percolate/pipelines/internal/slurm"
	"github.com/percolate/percolate/pipelines/internal/store"
)

// SubmitOptions are the arguments of [Submit].
type SubmitOptions struct {
	File string
	Vars map[string]string
	Out  string // as for [Run]

	// Slurm overrides attributes of the file's slurm block, by name.
	Slurm  map[string]string
	DryRun bool // print the scripts, and change nothing

	Targets []string // as for [Run]
	// NextRound is for the last job of a round. It makes the fits here, and submits only if the targets need more.
	NextRound bool

	Stdout io.Writer // for the jobs' ids, or the scripts
	Stderr io.Writer // for messages
}

const defaultShards = 8

// Submit queues on Slurm whatever the results folder lacks of a pipeline. The
// jobs run the percolate command: this program if it is that, or else the one on PATH.
func Submit(ctx context.Context, o SubmitOptions) error {
	stdout, stderr := orDiscard(o.Stdout), orDiscard(o.Stderr)
	if o.File == config.StandardInput {
		return exit.With(exit.Usage, errors.New("the jobs read the pipeline again, so it must be a file, and not standard input"))
	}
	var flags config.Slurm
	if err := o.override(&flags); err != nil {
		return err
	}
	if o.NextRound {
		if len(o.Targets) == 0 || o.DryRun {
			return exit.With(exit.Usage, errors.New("--next-round needs --target, and is no dry run"))
		}
		// A round that lacks samples ends here, so that jobs which keep failing are not submitted for ever.
		err := Run(ctx, RunOptions{File: o.File, Vars: o.Vars, Out: o.Out, ReduceOnly: true, Targets: o.Targets, Stdout: o.Stdout, Stderr: o.Stderr})
		if !errors.Is(err, run.ErrNextRound) {
			return err
		}
	}
	// This machine's memory says nothing of the nodes'.
	p, err := loadWith(ctx, o.File, config.Options{Vars: o.Vars, Memory: flags.Memory, MemoryFrom: "--memory", SlurmMemory: flags.Memory == 0}, stderr)
	if err != nil {
		return err
	}
	study, err := o.study(ctx, p)
	if err != nil {
		return err
	}
	if len(study.Unfinished) == 0 {
		fmt.Fprintln(stderr, "All samples are stored already, so only the reduction is left.")
	}
	if o.DryRun {
		fmt.Fprintf(stderr, "To send these to sbatch yourself, first make the folder %s.\n", study.LogDir())
		return study.Print(stdout)
	}
	if err := slurm.Available(); err != nil {
		return err
	}
	if err := store.Claim(study.Dir); err != nil {
		return err
	}
	if err := os.MkdirAll(study.LogDir(), 0o777); err != nil {
		return err
	}
	if study.Program, err = lastingProgram(study.Program, study.LogDir()); err != nil {
		return err
	}
	return study.Submit(ctx, stdout, stderr)
}

func (o SubmitOptions) override(settings *config.Slurm) error {
	for _, name := range slices.Sorted(maps.Keys(o.Slurm)) {
		if err := settings.Set(name, o.Slurm[name]); err != nil {
			return exit.With(exit.Usage, fmt.Errorf("--%s: %w", name, err))
		}
	}
	return nil
}

// study finds what is left to do. The folder, not Slurm, knows what has finished.
func (o SubmitOptions) study(ctx context.Context, p *config.Pipeline) (*slurm.Study, error) {
	s := &slurm.Study{Slurm: p.Slurm, File: p.File, Vars: o.Vars, Flags: o.Slurm, Targets: o.Targets}
	err := o.override(&s.Slurm)
	if err != nil {
		return nil, err
	}
	if s.CPUs = max(s.CPUs, 1); s.Shards == 0 {
		s.Shards = defaultShards
	}
	if s.Program, err = command(); err != nil {
		return nil, err
	}
	if s.Dir, err = filepath.Abs(resultsDir(o.File, o.Out)); err != nil {
		return nil, err
	}
	if err := s.Check(); err != nil {
		return nil, exit.With(exit.Usage, err)
	}
	targets, err := resolveTargets(o.Targets, p)
	if err == nil {
		err = run.CheckTargets(ctx, p, targets)
	}
	if err != nil {
		return nil, err
	}
	aim := store.AimOf(s.Dir)
	if len(targets) == 0 {
		run.NoteExtension(orDiscard(o.Stderr), resultsDir(o.File, o.Out), p, aim)
	}
	wanted, err := run.StudyOf(ctx, run.Extended(p, aim))
	if err != nil {
		return nil, err
	}
	stored, err := store.Preview(s.Dir, wanted)
	if err != nil {
		return nil, err
	}
	for i := range s.Shards {
		shard := store.Shard{Index: int64(i), Count: int64(s.Shards)}
		if slices.ContainsFunc(wanted.Engines, func(e store.Engine) bool { return len(stored.Missing(e.Address, shard)) > 0 }) {
			s.Unfinished = append(s.Unfinished, i)
		}
	}
	return s, nil
}

// command finds percolate. Another program would not understand the jobs'
// arguments, and might well submit them again.
func command() (string, error) {
	if version.IsCommand() {
		return os.Executable()
	}
	path, err := exec.LookPath("percolate")
	if err != nil {
		return "", fmt.Errorf("the jobs need the percolate command on PATH: %w", err)
	}
	return filepath.Abs(path)
}

// lastingProgram returns program, or a copy in dir if it was built by `go run`,
// which deletes it long before a job starts.
func lastingProgram(program, dir string) (string, error) {
	if !strings.Contains(program, "/go-build") {
		return program, nil
	}
	original, err := os.Open(program)
	if err != nil {
		return "", err
	}
	defer original.Close()
	path := filepath.Join(dir, "percolate")
	err = outfile.Write(path, nil, func(w io.Writer) error {
		_, err := io.Copy(w, original)
		return err
	})
	if err != nil {
		return "", err
	}
	return path, os.Chmod(path, 0o755)
}
