package slurm

import (
	"os"
	"path/filepath"
	"regexp"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/pipelines/internal/config"
)

// mockScript is sbatch, squeue and scontrol. The files CLUSTER.queue and CLUSTER.config
// hold what they say, and the first line of routes, if any, is where sbatch sends a job.
const mockScript = `#!/bin/sh
cd "${0%/*}"
echo "${0##*/} $*" >>calls
case $1 in --clusters=*) clusters=${1#*=} ;; *) clusters= ;; esac
case ${0##*/} in
sbatch)
  cat >script
  if [ -s routes ]; then clusters=$(head -n 1 routes); tail -n +2 routes >rest; mv rest routes; fi
  id=$((100 + $(grep -c ^sbatch calls))) chosen=${clusters##*,}
  echo $id >>"${chosen:-home}.queue"
  echo "$id${chosen:+;$chosen}" ;;
squeue)
  for name in $(echo "${clusters:-home}" | tr , ' '); do
    [ -z "$clusters" ] || echo "CLUSTER: $name"
    echo ARRAY_JOB_ID
    [ ! -f $name.queue ] || cat $name.queue
  done ;;
scontrol) [ ! -f "${clusters:-home}.config" ] || cat "${clusters:-home}.config" ;;
esac
`

// submitToMock returns the calls that a submission makes, and its output and messages.
func submitToMock(t *testing.T, shards []int, files map[string]string) (calls, said string, err error) {
	dir := t.TempDir()
	files["sbatch"], files["squeue"], files["scontrol"] = mockScript, mockScript, mockScript
	for name, text := range files {
		if err := os.WriteFile(filepath.Join(dir, name), []byte(text), 0o777); err != nil {
			t.Fatal(err)
		}
	}
	t.Setenv("PATH", dir+":"+os.Getenv("PATH"))
	s := Study{Slurm: config.Slurm{CPUs: 1, Shards: 100_000}, Dir: "/results", Unfinished: shards}
	var text strings.Builder
	err = s.Submit(t.Context(), &text, &text)
	log, _ := os.ReadFile(filepath.Join(dir, "calls"))
	constant := regexp.MustCompile(` --(parsable|job-name|output|open-mode|export|ntasks|cpus-per-task|all|user|name|format)\S*`)
	return constant.ReplaceAllString(string(log), ""), strings.ReplaceAll(text.String(), s.JobName(), "NAME"), err
}

func TestEveryCommandGoesToTheJobsCluster(t *testing.T) {
	const pairs = "MaxArraySize            = 1001\nSchedulerParameters     = bf_continue,max_array_tasks=2,defer\n"
	for name, c := range map[string]struct {
		asked       string
		files       map[string]string
		calls, said string
	}{
		"the login node's": {"", map[string]string{"home.config": pairs, "home.queue": "7\n7\n"}, `squeue
scontrol show config
sbatch --array=0-1 --dependency=afterany:7
sbatch --array=2 --dependency=afterany:7
sbatch --dependency=afterany:7:101:102
`, "now: scancel 7\n"},
		"one that is named": {"east", map[string]string{"east.config": pairs, "east.queue": "7\n", "home.queue": "8\n"}, `squeue --clusters=east
scontrol --clusters=east show config
sbatch --clusters=east --array=0-1 --dependency=afterany:7
sbatch --clusters=east --array=2 --dependency=afterany:7
sbatch --clusters=east --dependency=afterany:7:101:102
`, "now: scancel --clusters=east 7\n"},
		"the one with earlier jobs": {"east,west", map[string]string{"east.queue": "7\n", "west.config": pairs}, `squeue --clusters=east,west
scontrol --clusters=east show config
sbatch --clusters=east --array=0-2 --dependency=afterany:7
sbatch --clusters=east --dependency=afterany:7:101
`, "as job 102 on cluster east.\n102\n"},
		"sbatch's choice": {"east,west", map[string]string{"west.config": pairs}, `squeue --clusters=east,west
scontrol --clusters=east show config
scontrol --clusters=west show config
sbatch --clusters=east,west --array=0-1
squeue --clusters=west
scontrol --clusters=west show config
sbatch --clusters=west --array=2
sbatch --clusters=west --dependency=afterany:101:102
`, "Cancel:   scancel --clusters=west --name NAME\n"},
		"a wrapper's choice": {"", map[string]string{"routes": "west\n", "west.queue": "7\n"}, `squeue
scontrol show config
sbatch --array=0-2
squeue --clusters=west
scontrol --clusters=west show config
scontrol --clusters=west update JobId=101 Dependency=afterany:7
sbatch --clusters=west --dependency=afterany:7:101
`, "now: scancel --clusters=west 7\n"},
	} {
		t.Setenv("SLURM_CLUSTERS", "")
		t.Setenv("SBATCH_CLUSTERS", c.asked)
		if calls, said, err := submitToMock(t, []int{0, 1, 2}, c.files); err != nil || calls != c.calls || !strings.Contains(said, c.said) {
			t.Errorf("%s (%v):\n%s\n%s", name, err, calls, said)
		}
	}
}

func TestJobsOnTwoClustersAreRefused(t *testing.T) {
	t.Setenv("SLURM_CLUSTERS", "east,west")
	for want, files := range map[string]map[string]string{
		"on both east and west":           {"east.queue": "7\n", "west.queue": "8\n"},
		"job 102 went to another cluster": {"routes": "east\nwest\n"},
	} {
		if _, _, err := submitToMock(t, []int{0}, files); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("the error is %v, want %q", err, want)
		}
	}
}

func TestArraysKeepToEveryLimit(t *testing.T) {
	var shards []int
	for i := range 20_000 {
		if i%3 != 0 || i > 15_000 {
			shards = append(shards, i)
		}
	}
	offsetOf := regexp.MustCompile(`ID \+ (\d+)`)
	for limits, want := range map[arrayLimits]int{defaultLimits: 20, {100_000, 100_000}: 13, {100_000, 500}: 30} {
		var got []int
		arrays := 0
		for rest := shards; len(rest) > 0; arrays++ {
			var j job
			j, rest = new(Study).array(rest, limits)
			text, before, offset := strings.TrimPrefix(j.options[len(j.options)-1], "--array="), len(got), 0
			if m := offsetOf.FindStringSubmatch(j.command); m != nil {
				offset, _ = strconv.Atoi(m[1])
			}
			for part := range strings.SplitSeq(text, ",") {
				ends := strings.Split(part, "-")
				first, _ := strconv.Atoi(ends[0])
				last, _ := strconv.Atoi(ends[len(ends)-1])
				for task := first; task <= last; task++ {
					got = append(got, offset+task)
				}
			}
			if tasks, last := len(got)-before, got[len(got)-1]-offset; len(text) > 4096 || tasks > limits.tasks || last >= limits.size {
				t.Errorf("%v: an array has %d bytes and %d tasks, up to %d", limits, len(text), tasks, last)
			}
		}
		if !slices.Equal(got, shards) || arrays != want {
			t.Errorf("%v: %d arrays have %d tasks, want %d with %d", limits, arrays, len(got), want, len(shards))
		}
	}
}
