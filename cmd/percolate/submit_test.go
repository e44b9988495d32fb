package main

import (
	"os"
	"path/filepath"
	"strings"
	"testing"
	"time"

	"github.com/percolate/percolate/internal/dev/testenv"
)

const clusterStudy = `
variable "samples" { default = 300 }
variable "note" { default = "a" }
lattice "hypercubic" "square" {
  dimension = 2
  sizes     = [6, 8, 12, 16]
  samples   = var.samples
  seed      = length(var.note)
}
engine "matching" "square" { input = lattice.square }
observable "backbone_fit" "db" { input = engine.square }
slurm {
  shards = 5
  time   = "10m"
  memory = "1G"
}
`

var clusterTables = []string{"engine.square", "observable.db.summary", "observable.db.fit"}

// A cluster is a workspace with the test cluster of .ci/slurm.
type cluster struct{ *workspace }

func newCluster(t *testing.T) cluster {
	testenv.Slurm(t)
	return cluster{newWorkspace(t)}
}

func (c cluster) slurm(program string, args ...string) string {
	c.Helper()
	return c.startProgram(program, args...).expect(0).stdout.String()
}

// submit returns the ids of the jobs.
func (c cluster) submit(args ...string) []string {
	c.Helper()
	return strings.Fields(c.run(append([]string{"submit"}, args...)...))
}

// finish waits for a job to end with this exit code.
func (c cluster) finish(job, code string) {
	c.Helper()
	c.await("job "+job, func() bool {
		time.Sleep(200 * time.Millisecond)
		return c.slurm("squeue", "--noheader", "--jobs", job) == ""
	})
	if state := c.slurm("scontrol", "show", "job", job); !strings.Contains(state, " ExitCode="+code+":0") {
		c.Fatalf("job %s did not exit with %s:\n%s", job, code, state)
	}
}

// log returns what a job has written so far.
func (c cluster) log(dir, name string) string {
	text, _ := os.ReadFile(c.path(dir, "slurm", name+".log")) // it may not have started
	return string(text)
}

func TestSubmittingAgainFinishesACancelledTask(t *testing.T) {
	const (
		file = `my "first" study's $HOME.hcl`
		out  = `Bob's "100%j" $(results) #1`
		note = "note=it's \"$(touch mangled)\" `a` \\ \n#SBATCH --hold"
	)
	c := newCluster(t)
	c.write(file, clusterStudy)
	c.run("run", file, "--out", "whole", "--var", note)

	// The cluster's arrays hold four tasks. They wait in a closed partition, so that task 1 cannot finish.
	jobs := c.submit(file, "--out", out, "--var", note, "--partition", "closed")
	if len(jobs) != 3 {
		t.Fatalf("the jobs are %v, want two arrays and a reduction", jobs)
	}
	c.slurm("scancel", jobs[0]+"_1")
	for _, job := range jobs {
		c.slurm("scontrol", "update", "JobId="+job, "Partition=main")
	}
	c.finish(jobs[2], "75")
	if log := c.log(out, "reduce-"+jobs[2]); !strings.Contains(log, "partial") {
		t.Errorf("the reduction does not say that samples are missing:\n%s", log)
	}

	again := c.start("submit", file, "--out", out, "--var", note).expect(0, "Submitted shards 1 of 5")
	c.finish(strings.Fields(again.stdout.String())[1], "0")
	c.sameTables("whole", out, clusterTables...)
	c.start("submit", file, "--out", out, "--var", note, "--dry-run").expect(0, "only the reduction is left")
	c.start("submit", file, "--out", out, "--dry-run").expect(1, "seed was")
}

func TestARunningTaskSavesItsWorkWhenCancelled(t *testing.T) {
	c := newCluster(t)
	c.write("study.hcl", clusterStudy)
	c.run("run", "study.hcl", "--out", "whole")

	endless := c.submit("study.hcl", "--out", "out", "--shards", "1", "--var", "samples=1e9")
	task := endless[0] + "_0"
	c.await("the task to begin", func() bool { return strings.Contains(c.log("out", "shard-"+task), "Making") })
	next := c.start("submit", "study.hcl", "--out", "out", "--shards", "2").expect(0, "after the folder's earlier jobs")
	c.slurm("scancel", endless[1], task)
	c.finish(task, "75")
	if log := c.log("out", "shard-"+task); !strings.Contains(log, "stopped by SIGTERM") {
		t.Errorf("the task's log is:\n%s", log)
	}

	jobs := strings.Fields(next.stdout.String())
	c.finish(jobs[len(jobs)-1], "0")
	c.sameTables("whole", "out", clusterTables...)
}

func TestSlurmTakesTheScriptsOfADryRun(t *testing.T) {
	const out = `Bob's "100%j" $(results) #1`
	c := newCluster(t)
	c.write("study.hcl", clusterStudy)
	array, _, _ := strings.Cut(c.run("submit", "study.hcl", "--out", out, "--shards", "1", "--dry-run"), "\n\n")
	c.write("array.sh", array+"\n")
	c.check(os.MkdirAll(c.path(out, "slurm"), 0o777))
	task := strings.TrimSpace(c.slurm("sbatch", "--parsable", "array.sh")) + "_0"
	c.finish(task, "0")
	if log := c.log(out, "shard-"+task); !strings.Contains(log, filepath.Join(c.dir, out)) {
		t.Errorf("the task's log is:\n%s", log)
	}
}

func TestSubmitWithoutSlurmSaysSo(t *testing.T) {
	w := newWorkspace(t)
	w.env = []string{"PATH=" + w.dir}
	w.write("study.hcl", clusterStudy)
	w.start("submit", "study.hcl").expect(1, "sbatch is not on PATH")
}

func TestSubmitPassesOnSlurmsRefusal(t *testing.T) {
	c := newCluster(t)
	c.write("study.hcl", clusterStudy)
	c.start("submit", "study.hcl", "--partition", "nowhere").expect(1, "cannot submit shards 0-3 of 5", "invalid partition")
}
