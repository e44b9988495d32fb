package main

import (
	"fmt"
	"io"
	"slices"
	"strconv"
	"strings"
	"testing"

	"github.com/percolate/percolate/core"
)

func TestCountsEqualTheEngines(t *testing.T) {
	for _, shape := range [][2]int{{2, 3}, {2, 32}, {3, 3}, {3, 9}, {4, 6}, {5, 4}, {6, 3}, {7, 3}} {
		for _, dilution := range []string{"site", "bond"} {
			dimension, size := shape[0], shape[1]
			t.Run(fmt.Sprintf("%s %d^%d", dilution, size, dimension), func(t *testing.T) {
				l, err := newLattice(dilution == "bond", dimension, size)
				if err != nil {
					t.Fatal(err)
				}
				engine, weights := engineFor(t, l.diluteBonds, dimension, size)
				for i := range 40 {
					got := l.sample()
					for rank, element := range l.order {
						weights[numberOf(l, element)] = float64(rank)
					}
					var want counts
					err := engine.Run(t.Context(), core.Weights{Values: weights}, func(s *core.Sample) error {
						want = counts{
							int32(s.Step), int32(s.RedBonds), int32(s.Blobs),
							int32(s.BackboneBonds), int32(s.BackboneSites), int32(s.ClusterBonds), int32(s.ClusterSites),
						}
						return nil
					})
					if err != nil {
						t.Fatal(err)
					}
					if got != want {
						t.Fatalf("sample %d:\n got %+v\nwant %+v", i, got, want)
					}
				}
			})
		}
	}
}

// engineFor returns an engine for a hypercube between bars, and room for its weights.
func engineFor(t *testing.T, diluteBonds bool, dimension, size int) (*core.Engine, []float64) {
	t.Helper()
	cell := core.Cell{Sites: 1, Shape: slices.Repeat([]int64{int64(size)}, dimension)}
	for axis := range dimension {
		offset := make([]int, dimension)
		offset[axis] = 1
		cell.Bonds = append(cell.Bonds, core.CellBond{Offset: offset})
		cell.Periodic = append(cell.Periodic, axis > 0)
	}
	spec := core.Spec{Cell: &cell, Terminals: core.Bars, Dilution: core.SiteDilution}
	if diluteBonds {
		spec.Dilution = core.BondDilution
	}
	l, err := core.NewLattice(spec)
	if err != nil {
		t.Fatal(err)
	}
	engine, err := core.NewEngine(l, core.Options{})
	if err != nil {
		t.Fatal(err)
	}
	return engine, make([]float64, l.NumWeights())
}

// numberOf returns an element's number in a [core.Cell].
func numberOf(l *lattice, element int32) int32 {
	if !l.diluteBonds {
		return element
	}
	s, d, n := element>>4, element&15, int32(len(l.sites))
	contacts := l.directions / 2 * n
	switch {
	case d == toA:
		return contacts + s
	case d == toB && s >= n-l.layer:
		return contacts + l.layer + s%l.layer
	}
	return d/2*n + s
}

// The engine agrees on any order, so the shuffle needs a test of its own.
func TestThresholdIsTheKnownOne(t *testing.T) {
	for diluteBonds, want := range map[bool]float64{false: 0.5927, true: 0.5} {
		l, err := newLattice(diluteBonds, 2, 64)
		if err != nil {
			t.Fatal(err)
		}
		const samples = 200
		var mean float64
		for range samples {
			mean += float64(l.sample().step) / float64(len(l.order)) / samples
		}
		if mean < want-0.015 || mean > want+0.015 {
			t.Errorf("the mean threshold is %.4f, want about %v", mean, want)
		}
	}
}

func TestStandardErrorHoldsOnlyTheTime(t *testing.T) {
	var stderr strings.Builder
	if err := run([]string{"bond", "3", "8", "100"}, io.Discard, &stderr); err != nil {
		t.Fatal(err)
	}
	if _, err := strconv.ParseFloat(strings.TrimSpace(stderr.String()), 64); err != nil {
		t.Error(err)
	}
}

func TestBadArguments(t *testing.T) {
	for args, want := range map[string]string{
		"site 2 8":            "site|bond DIM L SAMPLES",
		"link 2 8 1":          `site or bond, not "link"`,
		"site 1 8 1":          "DIM must be from 2 to 7",
		"site 8 8 1":          "DIM must be from 2 to 7",
		"site 2 2 1":          "L must be at least 3",
		"site 2 x 1":          `L must be a positive whole number, not "x"`,
		"site 2 8 0":          "SAMPLES must be a positive",
		"bond 7 15 1":         "more than the limit",
		"bond 2 4294967298 1": "more than the limit",
	} {
		if err := run(strings.Fields(args), io.Discard, io.Discard); err == nil || !strings.Contains(err.Error(), want) {
			t.Errorf("%s: got %v, want %q", args, err, want)
		}
	}
}
