package config

import (
	"cmp"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/agext/levenshtein"
	"github.com/hashicorp/hcl/v2"
)

// Invalid is the error for mistakes in a file or in its variables. Its text
// gives them all, each with its source line.
type Invalid struct{ text string }

func (e *Invalid) Error() string { return e.text }

const (
	maxShown    = 50 // mistakes
	maxListed   = 24 // names in a message
	reportWidth = 100
)

// report gathers a file's mistakes.
type report struct {
	name    string // the file's, as the user gave it
	files   map[string]*hcl.File
	entries []*entry
	byPlace map[place]*entry
	key     string // the for_each key in hand, if any
}

// entry is one mistake, however many instances of its block make it.
type entry struct {
	*hcl.Diagnostic
	keys []string
}

type place struct {
	at              hcl.Range
	summary, detail string
}

func newReport(name string) *report {
	return &report{name: name, files: map[string]*hcl.File{}, byPlace: map[place]*entry{}}
}

func (r *report) add(diags ...*hcl.Diagnostic) {
	for _, d := range diags {
		p := place{subject(d), d.Summary, d.Detail}
		e := r.byPlace[p]
		if e == nil {
			d.Context = nil
			e = &entry{Diagnostic: d}
			r.byPlace[p], r.entries = e, append(r.entries, e)
		}
		if r.key != "" && !slices.Contains(e.keys, r.key) {
			e.keys = append(e.keys, r.key)
		}
	}
}

// errorf reports a mistake. An empty range means that it has no source line.
func (r *report) errorf(at hcl.Range, summary, detail string, args ...any) {
	r.add(diagnostic(hcl.DiagError, at, summary, fmt.Sprintf(detail, args...)))
}

func (r *report) warnf(at hcl.Range, summary, detail string, args ...any) {
	r.add(diagnostic(hcl.DiagWarning, at, summary, fmt.Sprintf(detail, args...)))
}

func diagnostic(severity hcl.DiagnosticSeverity, at hcl.Range, summary, detail string) *hcl.Diagnostic {
	d := &hcl.Diagnostic{Severity: severity, Summary: summary, Detail: detail}
	if at.Filename != "" {
		d.Subject = &at
	}
	return d
}

func subject(d *hcl.Diagnostic) hcl.Range {
	if d.Subject == nil {
		return hcl.Range{}
	}
	return *d.Subject
}

// forKey marks what is reported with a for_each key, until restore is called.
func (r *report) forKey(key string) (restore func()) {
	previous := r.key
	r.key = key
	return func() { r.key = previous }
}

// err returns every error as an [*Invalid], or nil.
func (r *report) err() error {
	messages := r.messages(hcl.DiagError)
	if len(messages) == 0 {
		return nil
	}
	return &Invalid{r.name + " is not valid\n\n" + strings.Join(messages, "\n\n")}
}

// messages renders the entries of one severity, in the order of their lines.
func (r *report) messages(severity hcl.DiagnosticSeverity) []string {
	entries := slices.DeleteFunc(slices.Clone(r.entries), func(e *entry) bool { return e.Severity != severity })
	slices.SortStableFunc(entries, func(a, b *entry) int {
		x, y := subject(a.Diagnostic), subject(b.Diagnostic)
		return cmp.Or(cmp.Compare(x.Filename, y.Filename), cmp.Compare(x.Start.Byte, y.Start.Byte))
	})
	var messages []string
	for i, e := range entries {
		if i == maxShown {
			return append(messages, fmt.Sprintf("There are %d more.", len(entries)-i))
		}
		d := *e.Diagnostic
		if len(e.keys) > 0 {
			d.Summary += " (for " + list(quoted(e.keys), "and") + ")"
		}
		var b strings.Builder
		_ = hcl.NewDiagnosticTextWriter(&b, r.files, reportWidth, false).WriteDiagnostic(&d) // a Builder cannot fail
		messages = append(messages, strings.TrimSpace(b.String()))
	}
	return messages
}

// suggest names the choice nearest to a wrong name, or else all the choices.
func suggest(wrong string, choices []string) string {
	if best := nearest(wrong, choices); best != "" {
		return fmt.Sprintf("Did you mean %q?", best)
	}
	if len(choices) == 0 {
		return "There are none."
	}
	return "Use " + list(quoted(choices), "or") + "."
}

// nearest returns the choice that a wrong name is a likely slip for, if any.
func nearest(wrong string, choices []string) string {
	const longest = 100
	best, bestDistance := "", min((len(wrong)+1)/2, 2+len(wrong)/8)+1
	for _, choice := range choices {
		if len(wrong) > longest || len(choice) > longest {
			continue
		}
		distance := levenshtein.Distance(strings.ToLower(wrong), strings.ToLower(choice), nil)
		if len(wrong) >= 3 && strings.HasPrefix(choice, wrong) {
			distance = min(distance, 2)
		}
		if distance < bestDistance && distance < len(choice) {
			best, bestDistance = choice, distance
		}
	}
	return best
}

// list joins items as prose does: a, b or c.
func list(items []string, conjunction string) string {
	if n := len(items); n > maxListed {
		items = append(slices.Clone(items[:maxListed]), fmt.Sprintf("%d more", n-maxListed))
	}
	if n := len(items); n > 1 {
		return strings.Join(items[:n-1], ", ") + " " + conjunction + " " + items[n-1]
	}
	return strings.Join(items, "")
}

func quoted(items []string) []string {
	out := make([]string, len(items))
	for i, item := range items {
		out[i] = strconv.Quote(item)
	}
	return out
}
