// Baseline is the textbook way to a backbone, which speed compares percolate
// with: Newman and Ziff's union-find until the bus bars connect, then one search
// of the spanning cluster by Hopcroft and Tarjan's method. It shares no code with percolate.
//
//	go run ./internal/dev/speed/baseline site|bond DIM L SAMPLES [SEED [threshold]]
//
// It prints each count's mean, and on standard error its CPU seconds per sample.
// With threshold it stops after the union-find.
package main

import (
	"errors"
	"fmt"
	"io"
	"os"
	"strconv"
	"syscall"
	"time"
)

func main() {
	if err := run(os.Args[1:], os.Stdout, os.Stderr); err != nil {
		fmt.Fprintln(os.Stderr, "baseline:", err)
		os.Exit(1)
	}
}

func run(args []string, stdout, stderr io.Writer) error {
	if len(args) < 4 || len(args) > 6 || len(args) == 6 && args[5] != "threshold" {
		return errors.New("the arguments are site|bond DIM L SAMPLES [SEED [threshold]]")
	}
	if args[0] != "site" && args[0] != "bond" {
		return fmt.Errorf("the dilution must be site or bond, not %q", args[0])
	}
	numbers := [4]int{3: 1}
	for i, name := range []string{"DIM", "L", "SAMPLES", "SEED"}[:min(len(args)-1, 4)] {
		n, err := strconv.Atoi(args[i+1])
		if err != nil || n < 1 {
			return fmt.Errorf("%s must be a positive whole number, not %q", name, args[i+1])
		}
		numbers[i] = n
	}
	l, err := newLattice(args[0] == "bond", numbers[0], numbers[1])
	if err != nil {
		return err
	}

	l.random.Seed(uint64(numbers[3]), 1)

	// Setting up is not timed: a real study would spread it over many more samples.
	start, err := cpuTime()
	if err != nil {
		return err
	}
	var sums [7]int64
	for range numbers[2] {
		var c counts
		if len(args) == 6 {
			c.step, _ = l.occupy()
		} else {
			c = l.sample()
		}
		for i, count := range [...]int32{c.step, c.redBonds, c.blobs, c.backboneBonds, c.backboneSites, c.clusterBonds, c.clusterSites} {
			sums[i] += int64(count)
		}
	}
	end, err := cpuTime()
	if err != nil {
		return err
	}

	samples := float64(numbers[2])
	for i, name := range [...]string{"step", "red_bonds", "blobs", "backbone_bonds", "backbone_sites", "cluster_bonds", "cluster_sites"} {
		fmt.Fprintf(stdout, "%-15s %.3f\n", name, float64(sums[i])/samples)
	}
	_, err = fmt.Fprintln(stderr, (end-start).Seconds()/samples)
	return err
}

func cpuTime() (time.Duration, error) {
	var usage syscall.Rusage
	if err := syscall.Getrusage(syscall.RUSAGE_SELF, &usage); err != nil {
		return 0, fmt.Errorf("reading the CPU time: %w", err)
	}
	return time.Duration(usage.Utime.Nano() + usage.Stime.Nano()), nil
}
