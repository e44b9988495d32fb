package slurm

import (
	"bytes"
	"context"
	"errors"
	"fmt"
	"io"
	"os"
	"os/exec"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"time"
)

// defaultMaxTasks is Slurm's own default for MaxArraySize.
const defaultMaxTasks = 1001

// Available reports whether jobs can be submitted from this machine.
func Available() error {
	if _, err := exec.LookPath("sbatch"); err != nil {
		return errors.New("sbatch is not on PATH; submit from a cluster's login node, or see the scripts with --dry-run")
	}
	return nil
}

// Print writes the scripts that Submit would send, with a stand-in for each
// job's id. It does not ask the cluster anything.
func (s *Study) Print(w io.Writer) error {
	var scripts, ids []string
	for i, array := range s.arrays(defaultMaxTasks) {
		scripts, ids = append(scripts, array.script()), append(ids, fmt.Sprintf("ARRAY_%d", i+1))
	}
	_, err := io.WriteString(w, strings.Join(append(scripts, s.reduction().after(ids).script()), "\n"))
	return err
}

// Submit queues the jobs, and writes their ids to output, the reduction's last.
// They wait for any of the same folder that are still in the queue, so a second
// submission never competes with the first.
func (s *Study) Submit(ctx context.Context, output, messages io.Writer) error {
	earlier, err := s.queued(ctx)
	if err != nil {
		return err
	}
	submit := func(j job) (string, error) {
		id, err := j.submit(ctx)
		if err != nil {
			return "", fmt.Errorf("cannot submit %s: %w", j.what, err)
		}
		fmt.Fprintf(messages, "Submitted %s as job %s.\n", j.what, id)
		_, err = fmt.Fprintln(output, id)
		return id, err
	}
	all := slices.Clone(earlier)
	for _, array := range s.arrays(maxTasks(ctx)) {
		id, err := submit(array.after(earlier))
		if err != nil {
			return err
		}
		all = append(all, id)
	}
	if _, err := submit(s.reduction().after(all)); err != nil {
		return err
	}
	if len(earlier) > 0 {
		fmt.Fprintf(messages, "These start after the folder's earlier jobs end. To end those now: scancel %s\n", strings.Join(earlier, " "))
	}
	fmt.Fprintf(messages, "Logs:     %s\nProgress: percolate status %s\nCancel:   scancel --name %s\n", s.LogDir(), quote(s.Dir), s.JobName())
	return nil
}

// queued returns the ids of the folder's jobs that have not ended. It asks
// squeue, as sacct answers only where a cluster keeps accounts.
func (s *Study) queued(ctx context.Context) ([]string, error) {
	out, err := call(ctx, "", "squeue", "--noheader", "--all", "--user="+strconv.Itoa(os.Getuid()), "--name="+s.JobName(), "--format=%F")
	return slices.Compact(slices.Sorted(slices.Values(strings.Fields(out)))), err
}

var maxArraySize = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*([1-9][0-9]{0,8})$`)

func maxTasks(ctx context.Context) int {
	out, _ := call(ctx, "", "scontrol", "show", "config") // if the guess is wrong, sbatch says so
	if m := maxArraySize.FindStringSubmatch(out); m != nil {
		n, _ := strconv.Atoi(m[1])
		return n
	}
	return defaultMaxTasks
}

// jobID finds sbatch's answer, ID or ID;CLUSTER, among what a site's wrapper prints.
var jobID = regexp.MustCompile(`(?m)^([0-9]+)(;.*)?$`)

// submit repeats the script's options as arguments, since SBATCH_ variables
// in the environment would override the script's.
func (j job) submit(ctx context.Context) (string, error) {
	out, err := call(ctx, j.script(), "sbatch", append([]string{"--parsable"}, j.options...)...)
	if err != nil {
		return "", err
	}
	m := jobID.FindStringSubmatch(out)
	if m == nil {
		return "", fmt.Errorf("sbatch printed no job id, but %q; see squeue for whether it was queued", out)
	}
	return m[1], nil
}

// call runs one of Slurm's commands.
func call(ctx context.Context, input, program string, args ...string) (string, error) {
	var stdout, stderr bytes.Buffer
	cmd := exec.CommandContext(ctx, program, args...)
	cmd.Stdin, cmd.Stdout, cmd.Stderr, cmd.WaitDelay = strings.NewReader(input), &stdout, &stderr, time.Second
	// Submitted from inside another job, ours would inherit that one's memory. SQUEUE_ variables filter the queue.
	cmd.Env = slices.DeleteFunc(os.Environ(), func(variable string) bool {
		return strings.HasPrefix(variable, "SLURM_MEM_PER_") || strings.HasPrefix(variable, "SQUEUE_")
	})
	err := cmd.Run()
	switch said := strings.TrimSpace(stderr.String()); {
	case err == nil:
		return stdout.String(), nil
	case ctx.Err() != nil:
		return "", ctx.Err()
	case said != "":
		return "", errors.New(said)
	}
	return "", fmt.Errorf("%s: %w", program, err)
}
