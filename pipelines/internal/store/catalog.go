package store

import (
	"encoding/json"
	"errors"
	"fmt"
	"io/fs"
	"maps"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// The catalog says what the folder is asked to hold, and whose each dataset is.
type catalog struct {
	Study    *Study     `json:"study"`
	Datasets []*dataset `json:"datasets"`
}

var catalogDocument = document{catalogPath, privateDir + "/percolate.json.spare"}

// A dataset is all the rows that one stage has made, whether or not the study
// still asks for them. Two stages never share one, even if their physics is the
// same: each is there to be run and timed in its own way.
type dataset struct {
	ID       string            `json:"id"`
	Stage    string            `json:"stage"` // the address that it last had
	Strategy string            `json:"strategy,omitempty"`
	P        []float64         `json:"p,omitempty"` // those last asked for
	Physics  map[string]string `json:"physics"`
	// Programs are the hashes of the outside programs that have been run for it.
	Programs []string `json:"programs,omitempty"`
	// A table that has several editions is listed once for each, the oldest first.
	Tables  []TableSchema `json:"tables,omitempty"`
	TablesP []TableSchema `json:"tables_at_fixed_p,omitempty"`
}

func (d *dataset) tables(fixedP bool) *[]TableSchema {
	if fixedP {
		return &d.TablesP
	}
	return &d.Tables
}

// An askedTable is a table that the study asks to have stored sample by sample.
type askedTable struct {
	ref     Ref
	engine  *Engine
	dataset *dataset
	schema  *arrow.Schema
	number  int // of the edition that has those columns
}

func (s *askedTable) edition() edition {
	return edition{s.dataset.ID, s.ref.Table, len(s.engine.P) > 0, s.number}
}

// isSamples reports whether it is an engine's first table: a row for each sample and p.
func (s *askedTable) isSamples() bool { return s.ref == Ref{s.engine.Address, s.engine.Tables[0].Name} }

// askedTables lists an engine's tables, then its measures'.
func (c *catalog) askedTables(e *Engine) (all []*askedTable) {
	for _, stage := range e.Stages() {
		d := c.datasetOf(stage.Address)
		for _, t := range stage.Tables {
			all = append(all, &askedTable{Ref{stage.Address, t.Name}, e, d, t.Schema, d.editionNumber(t, len(e.P) > 0)})
		}
	}
	return all
}

func (c *catalog) allAskedTables() (all []*askedTable) {
	for i := range c.Study.Engines {
		all = append(all, c.askedTables(&c.Study.Engines[i])...)
	}
	return all
}

func (c *catalog) askedTablesByEdition() map[edition]*askedTable {
	askedTables := map[edition]*askedTable{}
	for _, s := range c.allAskedTables() {
		askedTables[s.edition()] = s
	}
	return askedTables
}

func (c *catalog) datasetOf(stage string) *dataset {
	return findDataset(c.Datasets, func(d *dataset) bool { return d.Stage == stage })
}

func (c *catalog) dataset(id string) *dataset {
	return findDataset(c.Datasets, func(d *dataset) bool { return d.ID == id })
}

func findDataset(all []*dataset, match func(*dataset) bool) *dataset {
	if i := slices.IndexFunc(all, match); i >= 0 {
		return all[i]
	}
	return nil
}

func (f folder) loadCatalog() (*catalog, *Damage, error) {
	c := &catalog{Study: new(Study)}
	flaw, err := f.load(catalogDocument, c)
	if err != nil {
		return nil, nil, err
	}
	if c.Study == nil {
		return nil, nil, fmt.Errorf("%s holds no study", f.path(catalogPath))
	}
	err = c.Study.check()
	for _, s := range c.allAskedTables() {
		if s.number < 0 {
			err = fmt.Errorf("%s has no dataset", s.ref)
		}
	}
	if err != nil {
		return nil, nil, fmt.Errorf("%s: %w", f.path(catalogPath), err)
	}
	return c, flaw, nil
}

// loadCatalogOrNone takes a catalog that is lost for an empty one. A dataset's ID
// comes from its first name and its physics, so binding finds most of them again.
func (f folder) loadCatalogOrNone() (*catalog, *Damage, error) {
	c, flaw, err := f.loadCatalog()
	if lost, ok := errors.AsType[*Damage](err); ok || errors.Is(err, fs.ErrNotExist) {
		return &catalog{Study: new(Study)}, lost, nil
	}
	return c, flaw, err
}

func (f folder) saveCatalog(c *catalog) error {
	body, err := json.MarshalIndent(c, "", " ")
	if err != nil {
		return err
	}
	return f.save(catalogDocument, body)
}

// wanted returns a new dataset for each of the study's stages.
func (s *Study) wanted() (all []*dataset) {
	for _, e := range s.Engines {
		for i, stage := range e.Stages() {
			d := &dataset{Stage: stage.Address, Strategy: e.Strategy, P: e.P, Physics: map[string]string{}}
			maps.Copy(d.Physics, stage.Physics)
			if i > 0 {
				for field, value := range e.Physics {
					d.Physics[inputPrefix+field] = value
				}
			}
			*d.tables(len(e.P) > 0) = slices.Clone(stage.Tables)
			all = append(all, d)
		}
	}
	return all
}

// inputPrefix marks the fields of a measure's physics that are its engine's.
const inputPrefix = "input."

// match pairs each wanted dataset with a stored one of the same physics, or nil.
// The same name counts first, so that a rename takes only data that has lost its own.
// Values of p are no physics, but of stages that differ in nothing else they tell which is which.
func match(wanted, stored []*dataset) (pairs []*dataset) {
	pairs = make([]*dataset, len(wanted))
	for _, alike := range []func(a, b *dataset) bool{
		func(a, b *dataset) bool { return a.Stage == b.Stage },
		func(a, b *dataset) bool { return slices.Equal(a.P, b.P) && a.Strategy == b.Strategy },
		func(a, b *dataset) bool { return slices.Equal(a.P, b.P) },
		func(a, b *dataset) bool { return len(unionP(a.P, b.P)) < len(a.P)+len(b.P) },
		func(a, b *dataset) bool { return (len(a.P) > 0) == (len(b.P) > 0) },
		func(_, _ *dataset) bool { return true },
	} {
		for i, w := range wanted {
			if pairs[i] == nil {
				pairs[i] = findDataset(stored, func(d *dataset) bool {
					return alike(w, d) && maps.Equal(w.Physics, d.Physics) && !slices.Contains(pairs, d)
				})
			}
		}
	}
	return pairs
}

// bind returns the catalog for a study, given the stored datasets, with a note for
// each stage that was renamed, and for each table that lacks a column. A name that is
// stored with other physics is refused, even if its stage was out of the pipeline for a while.
func (f folder) bind(study *Study, stored []*dataset) (c *catalog, renamed, lacking []string, err error) {
	wanted := study.wanted()
	pairs := match(wanted, stored)
	c = &catalog{Study: study}
	for _, d := range stored {
		if !slices.Contains(pairs, d) {
			c.Datasets = append(c.Datasets, d)
		}
	}
	var refusals []error
	for i, w := range wanted {
		if old := c.datasetOf(w.Stage); old != nil {
			if errors.Join(refusals...) == nil || !differOnlyInInput(old, w) {
				refusals = append(refusals, fmt.Errorf("%s is stored with other physics: %s", w.Stage, differences(old, w, "%s was %s and is now %s")))
			}
		} else if old := pairs[i]; old != nil {
			w.ID, w.Programs = old.ID, old.Programs
			if study.Engine(w.Stage) == nil {
				if err := checkMeasure(w, old); err != nil {
					return nil, nil, nil, f.reshaped(err)
				}
			}
			w.adoptTables(old)
			if old.Stage != w.Stage {
				renamed = append(renamed, fmt.Sprintf("%s keeps the samples stored as %s", w.Stage, old.Stage))
			}
		}
	}
	if err := errors.Join(refusals...); err != nil {
		return nil, nil, nil, fmt.Errorf("%s holds another experiment:\n%w\nUse another folder, or give the stage a new name", f.root, err)
	}
	c.Datasets = append(c.Datasets, wanted...)
	for _, w := range wanted {
		if w.ID == "" {
			w.ID = c.newID(w)
		}
	}
	slices.SortFunc(c.Datasets, func(a, b *dataset) int { return strings.Compare(a.Stage, b.Stage) })
	lacking, err = f.chooseEditions(c)
	return c, renamed, lacking, err
}

// addPrograms records those that the study is run with.
func (c *catalog) addPrograms() {
	for _, d := range c.Datasets {
		for _, program := range c.Study.Programs[d.Stage] {
			if !slices.Contains(d.Programs, program) {
				d.Programs = append(slices.Clip(d.Programs), program)
			}
		}
	}
}

func (c *catalog) newID(d *dataset) string {
	for n := 0; ; n++ {
		if id := digestOf(d.Stage, d.Physics, n)[:16]; c.dataset(id) == nil {
			return id
		}
	}
}

// differOnlyInInput tells of two measures whether their engines alone differ, which
// need not be said twice.
func differOnlyInInput(a, b *dataset) bool {
	own := func(d *dataset) map[string]string {
		fields := maps.Clone(d.Physics)
		maps.DeleteFunc(fields, func(field, _ string) bool { return strings.HasPrefix(field, inputPrefix) })
		return fields
	}
	return maps.Equal(own(a), own(b))
}

// differences names the fields in which two datasets' physics differ. The format
// takes a field and its two values.
func differences(a, b *dataset, format string) string {
	fields := slices.Concat(slices.Collect(maps.Keys(a.Physics)), slices.Collect(maps.Keys(b.Physics)))
	slices.Sort(fields)
	show := func(d *dataset, field string) string {
		value, set := d.Physics[field]
		if !set {
			return "at its default"
		}
		if runes := []rune(value); len(runes) > 80 {
			return string(runes[:77]) + "..."
		}
		return value
	}
	var found []string
	for _, field := range slices.Compact(fields) {
		x, inX := a.Physics[field]
		if y, inY := b.Physics[field]; x != y || inX != inY {
			found = append(found, fmt.Sprintf(format, field, show(a, field), show(b, field)))
		}
	}
	return strings.Join(found, "; ")
}
