// Speed measures the whole percolate command, plugins included, and prints the
// tables of docs/performance.md. Run it from the repository's root, on an idle machine:
//
//	go run ./internal/dev/speed -baseline PATH [SECTION...]
package main

import (
	"errors"
	"flag"
	"fmt"
	"os"
	"os/exec"
	"path/filepath"
	"slices"
)

type section struct {
	name, title string
	needs       string // the flag that names a program to compare with
	print       func(*bench) error
}

var sections = []section{
	{"table", "CPU time per sample, and times faster than the baseline", "baseline", printTable},
	{"incremental", "The incremental strategy's time over the baseline's", "baseline", printIncremental},
	{"seed", "Growth from a seed: CPU time per sample, times faster than -leath, and peak memory", "leath", printSeed},
	{"wrap", "Wrap's time over that of bus bars", "", printWrap},
	{"workers", "Two workers' speed over one's", "", printWorkers},
	{"growth", "θ in time ~ sites^θ, from 2^16 to 2^24 sites", "", printGrowth},
	{"billion", "One sample of a billion sites", "", printBillion},
}

func main() {
	var b bench
	flag.StringVar(&b.baseline, "baseline", "", "the `program` to compare with: given site|bond DIM L SAMPLES, it prints its CPU seconds per sample on standard error")
	flag.StringVar(&b.leath, "leath", "", "the like `program` for growth from a seed, which is given site|bond DIM P L SAMPLES")
	flag.Float64Var(&b.seconds, "seconds", 5, "how long each measurement should take")
	flag.IntVar(&b.rounds, "rounds", 3, "how many times each side of a ratio is measured, in turns")
	flag.StringVar(&b.plot, "plot", "", "write the plot of the section growth to this SVG `file`")
	flag.Usage = func() {
		fmt.Fprintln(os.Stderr, "usage: go run ./internal/dev/speed [flags] [SECTION...]\n\nSections, of which the first is the default:")
		for _, s := range sections {
			fmt.Fprintf(os.Stderr, "  %-12s %s\n", s.name, s.title)
		}
		fmt.Fprintln(os.Stderr, "\nFlags:")
		flag.PrintDefaults()
	}
	flag.Parse()
	if err := b.printSections(flag.Args()); err != nil {
		fmt.Fprintln(os.Stderr, "speed:", err)
		os.Exit(1)
	}
}

func (b *bench) printSections(names []string) (err error) {
	if b.rounds < 1 || !(b.seconds > 0) {
		return errors.New("-rounds and -seconds must be positive")
	}
	if len(names) == 0 {
		names = []string{sections[0].name}
	}
	var chosen []section
	for _, name := range names {
		i := slices.IndexFunc(sections, func(s section) bool { return s.name == name })
		if i < 0 {
			return fmt.Errorf("there is no section %q; -help lists them", name)
		}
		if needs := sections[i].needs; needs != "" && flag.Lookup(needs).Value.String() == "" {
			return fmt.Errorf("the section %s needs -%s", name, needs)
		}
		chosen = append(chosen, sections[i])
	}

	if b.folder, err = os.MkdirTemp("", "percolate-speed"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	b.binary = filepath.Join(b.folder, "percolate")
	if out, err := exec.Command("go", "build", "-o", b.binary, "./cmd/percolate").CombinedOutput(); err != nil {
		return fmt.Errorf("building ./cmd/percolate: %w\n%s", err, out)
	}
	for _, s := range chosen {
		fmt.Printf("\n%s\n\n", s.title)
		if err := s.print(b); err != nil {
			return err
		}
	}
	return nil
}
