// Package reference turns a plugin's declaration into its reference, as plain
// text for `percolate plugins describe` and as Markdown for the manual.
package reference

import (
	"cmp"
	"fmt"
	"maps"
	"slices"
	"strings"
	"text/tabwriter"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/results"
	"github.com/percolate/percolate/internal/tables"
)

// An entry is an attribute or a column.
type entry struct {
	name, kind, fallback, help string
}

var roleWords = map[protocol.Role]string{protocol.Budget: "may change between runs", protocol.Setting: "changes no sample"}

func attributes(params []protocol.Param, prefix string) (entries []entry) {
	for _, p := range params {
		e := entry{name: prefix + p.Name, kind: string(p.Type), fallback: "optional"}
		if p.Required {
			e.fallback = "required"
		} else if p.HasDefault() {
			e.fallback = string(p.Default)
		}
		notes := []string{p.Help, p.Range(), strings.Join(p.Choices, " | "), roleWords[p.Role]}
		e.help = strings.Join(slices.DeleteFunc(notes, func(note string) bool { return note == "" }), "; ")
		entries = append(append(entries, e), attributes(p.Fields, e.name+".")...)
	}
	return entries
}

// facts returns what else there is to say of a plugin, in sentences.
func facts(d protocol.Description) string {
	if d.Kind == EngineKind {
		return "Takes terminals " + strings.Join(d.Terminals, " or ") + "."
	}
	text := fmt.Sprintf("Result version %d.", d.Version)
	if engines := d.Supported(); len(engines) > 0 {
		text += ` Needs engine "` + strings.Join(engines, `" or "`) + `".`
	}
	if len(d.Terminals) > 0 {
		text += " Needs terminals " + strings.Join(d.Terminals, " or ") + "."
	}
	if d.ManyInputs {
		text += " Takes one input or several."
	}
	if m := d.Measure; m != nil {
		part := map[bool]string{true: "backbone", false: "sample"}[m.BackboneOnly]
		text += fmt.Sprintf(" Measures each %s from its %s.", part, cmp.Or(strings.Join(slices.Sorted(maps.Keys(m.Reads)), " and "), "keys"))
	}
	return text
}

// introduce returns a plugin's summary with its facts, and then any further paragraphs of its help.
func introduce(d protocol.Description, separator string) string {
	summary, details, _ := strings.Cut(d.Help, "\n\n")
	return strings.TrimSpace(summary + separator + facts(d) + "\n\n" + details)
}

func heading(t tables.Table) string { return strings.TrimSuffix(t.Name+": "+t.Help, ": ") }

// Text returns a plugin's reference for a terminal.
func Text(d protocol.Description) string {
	var text strings.Builder
	w := tabwriter.NewWriter(&text, 0, 0, 2, ' ', 0)
	fmt.Fprintf(w, "%s %q\n\n%s\n", d.Kind, d.Name, introduce(d, "\n"))
	common := map[protocol.Kind]string{protocol.Lattice: "samples, seed and generator", protocol.Observable: "input"}
	if len(d.Params) > 0 {
		fmt.Fprintf(w, "\nAttributes, besides %s\n", common[d.Kind])
	}
	for _, e := range attributes(d.Params, "") {
		fmt.Fprintf(w, "  %s\t%s\t%s\t%s\n", e.name, e.kind, e.fallback, e.help)
	}
	for _, table := range d.AllTables() {
		fmt.Fprintf(w, "\nTable %s\n", heading(table))
		for _, c := range table.Columns {
			fmt.Fprintf(w, "  %s\t%s\t%s\n", c.Name, c.Type, c.Help)
		}
	}
	_ = w.Flush() // a Builder cannot fail
	return text.String()
}

// Markdown returns a section for each plugin. What several share is spelled out once.
func Markdown(plugins []protocol.Description) string {
	var text strings.Builder
	first := map[string]string{} // the plugin under which each row of attributes, or table, first stood
	for _, d := range plugins {
		fmt.Fprintf(&text, "\n## %s\n\n%s. %s\n", d.Name, map[protocol.Kind]string{protocol.Lattice: "Lattice", protocol.Observable: "Observable"}[d.Kind], escape(introduce(d, " ")))
		var rows string
		shared := map[string][]string{}
		for _, e := range attributes(d.Params, "") {
			row := fmt.Sprintf("| `%s` | %s | %s | %s |\n", e.name, e.kind, e.fallback, escape(e.help))
			if owner := first[row]; owner != "" {
				shared[owner] = append(shared[owner], "`"+e.name+"`")
			} else {
				first[row], rows = d.Name, rows+row
			}
		}
		if rows != "" {
			text.WriteString("\n| attribute | type | default | meaning |\n|---|---|---|---|\n" + rows)
		}
		text.WriteString(asFor("Attributes", shared))
		clear(shared)
		var own string
		for _, table := range d.AllTables() {
			rows := columnRows(table.Columns)
			if owner := first[rows]; owner != "" {
				shared[owner] = append(shared[owner], "`"+table.Name+"`")
			} else {
				first[rows] = d.Name
				own += fmt.Sprintf("\nTable `%s`: %s.\n\n%s", table.Name, escape(table.Help), rows)
			}
		}
		text.WriteString(asFor("Tables", shared) + own)
	}
	return text.String()
}

// asFor points to the plugins under which these names are spelled out.
func asFor(what string, shared map[string][]string) (text string) {
	for _, owner := range slices.Sorted(maps.Keys(shared)) {
		text += fmt.Sprintf("\n%s as for [%s](#%[2]s): %s.\n", what, owner, strings.Join(shared[owner], ", "))
	}
	return text
}

var escape = strings.NewReplacer("|", `\|`, "<", `\<`, "*", `\*`).Replace

func columnRows(columns []tables.Column) string {
	rows := "| column | type | meaning |\n|---|---|---|\n"
	for _, c := range columns {
		rows += fmt.Sprintf("| `%s` | %s | %s |\n", c.Name, escape(string(c.Type)), escape(c.Help))
	}
	return rows
}

// EngineKind is the kind in the description of an engine, which is no plugin.
const EngineKind protocol.Kind = "engine"

// Engines describes each kind of engine, with every column that it can have.
func Engines() (all []protocol.Description) {
	facts := protocol.Facts{Terminals: protocol.Seed, Axes: 1, Labels: true, SiteValues: []string{"NAME"}, BondValues: []string{"NAME"}}
	for _, e := range results.Engines {
		all = append(all, protocol.Description{
			Kind: EngineKind, Name: e.Name, Help: e.Help, Terminals: e.Terminals,
			Tables: append(e.Measurable(results.Layout{Facts: facts, FixedP: true, Structure: true}), results.Timing),
		})
	}
	return all
}

// Engine returns the section of one of [Engines], in Markdown.
func Engine(d protocol.Description) string {
	keys := tables.Keys(true)
	text := fmt.Sprintf("\n## %s\n\nEngine. %s %s Every table but `timing` begins with these keys:\n\n%s", d.Name, escape(d.Help), facts(d), columnRows(keys))
	for _, table := range d.Tables {
		if table.Name != tables.Timing {
			table.Columns = table.Columns[len(keys):]
		}
		text += fmt.Sprintf("\nTable `%s`: %s.\n\n%s", table.Name, escape(table.Help), columnRows(table.Columns))
	}
	return text
}
