package tables

import (
	"slices"
	"strconv"
)

// The names of an engine's tables. An observable's measured rows are called
// Samples too.
const (
	Samples = "samples"
	Blobs   = "blobs"
	Bonds   = "bonds"
	Sites   = "sites"
	Timing  = "timing"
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

// Layout is all that the columns of an engine's tables depend on.
type Layout struct {
	P      bool // the engine has fixed occupations
	Axes   int  // coordinates in a site's position; 0 if sites have none
	Labels bool // sites have labels
}

// Engine returns an engine's tables: samples, blobs, bonds, sites and timing.
func Engine(l Layout) []Table {
	return []Table{
		{Name: Samples, Help: "one row per sample", Columns: slices.Concat(Keys(l.P), sampleColumns)},
		{Name: Blobs, Help: "one row per blob", Columns: slices.Concat(Keys(l.P), blobColumns)},
		{Name: Bonds, Help: "one row per bond of the spanning cluster", Columns: slices.Concat(Keys(l.P), bondColumns)},
		{Name: Sites, Help: "one row per site of the spanning cluster", Columns: slices.Concat(Keys(l.P), siteColumns(l))},
		{Name: Timing, Help: "one row per size and strategy", Columns: timingColumns},
	}
}

// EngineTable returns the engine's table of this name, which must be one.
func EngineTable(name string, l Layout) Table {
	table, _ := Find(Engine(l), name)
	return table
}

// Keys returns the columns that lead every table with rows for each sample.
func Keys(withP bool) []Column {
	keys := []Column{count(Size, "the lattice's size"), count(SampleID, "the sample's index, from 0")}
	if withP {
		keys = append(keys, Column{P, Float64, "the fixed occupation", true})
	}
	return keys
}

// Coordinate returns the name of the column that holds a position along axis.
func Coordinate(axis int) string { return "x" + strconv.Itoa(axis) }

func count(name, help string) Column { return Column{name, Int64, help, true} }

var role = Column{"role", String, "red, blob or dangling", true}

var sampleColumns = []Column{
	{"spans", Bool, "whether the terminals connect", true},
	count("step", "occupied elements"),
	count("elements", "all elements"),
	{"occupied_fraction", Float64, "step / elements", true},
	{"threshold", Float64, "the weight at which the terminals first connect; null at fixed p", false},
	count("red_bonds", "backbone bonds whose removal alone disconnects the terminals"),
	count("red_sites", "backbone sites whose removal alone disconnects the terminals"),
	count("blobs", "blobs in the backbone"),
	count("blob_bonds", "bonds in all blobs"),
	count("largest_blob", "bonds in the largest blob"),
	count("backbone_bonds", "bonds in the backbone"),
	count("backbone_sites", "sites in the backbone"),
	count("dangling_bonds", "bonds of the spanning cluster off the backbone"),
	count("dangling_sites", "sites of the spanning cluster off the backbone"),
	count("cluster_bonds", "bonds in the spanning cluster"),
	count("cluster_sites", "sites in the spanning cluster"),
	count("lattice_bonds", "bonds in the lattice, contacts included"),
	count("lattice_sites", "sites in the lattice"),
}

var blobColumns = []Column{
	count("blob", "the blob's number, from 0"),
	count("bonds", "its bonds"),
	count("sites", "its sites; one that two blobs share counts in both"),
}

var bondColumns = []Column{
	count("u", "one end: a site, or -1 for A and -2 for B"),
	count("v", "the other end"),
	{"weight", Float64, "in site dilution, the larger of its sites' weights", true},
	{"winding", Int32, "crossings of the seam of axis 0 from u to v; 0 unless under wrap", true},
	role,
	{"blob", Int64, "the blob's number; null off the blobs", false},
}

func siteColumns(l Layout) []Column {
	columns := []Column{count("site", "the site's number"), role}
	for axis := range l.Axes {
		columns = append(columns, Column{Coordinate(axis), Float64, "a coordinate of its position", true})
	}
	if l.Labels {
		columns = append(columns, Column{"label", String, "the lattice's own name for it", true})
	}
	return columns
}

// One pass serves every p, so timing never has that column.
var timingColumns = []Column{
	count(Size, "the lattice's size"),
	{"strategy", String, "incremental or frontier", true},
	{"cpu_seconds", Float64, "the engine's CPU time for all these samples", true},
	count("n_samples", "samples made"),
}
