package tables

import (
	"strconv"
)

// The names of the engines' tables. An observable's measured rows are called
// Samples too.
const (
	Samples  = "samples"
	Blobs    = "blobs"
	Bonds    = "bonds"
	Sites    = "sites"
	Clusters = "clusters"
	Sizes    = "sizes"
	Timing   = "timing"
)

// The names of the tables that most observables make.
const (
	Summary = "summary"
	Fit     = "fit"
)

// The columns that identify a sample.
const (
	Size     = "L"
	SampleID = "sample_id"
	P        = "p"
)

// Keys returns the columns that lead every table with rows for each sample.
func Keys(withP bool) []Column {
	keys := []Column{{Size, Int64, "the lattice's size", true}, {SampleID, Int64, "the sample's index, from 0", true}}
	if withP {
		keys = append(keys, Column{P, Float64, "the fixed occupation", true})
	}
	return keys
}

// Coordinate returns the name of the column that holds a position along axis.
func Coordinate(axis int) string { return "x" + strconv.Itoa(axis) }

// ValuePrefix starts the column of each of a lattice's named values, so that no
// name of a plugin's can clash with a column that an engine gains.
const ValuePrefix = "value_"
