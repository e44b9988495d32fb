package host

import (
	"errors"
	"fmt"
	"maps"
	"regexp"
	"slices"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/internal/tables"
)

// ValidName matches the names of plugins, parameters, tables and columns, which
// must be able to stand in HCL and in a path.
var ValidName = regexp.MustCompile(`^[A-Za-z][A-Za-z0-9_-]*$`)

// reserved lists the attributes that the host reads itself.
var reserved = map[protocol.Kind][]string{
	protocol.Lattice:    {"samples", "seed", "generator", "for_each"},
	protocol.Observable: {"input", "inputs", "for_each"},
}

func checkCatalogue(c protocol.Catalogue) error {
	if len(c.Plugins) == 0 {
		return errors.New("it serves no plugin")
	}
	taken := map[protocol.Kind]*names{protocol.Lattice: {}, protocol.Observable: {}}
	for _, d := range c.Plugins {
		if taken[d.Kind] == nil {
			return fmt.Errorf("the kind of %q is %q, not lattice or observable", d.Name, d.Kind)
		}
		if err := errors.Join(taken[d.Kind].claim(d.Name), checkParams(d.Params, reserved[d.Kind]), checkObservable(d)); err != nil {
			return fmt.Errorf("%s %q: %w", d.Kind, d.Name, err)
		}
	}
	return nil
}

// names are those in use.
type names []string

func (n *names) claim(name string) error {
	switch {
	case !ValidName.MatchString(name):
		return fmt.Errorf("the name %q must be a letter followed by letters, digits, _ or -", name)
	case slices.Contains(*n, name):
		return fmt.Errorf("the name %q is taken", name)
	}
	*n = append(*n, name)
	return nil
}

func checkParams(params []protocol.Param, reserved []string) error {
	taken := names(slices.Clone(reserved))
	for _, p := range params {
		if err := errors.Join(taken.claim(p.Name), checkParam(p)); err != nil {
			return fmt.Errorf("parameter %q: %w", p.Name, err)
		}
	}
	return nil
}

func checkParam(p protocol.Param) error {
	leaf := p.Type
	for leaf.Element() != "" {
		leaf = leaf.Element()
	}
	switch {
	case typeWords[leaf] == "":
		return fmt.Errorf("its type %q is unknown", p.Type)
	case !slices.Contains([]protocol.Role{"", protocol.Physics, protocol.Budget, protocol.Setting}, p.Role):
		return fmt.Errorf("its role %q is not physics, budget or setting", p.Role)
	case leaf == protocol.File && p.HasDefault():
		return errors.New("a file cannot have a default")
	}
	if err := checkParams(p.Fields, nil); err != nil {
		return err
	}
	if value := decode(p.Default); value != nil {
		c := paramChecker{}
		if c.value(p, p.Type, p.Name, value); len(c.problems) > 0 {
			return fmt.Errorf("its default is wrong: %s", c.problems[0].Cause)
		}
	}
	return nil
}

func checkObservable(d protocol.Description) error {
	switch {
	case d.Kind != protocol.Observable:
		return nil
	case d.Measure == nil && len(d.Tables) == 0:
		return errors.New("it neither measures nor declares tables")
	case d.Measure != nil && d.ManyInputs:
		return errors.New("it cannot both measure and take many inputs")
	case slices.ContainsFunc(d.Terminals, func(t string) bool { return !slices.Contains(protocol.AllTerminals, t) }):
		return fmt.Errorf("its terminals %q are not all among %q", d.Terminals, protocol.AllTerminals)
	}
	for _, kind := range d.Engines {
		if kind == "" || results.FindEngine(kind) == nil {
			return fmt.Errorf("among its engines is %q, which is no kind of engine", kind)
		}
	}
	var taken names
	if m := d.Measure; m != nil {
		if err := errors.Join(checkMeasured(m, &taken), checkMeasureReads(m, d.Supported())); err != nil {
			return fmt.Errorf("its measure: %w", err)
		}
	}
	for _, table := range d.Tables {
		if len(table.KeepingP(false).Columns) == 0 {
			return fmt.Errorf("table %q needs a column other than p", table.Name)
		}
		if err := errors.Join(taken.claim(table.Name), checkColumns(table.Columns, nil)); err != nil {
			return fmt.Errorf("table %q: %w", table.Name, err)
		}
	}
	return nil
}

func checkColumns(columns []tables.Column, taken names) error {
	if len(columns) == 0 {
		return errors.New("it has no columns")
	}
	for _, c := range columns {
		if err := taken.claim(c.Name); err != nil {
			return fmt.Errorf("a column: %w", err)
		}
		if c.Type.Arrow() == nil {
			return fmt.Errorf("column %q has the type %q, not int32, int64, float64, bool, string, list<int64> or list<float64>", c.Name, c.Type)
		}
	}
	return nil
}

func checkMeasured(m *protocol.Measure, taken *names) error {
	for _, table := range slices.Concat([]tables.Table{m.Answer()}, m.Tables) {
		err := errors.Join(taken.claim(table.Name), checkColumns(table.Columns, names{tables.Size, tables.SampleID, tables.P}))
		if err != nil && len(m.Tables) > 0 {
			return fmt.Errorf("table %q: %w", table.Name, err)
		} else if err != nil {
			return err
		}
	}
	return nil
}

// checkMeasureReads refuses what none of these engines could send, on any lattice.
func checkMeasureReads(m *protocol.Measure, engines []string) error {
	if m.BackboneOnly && slices.Contains(engines, protocol.ClustersEngine) {
		return fmt.Errorf("it reads only the backbone, which an engine %q does not find", protocol.ClustersEngine)
	}
	fullest := results.Layout{Facts: protocol.Facts{Terminals: protocol.Seed, Axes: structure.MaxAxes, Labels: true}, FixedP: true, Structure: true}
	offered := map[string]tables.Table{}
	for _, kind := range engines {
		for _, table := range results.FindEngine(kind).Measurable(fullest) {
			table.Columns = append(offered[table.Name].Columns, table.Columns...)
			offered[table.Name] = table
		}
	}
	for name, columns := range m.Reads {
		table, exists := offered[name]
		if !exists {
			return fmt.Errorf("it reads %q, but its engines %q have only %q", name, engines, slices.Sorted(maps.Keys(offered)))
		}
		namesValue := func(column string) bool { return column == protocol.AllValues || isValue(column) }
		if _, err := table.Select(slices.DeleteFunc(slices.Clone(columns), namesValue)); err != nil {
			return fmt.Errorf("with its engines %q: %w", engines, err)
		}
	}
	return nil
}
