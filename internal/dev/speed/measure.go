package main

import (
	"bytes"
	"encoding/csv"
	"fmt"
	"math"
	"os"
	"os/exec"
	"path/filepath"
	"runtime"
	"slices"
	"strconv"
	"strings"
	"syscall"
	"time"
)

type bench struct {
	baseline, leath, binary, folder, plot string
	seconds                               float64
	rounds                                int
}

// lattice is a hypercube.
type lattice struct{ dimension, size int }

func (l lattice) String() string {
	return fmt.Sprintf("%d%c", l.size, []rune("⁰¹²³⁴⁵⁶⁷")[l.dimension])
}

func (l lattice) sites() float64 { return math.Pow(float64(l.size), float64(l.dimension)) }

// experiment is a run with the five observables or, from a seed, with the three that have a use for its means.
type experiment struct {
	lattice
	dilution, terminals, strategy string
	jobs                          int
	p                             string  // in HCL
	census                        bool    // the engine is clusters, with its two observables
	medium                        *medium // in place of the hypercubic lattice
}

func plain(l lattice, dilution string) experiment {
	return experiment{l, dilution, "bars", "auto", 1, "null", false, nil}
}

func (e experiment) pipeline(samples int) []byte {
	engine, observables := "matching", meanObservables+thresholdObservables
	if e.census {
		engine, observables = "clusters", censusObservables
	} else if e.terminals == "seed" {
		observables = meanObservables
	}
	plugin, attributes := "hypercubic", fmt.Sprintf("dimension = %d\n  dilution = %q", e.dimension, e.dilution)
	if e.medium != nil {
		plugin, attributes = e.medium.plugin, e.medium.attributes
	}
	return fmt.Appendf(nil, pipeline+observables, plugin, attributes, e.size, e.terminals, samples, engine, e.strategy, e.p)
}

const pipeline = `
lattice %q "timed" {
  %s
  sizes     = [%d]
  terminals = %q
  samples   = %d
  seed      = 1
}
engine %q "timed" {
  input    = lattice.timed
  strategy = %q
  p        = %s
}
`

const censusObservables = `
observable "cluster_sizes" "sizes" { input = engine.timed }
observable "wrapping"      "wraps" { input = engine.timed }
`

const meanObservables = `
observable "red_bonds"     "red"   { input = engine.timed }
observable "dangling_ends" "ends"  { input = engine.timed }
observable "backbone_fit"  "db"    { input = engine.timed }
`

const thresholdObservables = `
observable "blobs"       "blobs" { input = engine.timed }
observable "pc_variance" "pc"    { input = engine.timed }
`

// cost is that of a process and all its children.
type cost struct {
	cpu, wall float64 // seconds per sample
	peakBytes int64   // of the largest process
}

func (b *bench) results() string { return filepath.Join(b.folder, "results") }

func (b *bench) run(e experiment, samples int) (cost, error) {
	file := filepath.Join(b.folder, "timed.hcl")
	if err := os.WriteFile(file, e.pipeline(samples), 0o600); err != nil {
		return cost{}, err
	}
	if err := os.RemoveAll(b.results()); err != nil {
		return cost{}, err
	}
	cmd := exec.Command(b.binary, "run", file, "--out", b.results(), "--jobs", strconv.Itoa(e.jobs))
	start := time.Now()
	if out, err := cmd.CombinedOutput(); err != nil {
		return cost{}, fmt.Errorf("running %v: %w\n%s", e.lattice, err, out)
	}
	state, n := cmd.ProcessState, float64(samples)
	c := cost{cpu: (state.UserTime() + state.SystemTime()).Seconds() / n, wall: time.Since(start).Seconds() / n}
	if usage, ok := state.SysUsage().(*syscall.Rusage); ok {
		if c.peakBytes = usage.Maxrss; runtime.GOOS == "linux" {
			c.peakBytes *= 1024
		}
	}
	return c, nil
}

// lastMean returns the mean of a column of the last run's samples.
func (b *bench) lastMean(column string) (mean float64, _ error) {
	out, err := exec.Command(b.binary, "export", b.results(), "engine.timed.samples").Output()
	if err != nil {
		return 0, fmt.Errorf("exporting the samples: %w", err)
	}
	rows, err := csv.NewReader(bytes.NewReader(out)).ReadAll()
	if err != nil {
		return 0, err
	}
	for _, row := range rows[1:] {
		value, err := strconv.ParseFloat(row[slices.Index(rows[0], column)], 64)
		if err != nil {
			return 0, err
		}
		mean += value / float64(len(rows)-1)
	}
	return mean, nil
}

// A timer measures seconds per sample, over so many samples.
type timer func(samples int) (float64, error)

func (b *bench) cpuOf(e experiment) timer {
	return func(samples int) (float64, error) {
		c, err := b.run(e, samples)
		return c.cpu, err
	}
}

func (b *bench) baselineOf(l lattice, dilution string, after ...string) timer {
	return timerOf(b.baseline, []string{dilution, strconv.Itoa(l.dimension), strconv.Itoa(l.size)}, after)
}

// timerOf runs a program that takes the number of samples between other arguments, and prints its own time.
func timerOf(program string, args, after []string) timer {
	return func(samples int) (float64, error) {
		cmd := exec.Command(program, slices.Concat(args, []string{strconv.Itoa(samples)}, after)...)
		var printed strings.Builder
		cmd.Stderr = &printed
		if err := cmd.Run(); err != nil {
			return 0, fmt.Errorf("the baseline, on %v: %w\n%s", args, err, printed.String())
		}
		seconds, err := strconv.ParseFloat(strings.TrimSpace(printed.String()), 64)
		if err != nil || !(seconds > 0) {
			return 0, fmt.Errorf("the baseline printed %q, and not its seconds per sample", printed.String())
		}
		return seconds, nil
	}
}

// settle times more and more samples, until they take about long enough. Only
// the last run counts, start-up and all.
func (b *bench) settle(measure timer, l lattice) (seconds float64, samples int, err error) {
	for samples = 1 + int(4e6/l.sites()); ; samples = int(math.Ceil(b.seconds / seconds)) {
		if seconds, err = measure(samples); err != nil || seconds*float64(samples) >= 0.7*b.seconds {
			return seconds, samples, err
		}
	}
}

// A trial is a timer, with the lattice that it times.
type trial struct {
	lattice
	measure timer
}

// inTurns settles the trials, and returns their means over rounds in which they take
// turns, so that a machine whose speed drifts slows all alike.
func (b *bench) inTurns(trials ...trial) (means []float64, err error) {
	samples, means := make([]int, len(trials)), make([]float64, len(trials))
	for round := range b.rounds {
		for i, t := range trials {
			var seconds float64
			if round == 0 {
				seconds, samples[i], err = b.settle(t.measure, t.lattice)
			} else {
				seconds, err = t.measure(samples[i])
			}
			if err != nil {
				return nil, err
			}
			means[i] += seconds / float64(b.rounds)
		}
	}
	return means, nil
}

// pair is inTurns for two timers of one lattice.
func (b *bench) pair(first, second timer, l lattice) (x, y float64, err error) {
	means, err := b.inTurns(trial{l, first}, trial{l, second})
	if err != nil {
		return 0, 0, err
	}
	return means[0], means[1], nil
}
