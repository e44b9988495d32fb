package fit

import (
	"cmp"
	"context"
	"errors"
	"fmt"
	"io"
	"math"
	"os"
	"path/filepath"
	"regexp"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/page"
	"github.com/percolate/percolate/internal/system/outfile"
)

// CommandLine spells a command's arguments so that a shell would read them back.
func CommandLine(args []string) string {
	line := "percolate"
	for _, arg := range args {
		line += " " + shellWord(arg)
	}
	return line
}

func shellWord(word string) string {
	if word == "" || strings.ContainsAny(word, " \t\n\"'`\\$&|;<>()[]{}*?#!~") {
		return "'" + strings.ReplaceAll(word, "'", `'\''`) + "'"
	}
	return word
}

func (c Common) inputPath() string {
	if c.Input == "-" {
		return os.Stdin.Name() // which a shell may have opened from a file
	}
	return c.Input
}

func (c Common) checkOutputs() error {
	if c.Report == "-" {
		return errors.New("--report takes a file, as standard output has the estimate")
	}
	if c.Report != "" {
		if err := cmp.Or(files.Output{Flag: "report", Path: c.Report}.CheckPlace(c.inputPath()), outfile.Check(c.Report)); err != nil {
			return err
		}
	}
	if c.Figures == "" {
		return nil
	}
	// The nearest folder that exists must take a file.
	dir := filepath.Clean(c.Figures)
	for _, err := os.Stat(dir); errors.Is(err, os.ErrNotExist) && dir != filepath.Dir(dir); _, err = os.Stat(dir) {
		dir = filepath.Dir(dir)
	}
	if outfile.Check(filepath.Join(dir, "figure.svg")) != nil {
		return fmt.Errorf("cannot write figures to %s: %s is no folder that can be written to", c.Figures, dir)
	}
	return nil
}

// writePage writes any report and figures.
func (c Common) writePage(ctx context.Context, a page.Analysis) error {
	if c.Report == "" && c.Figures == "" {
		return nil
	}
	if a.Command, a.Source = c.Command, c.Input; c.Input == "-" {
		a.Source = "standard input"
	}
	report := page.OfTable(a)
	var err error
	if c.Report != "" {
		if err = (files.Output{Path: c.Report}).Write(nil, report.WriteHTML); err == nil {
			fmt.Fprintln(c.Stderr, "Report:", c.Report)
		}
	}
	if c.Figures == "" {
		return err
	}
	for _, figure := range report.Figures() {
		if (files.Output{Path: filepath.Join(c.Figures, figure.Name+".csv")}).Overwrites(c.inputPath()) {
			return errors.Join(err, fmt.Errorf("the data of the figure %s would overwrite the input; give --figures another folder", figure.Name))
		}
	}
	return errors.Join(err, report.SaveFigures(ctx, c.Figures))
}

// interruptibly returns what work does, unless ctx ends first. The work is then left behind.
func interruptibly[T any](ctx context.Context, work func() T) (result T, err error) {
	done := make(chan T, 1)
	go func() { done <- work() }()
	select {
	case result = <-done:
		return result, nil
	case <-ctx.Done():
		return result, ctx.Err()
	}
}

var attribute = regexp.MustCompile(`\b(?:m(?:in|ax)_(?:size|omega|x)|omegas?)\b|\bmodel (?:and|or|=) `)

// inFlags spells as flags the attributes of HCL in a message of the fits.
func inFlags(message string) string {
	return attribute.ReplaceAllStringFunc(message, func(name string) string { return flagOf(strings.TrimSuffix(name, "= ")) })
}

// warning words that of a fit for the command line, and adds the doubts about the table.
func (s *source) warning(ofFit string) string {
	return strings.TrimSpace(inFlags(ofFit) + " " + strings.Join(s.doubts, " "))
}

func flagOf(attribute string) string { return "--" + strings.ReplaceAll(attribute, "_", "-") }

// printEstimate writes a value with its errors.
func printEstimate(w io.Writer, name string, value, total, statistical, systematic float64) {
	if math.IsNaN(value) {
		fmt.Fprintf(w, "%s: the data support no number\n", name)
		return
	}
	fmt.Fprintf(w, "%s = %s (statistical %.2g, systematic %.2g)\n", name, page.WithError(value, total), statistical, systematic)
}

// printDetail writes a line beneath the estimates, unless it is empty.
func printDetail(w io.Writer, name, text string) {
	if text != "" {
		fmt.Fprintf(w, "  %-12s %s\n", name, text)
	}
}

func printWarning(w io.Writer, warning string) {
	if warning != "" {
		fmt.Fprintln(w, "Warning:", warning)
	}
}
