package slurm

import (
	"os/exec"
	"slices"
	"strings"
	"testing"
	"time"

	"github.com/percolate/percolate/pipelines/internal/config"
)

func TestScripts(t *testing.T) {
	s := Study{
		Slurm:   config.Slurm{Partition: "long", Account: "physics", Time: 26 * time.Hour, Memory: 3 << 29, CPUs: 4, Shards: 1200},
		Program: "/bin/percolate", File: "/my work/study.hcl", Dir: "/100%", Vars: map[string]string{"sizes": "[8, 16]"},
		Unfinished: []int{0, 1, 2, 7, 1000, 1001, 1199},
	}
	const (
		head = "#!/bin/sh\n#SBATCH --job-name=NAME\n#SBATCH --output=/100%%/slurm/"
		rest = `.log
#SBATCH --open-mode=append
#SBATCH --export=ALL
#SBATCH --ntasks=1
#SBATCH --cpus-per-task=4
#SBATCH --partition=long
#SBATCH --account=physics
#SBATCH --time=26:00:00
#SBATCH --mem=1536M
`
		run = "\nexec /bin/percolate run '/my work/study.hcl' --out /100% --var 'sizes=[8, 16]' "
	)
	want := head + "shard-%A_%a" + rest + "#SBATCH --array=0-2,7,1000" + run + `--shard "${SLURM_ARRAY_TASK_ID}/1200" --time-limit 25h58m0s` + "\n\n" +
		head + "shard-%A_%a" + rest + "#SBATCH --array=0,198" + run + `--shard "$((SLURM_ARRAY_TASK_ID + 1001))/1200" --time-limit 25h58m0s` + "\n\n" +
		head + "reduce-%j" + rest + "#SBATCH --dependency=afterany:ARRAY_1:ARRAY_2" + run + "--reduce-only\n"
	var got strings.Builder
	if err := s.Print(&got); err != nil || strings.ReplaceAll(got.String(), s.JobName(), "NAME") != want {
		t.Errorf("got (%v):\n%s\nwant:\n%s", err, &got, want)
	}
}

func TestQuotedWordsStayText(t *testing.T) {
	words := []string{"", "two words", "it's", `"quoted"`, "$HOME", "$(echo no)", "`echo no`", `back\slash`, "*", "~", "a;b", "#c", "two\nlines", "dos\r\n", "é"}
	script := `printf '%s\0'`
	for _, word := range words {
		script += " " + quote(word)
	}
	out, err := exec.Command("sh", "-c", script).Output()
	if got := strings.Split(strings.TrimSuffix(string(out), "\x00"), "\x00"); err != nil || !slices.Equal(got, words) {
		t.Errorf("the shell read %q, want %q (%v)", got, words, err)
	}
}
