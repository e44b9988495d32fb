package config

import (
	"errors"
	"fmt"
	"math"
	"regexp"
	"strconv"
	"strings"
	"time"
	"unicode"

	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/internal/system/duration"
)

// Slurm is what each job asks of a cluster. A zero field is left to the cluster.
type Slurm struct {
	Partition string        `json:"partition,omitempty"`
	Account   string        `json:"account,omitempty"`
	Time      time.Duration `json:"time,omitempty"`
	Memory    int64         `json:"memory,omitempty"` // bytes
	CPUs      int           `json:"cpus,omitempty"`
	Shards    int           `json:"shards,omitempty"`
}

// slurmSettings are both the attributes of a slurm block and the flags of submit.
var slurmSettings = []string{"partition", "account", "time", "memory", "cpus", "shards"}

// Set gives a setting its value, as written in the file or in a flag.
func (s *Slurm) Set(name, text string) (err error) {
	switch name {
	case "partition":
		s.Partition, err = text, checkWord(text)
	case "account":
		s.Account, err = text, checkWord(text)
	case "time":
		s.Time, err = parseTime(text)
	case "memory":
		s.Memory, err = parseMemory(text)
	case "cpus":
		s.CPUs, err = parseCount(text, 65_535)
	case "shards":
		s.Shards, err = parseCount(text, 100_000)
	default:
		err = errors.New("there is no such setting")
	}
	return err
}

// slurm evaluates the slurm block.
func (l *loader) slurm(block *hclsyntax.Block) {
	b := l.newBody(block, cty.NilVal)
	for _, name := range slurmSettings {
		v, ok := b.value(name)
		if !ok {
			continue
		}
		if text, ok := keyText(v); !ok {
			b.invalid(name, "`%s` must be text or a number, not %s.", name, describe(v))
		} else if err := l.pipeline.Slurm.Set(name, text); err != nil {
			b.invalid(name, "%s", sentence(err.Error()))
		}
	}
	b.refuseRest()
}

func checkWord(text string) error {
	if text == "" || strings.ContainsFunc(text, func(r rune) bool { return r <= ' ' || unicode.IsControl(r) || strings.ContainsRune(`"'\#`, r) }) {
		return fmt.Errorf("%q is not a name that Slurm takes; use one word, without quotes or #", text)
	}
	return nil
}

func parseCount(text string, most int) (int, error) {
	n, err := strconv.Atoi(text)
	if err != nil || n < 1 || n > most {
		return 0, fmt.Errorf("it must be a whole number from 1 to %d, not %q", most, text)
	}
	return n, nil
}

var (
	slurmTime  = regexp.MustCompile(`^(?:(\d{1,4})-)?(\d{1,6})(?::(\d{1,2}))?(?::(\d{1,2}))?$`)
	memorySize = regexp.MustCompile(`^(\d{1,9}(?:\.\d+)?) ?(?:([KMGT])(?:I?B)?)?$`)
)

// parseTime reads "1d2h30m", or any of sbatch's forms: M, M:S, H:M:S, D-H, D-H:M, D-H:M:S.
func parseTime(text string) (time.Duration, error) {
	total, err := duration.Parse(text)
	if m := slurmTime.FindStringSubmatch(text); m != nil {
		units := []time.Duration{24 * time.Hour, time.Hour, time.Minute, time.Second}
		if m[1] == "" && m[4] == "" {
			units = []time.Duration{0, time.Minute, time.Second, 0}
		}
		total, err = 0, nil
		for i, unit := range units {
			n, _ := strconv.Atoi(m[i+1]) // an absent field is 0
			total += time.Duration(n) * unit
		}
	}
	if err != nil || total < time.Minute {
		return 0, fmt.Errorf(`%q is not a time of a minute or more; write "90m", "2h", "02:00:00" or "1-12:00:00"`, text)
	}
	return total, nil
}

// parseMemory reads a size as sbatch does: in powers of 1024, and in M if it has no unit.
func parseMemory(text string) (int64, error) {
	if m := memorySize.FindStringSubmatch(strings.ToUpper(text)); m != nil {
		size, _ := strconv.ParseFloat(m[1], 64)
		bytes := math.Ldexp(size, map[string]int{"K": 10, "": 20, "M": 20, "G": 30, "T": 40}[m[2]])
		if 64<<20 <= bytes && bytes < 1<<60 {
			return int64(bytes), nil
		}
	}
	return 0, fmt.Errorf(`%q is not a size of 64M or more; write "500M" or "8G"`, text)
}
