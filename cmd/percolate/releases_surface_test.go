package main

import (
	"encoding/json"
	"path/filepath"
	"regexp"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/tables"
)

var (
	helpCommands = regexp.MustCompile(`(?s)Available Commands:\n(.*?)\n\n`)
	helpFlag     = regexp.MustCompile(`(?m)^ +(?:(-\w), )?(--[\w-]+)( \S+)?  `)
)

// surface lists what a script can rely on: each command, each flag and whether
// it takes a value, and each field of the JSON that commands print.
func (w *workspace) surface() []string {
	lines := w.commandsAndFlags(nil)
	lines = append(lines, jsonFields("status --json: ", json.RawMessage(w.run("status", "results", "--json")))...)
	lines = append(lines, jsonFields("plan --json: ", json.RawMessage(w.run("plan", "examples/fixed_p.hcl", "--json")))...)
	slices.Sort(lines)
	return slices.Compact(lines)
}

func (w *workspace) commandsAndFlags(command []string) []string {
	name := strings.Join(slices.Concat([]string{"percolate"}, command), " ")
	help := w.run(slices.Concat(command, []string{"--help"})...)
	lines := []string{name}
	_, flags, _ := strings.Cut(help, "\nFlags:\n")
	for _, flag := range helpFlag.FindAllStringSubmatch(flags, -1) {
		value := map[bool]string{true: " VALUE"}[flag[3] != ""]
		lines = append(lines, name+" "+flag[2]+value)
		if flag[1] != "" {
			lines = append(lines, name+" "+flag[1]+value)
		}
	}
	if list := helpCommands.FindStringSubmatch(help); list != nil {
		for line := range strings.Lines(list[1]) {
			lines = append(lines, w.commandsAndFlags(slices.Concat(command, strings.Fields(line)[:1]))...)
		}
	}
	return lines
}

func jsonFields(prefix string, value json.RawMessage) (fields []string) {
	var object map[string]json.RawMessage
	var list []json.RawMessage
	if json.Unmarshal(value, &object) == nil {
		for name, member := range object {
			fields = append(append(fields, prefix+name), jsonFields(prefix+name+".", member)...)
		}
	} else if json.Unmarshal(value, &list) == nil {
		for _, element := range list {
			fields = append(fields, jsonFields(prefix, element)...)
		}
	}
	return fields
}

func (w *workspace) checkReleasedSurface() {
	now := w.surface()
	for line := range strings.SplitSeq(w.read("want/surface.txt"), "\n") {
		if !slices.Contains(now, line) {
			w.Errorf("this is gone: %s", line)
		}
	}
}

// describeBuiltins returns a catalogue in JSON for each built-in plugin.
func (w *workspace) describeBuiltins() (catalogues string) {
	for line := range strings.Lines(w.run("plugins", "list")) {
		catalogues += w.run("plugins", "describe", strings.Fields(line)[1], "--json")
	}
	return catalogues
}

func (w *workspace) parseDescriptions(catalogues string) map[string]protocol.Description {
	plugins := map[string]protocol.Description{}
	for decoder := json.NewDecoder(strings.NewReader(catalogues)); decoder.More(); {
		var c protocol.Catalogue
		w.check(decoder.Decode(&c))
		plugins[c.Plugins[0].Name] = c.Plugins[0]
	}
	return plugins
}

func (w *workspace) checkReleasedBuiltins() {
	now, then := w.parseDescriptions(w.describeBuiltins()), w.parseDescriptions(w.read("want/plugins.json"))
	params := then["hypercubic"].Params
	terminalsThen := params[slices.IndexFunc(params, func(p protocol.Param) bool { return p.Name == "terminals" })].Choices
	for name, was := range then {
		if len(was.Terminals) == 0 { // it took all that there were
			was.Terminals = terminalsThen
		}
		is, exists := now[name]
		if !exists {
			w.Errorf("the plugin %s is gone", name)
			continue
		}
		// Stored samples belong to one version, so another would lock their folders.
		if makesRows := was.Kind == protocol.Lattice || was.Measure != nil; makesRows && is.Version != was.Version {
			w.Errorf("%s has version %d, but its stored rows have %d", name, is.Version, was.Version)
		}
		if !allowsAll(is.Terminals, was.Terminals) || was.ManyInputs && !is.ManyInputs {
			w.Errorf("%s refuses inputs that it took", name)
		}
		w.checkParams(name, was.Params, is.Params)
		for _, table := range was.Tables {
			kept, _ := tables.Find(is.Tables, table.Name)
			for _, c := range table.Columns {
				if i := kept.Index(c.Name); i < 0 || kept.Columns[i].Type != c.Type {
					w.Errorf("%s.%s has lost its column %s of %s", name, table.Name, c.Name, c.Type)
				}
			}
		}
	}
}

func (w *workspace) checkParams(owner string, then, now []protocol.Param) {
	find := func(params []protocol.Param, name string) (protocol.Param, bool) {
		if i := slices.IndexFunc(params, func(p protocol.Param) bool { return p.Name == name }); i >= 0 {
			return params[i], true
		}
		return protocol.Param{}, false
	}
	for _, is := range now {
		if was, _ := find(then, is.Name); is.Required && !was.Required {
			w.Errorf("%s now requires %s", owner, is.Name)
		}
	}
	for _, was := range then {
		is, exists := find(now, was.Name)
		switch name := owner + "." + was.Name; {
		case !exists:
			w.Errorf("the attribute %s is gone", name)
		case is.Type != was.Type && is.Type != protocol.OneOrListOf(was.Type), is.Role != was.Role:
			w.Errorf("%s has another type or role", name)
		case !was.Required && string(is.Default) != string(was.Default):
			w.Errorf("the default of %s is %s, but was %s", name, is.Default, was.Default)
		case !allowsAll(is.Choices, was.Choices),
			is.Min != nil && (was.Min == nil || *is.Min > *was.Min), is.Max != nil && (was.Max == nil || *is.Max < *was.Max):
			w.Errorf("%s refuses values that it took", name)
		default:
			w.checkParams(name, was.Fields, is.Fields)
		}
	}
}

// allowsAll compares two lists of choices, where none means any.
func allowsAll(now, then []string) bool {
	return len(now) == 0 || len(then) > 0 && !slices.ContainsFunc(then, func(choice string) bool { return !slices.Contains(now, choice) })
}

const modulePath = "github.com/percolate/percolate"

// apidiff runs that tool on the module at root.
func (w *workspace) apidiff(root string, args ...string) string {
	tool, err := filepath.Abs(releasesDir + "/apidiff")
	w.check(err)
	w.startProgram("go", "build", "-C", tool, "-o", w.scratch("apidiff"), "golang.org/x/exp/cmd/apidiff").expect(0)
	inRoot := *w
	inRoot.dir = root
	return inRoot.startProgram(w.scratch("apidiff"), slices.Concat([]string{"-m"}, args, []string{modulePath})...).expect(0).stdout.String()
}

func (w *workspace) checkReleasedNames() {
	if breaks := w.apidiff(repositoryRoot, "-incompatible", w.path("want", "api")); breaks != "" {
		w.Error(breaks)
	}
}
