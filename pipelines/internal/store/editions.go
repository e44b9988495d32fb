package store

import (
	"fmt"
	"slices"
	"strings"

	"github.com/apache/arrow/go/v17/arrow"
)

// An edition is the files of a dataset's table that have the same columns. When a
// column is added to a table, a folder goes on with the edition that it has. Only
// once that column is needed does it begin another, whose rows are all missing,
// and so are made again from their seeds. The former stay, and are held.
type edition struct {
	dataset, table string
	fixedP         bool
	number         int // among the dataset's editions of the table, from 0
}

// editions returns the columns of each edition of a table.
func (d *dataset) editions(table string, fixedP bool) (all []*arrow.Schema) {
	for _, t := range *d.tables(fixedP) {
		if t.Name == table {
			all = append(all, t.Schema)
		}
	}
	return all
}

// editionNumber returns that of the edition with just t's columns, or -1.
func (d *dataset) editionNumber(t TableSchema, fixedP bool) int {
	if d == nil {
		return -1
	}
	return slices.IndexFunc(d.editions(t.Name, fixedP), func(s *arrow.Schema) bool {
		return s.NumFields() == t.Schema.NumFields() && within(s, t.Schema)
	})
}

// schema returns the columns of an edition, or nil if the catalog does not know it.
func (c *catalog) schema(e edition) *arrow.Schema {
	if d := c.dataset(e.dataset); d != nil {
		if all := d.editions(e.table, e.fixedP); e.number >= 0 && e.number < len(all) {
			return all[e.number]
		}
	}
	return nil
}

// schemaOf returns the columns of a file of samples, or else nil.
func (c *catalog) schemaOf(e *entry) *arrow.Schema {
	if len(e.Pieces) == 0 {
		return nil
	}
	return c.schema(e.edition())
}

// adoptTables takes over the editions of a stored dataset, in place of d's own tables of those names.
func (d *dataset) adoptTables(stored *dataset) {
	for _, fixedP := range []bool{false, true} {
		var all []TableSchema
		own := *d.tables(fixedP)
		for _, t := range own {
			editions := stored.editions(t.Name, fixedP)
			if editions == nil {
				all = append(all, t)
			}
			for _, schema := range editions {
				all = append(all, TableSchema{t.Name, schema})
			}
		}
		for _, t := range *stored.tables(fixedP) {
			if findTable(own, t.Name) == nil {
				all = append(all, t)
			}
		}
		*d.tables(fixedP) = all
	}
}

// within reports whether wide has all the columns of narrow, in the same order.
func within(narrow, wide *arrow.Schema) bool {
	found := 0
	for i := 0; i < wide.NumFields() && found < narrow.NumFields(); i++ {
		if columnOf(wide.Field(i)) == columnOf(narrow.Field(found)) {
			found++
		}
	}
	return found == narrow.NumFields()
}

// lacks returns those of the named columns that a schema does not have.
func lacks(schema *arrow.Schema, names []string) []string {
	return slices.DeleteFunc(slices.Clone(names), schema.HasField)
}

func without(schema *arrow.Schema, names []string) *arrow.Schema {
	return arrow.NewSchema(slices.DeleteFunc(schema.Fields(), func(f arrow.Field) bool { return slices.Contains(names, f.Name) }), nil)
}

func namesOf(schema *arrow.Schema) (names []string) {
	for _, f := range schema.Fields() {
		names = append(names, f.Name)
	}
	return names
}

// chooseEditions gives each table of the catalog's study the columns with which it is to be stored.
func (f folder) chooseEditions(c *catalog) (notes []string, err error) {
	var stored coverage // loaded only for a folder that has a choice
	for _, t := range c.allAskedTables() {
		editions := t.dataset.editions(t.ref.Table, len(t.engine.P) > 0)
		if t.number == 0 && len(editions) == 1 {
			continue
		}
		if !slices.ContainsFunc(editions, func(s *arrow.Schema) bool { return within(without(s, c.Study.Optional), t.schema) }) {
			return nil, f.reshaped(fmt.Errorf("%s with other columns, %q, than are now made, %q", t.ref, namesOf(editions[len(editions)-1]), namesOf(t.schema)))
		}
		if stored == nil {
			ledgers, err := f.loadLedgers()
			if err != nil {
				return nil, err
			}
			stored = coverageOf(ledgers...)
		}
		declared, needs := c.Study.table(t.ref), c.Study.Needs[t.ref]
		var spare []string // an edition with these too can be read, but not written
		if c.Study.MakesNoSamples {
			spare = c.Study.Optional
		}
		chosen := t.fullestEdition(stored, needs, spare)
		if chosen == nil && c.Study.MakesNoSamples {
			chosen = t.fullestEdition(stored, nil, spare)
		}
		if chosen == nil {
			how := "with " + strings.Join(lacks(t.schema, namesOf(editions[len(editions)-1])), ", ")
			if narrow := t.fullestEdition(stored, nil, nil); narrow != nil {
				needed := slices.DeleteFunc(namesOf(t.schema), func(name string) bool { return !slices.Contains(needs, name) })
				how = "without " + strings.Join(lacks(narrow, needed), ", ")
			}
			notes = append(notes, fmt.Sprintf("%s is stored %s, so its samples are made again from their seeds", t.ref, how))
			listed := t.dataset.tables(len(t.engine.P) > 0)
			*listed = append(*listed, *declared)
			continue
		}
		if absent := lacks(chosen, namesOf(t.schema)); len(absent) > 0 {
			notes = append(notes, LacksNote(t.ref, absent))
		}
		declared.Schema = chosen
	}
	return notes, nil
}

func (f folder) reshaped(what error) error {
	return fmt.Errorf("%s has %w.\nIf a plugin has changed, raise its version and also give the stage a new name. If a newer percolate wrote the folder, use that", f.root, what)
}

// checkMeasure refuses a change that would make some of a measure's tables again
// and keep others, since whoever made it may have changed those too.
func checkMeasure(now, stored *dataset) error {
	fixedP := len(now.P) > 0
	own, before := *now.tables(fixedP), *stored.tables(fixedP)
	changed := slices.ContainsFunc(before, func(t TableSchema) bool { return findTable(own, t.Name) == nil })
	for _, t := range own {
		changed = changed || len(before) > 0 && len(own) > 1 && stored.editionNumber(t, fixedP) < 0
	}
	if changed {
		return fmt.Errorf("%s with other tables or columns than are now made", now.Stage)
	}
	return nil
}

// LacksNote tells a user that a table is stored without some columns, and how to get them.
func LacksNote(table Ref, columns []string) string {
	return fmt.Sprintf("%s is from before it had %s; a run adds a column once an observable reads it, or its block asks for it", table, strings.Join(columns, ", "))
}

// fullestEdition returns the edition that holds most of what the study asks of
// t, among those that have the needed columns and, but for the spare ones, can still be
// written, if there are any. Shards agree on it, since only the one chosen grows.
func (t *askedTable) fullestEdition(stored coverage, needs, spare []string) (fullest *arrow.Schema) {
	most := 0.0
	for number, schema := range t.dataset.editions(t.ref.Table, len(t.engine.P) > 0) {
		if !within(schema, t.schema) && !within(without(schema, spare), t.schema) || len(lacks(schema, needs)) > 0 {
			continue
		}
		candidate, held := t.edition(), 0.0
		candidate.number = number
		for _, size := range t.engine.Sizes {
			held += stored.count(candidate, t.asked(size.L))
		}
		if held >= most {
			fullest, most = schema, held
		}
	}
	return fullest
}
