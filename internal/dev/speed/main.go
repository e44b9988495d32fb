// Speed measures the whole percolate command: its start-up (about 0.5 s), plugins, storing
// and report. A baseline's set-up is not timed. Run it from the repository's root, on an idle machine:
//
//	go run ./internal/dev/speed [-baseline PATH] [SECTION...]
//
// docs/performance.md has the headline figures, and each section's function has the rest. Those
// that name no processor are from its Ice Lake. That, Zen 4 and Zen 5 have AVX-512, and Zen 3 only AVX2
// and VAES. The baselines in C are not part of the project, and were built with gcc -O3 -march=native.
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
	{"clusters", "All clusters at p_c, and at 200 p: CPU time per sample, and times faster than the baseline's union-find alone; memory per site", "baseline", printClusters},
	{"wrap", "Wrap's time over that of bus bars", "", printWrap},
	{"workers", "Two workers' speed over one's", "", printWorkers},
	{"growth", "θ in time ~ sites^θ, from 2^16 to 2^24 sites", "", printGrowth},
	{"continuum", "Sticks, spheres and rods: CPU time per sample, per body at the threshold, and that over the smallest size's", "", printContinuum},
	{"billion", "One sample of a billion sites", "", printBillion},
}

func main() {
	var b bench
	flag.StringVar(&b.baseline, "baseline", "", "a `program` to compare with, in place of the built-in baseline: given site|bond DIM L SAMPLES, it prints its CPU seconds per sample on standard error. With a seed and threshold after those, it leaves out the search")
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
		if sections[i].needs == "leath" && b.leath == "" {
			return fmt.Errorf("the section %s needs -leath", name)
		}
		chosen = append(chosen, sections[i])
	}
	for _, program := range []string{b.baseline, b.leath} {
		if _, err := exec.LookPath(program); program != "" && err != nil {
			return fmt.Errorf("the program to compare with cannot be run: %w", err)
		}
	}

	if b.folder, err = os.MkdirTemp("", "percolate-speed"); err != nil {
		return err
	}
	defer func() { err = errors.Join(err, os.RemoveAll(b.folder)) }()
	if b.binary, err = b.build("./cmd/percolate"); err != nil {
		return err
	}
	fmt.Println("Processor:", processor())
	if slices.ContainsFunc(chosen, func(s section) bool { return s.needs == "baseline" }) {
		if err := b.chooseBaseline(); err != nil {
			return err
		}
	}
	for _, s := range chosen {
		fmt.Printf("\n%s\n\n", s.title)
		if err := s.print(b); err != nil {
			return err
		}
	}
	return nil
}

// chooseBaseline says which baseline is used, and builds ours if no other was named. Ours too is
// a program of its own: on Linux, this process's peak memory would count in every later child's.
func (b *bench) chooseBaseline() (err error) {
	if b.baseline != "" {
		fmt.Println("Baseline:", b.baseline)
		return nil
	}
	fmt.Println("Baseline: built in (Newman-Ziff union-find, then Hopcroft-Tarjan search, in Go)")
	b.baseline, err = b.build("./internal/dev/speed/baseline")
	return err
}

// build compiles a command into the temporary folder, and returns its path.
func (b *bench) build(pkg string) (string, error) {
	program := filepath.Join(b.folder, filepath.Base(pkg))
	if out, err := exec.Command("go", "build", "-o", program, pkg).CombinedOutput(); err != nil {
		return "", fmt.Errorf("building %s: %w\n%s", pkg, err, out)
	}
	return program, nil
}
