package slurm

import (
	"cmp"
	"context"
	"fmt"
	"maps"
	"os"
	"regexp"
	"slices"
	"strconv"
	"strings"
)

// A cluster is where a study's jobs go.
type cluster struct {
	// name is empty for the login node's own. Until sbatch has chosen, it may be a list or "all".
	name    string
	earlier []string // the ids of the folder's jobs that have not ended there
	limits  arrayLimits
}

// askedCluster returns the clusters that the environment names to sbatch. The
// other commands do not read SBATCH_CLUSTERS, so each is told by a flag.
func askedCluster() string {
	return cmp.Or(os.Getenv("SLURM_CLUSTERS"), os.Getenv("SBATCH_CLUSTERS"))
}

// with puts the flag that names the cluster before a command's arguments.
func (c cluster) with(args ...string) []string {
	if c.name == "" {
		return args
	}
	return append([]string{"--clusters=" + c.name}, args...)
}

// scancel returns a command for the user to copy.
func (c cluster) scancel(args ...string) string {
	return commandLine(append([]string{"scancel"}, c.with(args...)...))
}

// survey asks about the clusters of this name. It settles on the one that has
// jobs of the folder, since a job can wait only for those of its own cluster.
func (s *Study) survey(ctx context.Context, name string) (cluster, error) {
	c := cluster{name: name}
	queues, err := s.queued(ctx, c)
	if err != nil {
		return c, err
	}
	names := slices.Sorted(maps.Keys(queues))
	for _, name := range names {
		if len(queues[name]) == 0 {
			continue
		}
		if c.earlier != nil {
			return c, fmt.Errorf("the folder has jobs on both %s and %s, and a job cannot wait for another cluster's; wait for one, or end its jobs: %s",
				c.name, name, cluster{name: name}.scancel("--name", s.JobName()))
		}
		c.name, c.earlier = name, slices.Compact(slices.Sorted(slices.Values(queues[name])))
	}
	if c.earlier != nil {
		names = []string{c.name}
	}
	c.limits = limitsOf(ctx, cluster{name: names[0]})
	for _, name := range names[1:] {
		other := limitsOf(ctx, cluster{name: name})
		c.limits = arrayLimits{min(c.limits.size, other.size), min(c.limits.tasks, other.tasks)}
	}
	return c, nil
}

// queued returns, for one cluster or more, the ids of the folder's jobs that have not
// ended. It asks squeue, as sacct answers only where a cluster keeps accounts.
func (s *Study) queued(ctx context.Context, c cluster) (map[string][]string, error) {
	// --noheader may take away the lines that name the clusters.
	out, err := call(ctx, "", "squeue", c.with("--all", "--user="+strconv.Itoa(os.Getuid()), "--name="+s.JobName(), "--format=%F")...)
	queues, name := map[string][]string{}, c.name
	for line := range strings.Lines(out) {
		line = strings.TrimSpace(line)
		if heading, ok := strings.CutPrefix(line, "CLUSTER: "); ok {
			name, queues[heading] = heading, nil
		} else if _, err := strconv.ParseUint(line, 10, 64); err == nil {
			queues[name] = append(queues[name], line)
		}
	}
	if len(queues) == 0 {
		queues[name] = nil
	}
	return queues, err
}

// arrayLimits are what a cluster allows a job array.
type arrayLimits struct {
	size  int // MaxArraySize, which every task's number must be below
	tasks int // max_array_tasks, the most tasks
}

// defaultLimits are Slurm's own.
var defaultLimits = arrayLimits{1001, 1001}

var (
	maxArraySize  = regexp.MustCompile(`(?m)^MaxArraySize\s*=\s*([1-9][0-9]{0,8})\b`)
	maxArrayTasks = regexp.MustCompile(`(?mi)^SchedulerParameters\s*=.*\bmax_array_tasks=([1-9][0-9]{0,8})\b`)
)

func limitsOf(ctx context.Context, c cluster) arrayLimits {
	out, _ := call(ctx, "", "scontrol", c.with("show", "config")...) // if the guess is wrong, sbatch says so
	setting := func(pattern *regexp.Regexp, otherwise int) int {
		if m := pattern.FindStringSubmatch(out); m != nil {
			otherwise, _ = strconv.Atoi(m[1])
		}
		return otherwise
	}
	size := setting(maxArraySize, defaultLimits.size)
	return arrayLimits{size, setting(maxArrayTasks, size)}
}
