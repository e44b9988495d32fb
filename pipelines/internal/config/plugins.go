package config

import (
	"errors"
	"fmt"
	"regexp"
	"slices"
	"strings"

	"github.com/hashicorp/hcl/v2"
	"github.com/hashicorp/hcl/v2/hclsyntax"
	"github.com/zclconf/go-cty/cty"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/system/duration"
)

var checksumPattern = regexp.MustCompile(`^[0-9a-f]{64}$`)

// program evaluates a plugin block.
func (l *loader) program(block *hclsyntax.Block) {
	const example = `["./my-plugin", "argument"]`
	b := l.newBody(block, cty.NilVal)
	b.require("command", example)
	var program host.Source
	if command, ok := b.texts("command", example); ok && (len(command) == 0 || command[0] == "") {
		b.invalid("command", "It must start with a program, as in: command = %s", example)
	} else {
		program.Command = command
	}
	if sum, ok := b.text("sha256"); ok {
		if program.SHA256 = strings.ToLower(sum); !checksumPattern.MatchString(program.SHA256) {
			b.invalid("sha256", "It must be the 64 hexadecimal digits that `sha256sum` prints.")
		}
	}
	if text, ok := b.text("timeout"); ok {
		var err error
		if program.Timeout, err = duration.Parse(text); err != nil {
			b.invalid("timeout", `It must be a time with its unit, such as "90s" or "10m".`)
		}
	}
	b.refuseRest()
	if name := block.Labels[0]; b.failed {
		l.brokenPrograms[name] = true
	} else {
		l.programs[name] = program
	}
}

// howToStart records a running plugin in a pipeline.
func (l *loader) howToStart(plugin *host.Plugin) Plugin {
	if program, declared := l.programs[plugin.Name]; declared {
		return Plugin{plugin.Name, program.Command, program.SHA256, program.Timeout}
	}
	return Plugin{Name: plugin.Name, Command: plugin.Command}
}

type pluginKey struct {
	kind protocol.Kind
	name string
}

// plugin returns the block's plugin, or nil if there is a mistake to mend first.
func (b *body) plugin() *host.Plugin {
	key, at := pluginKey{protocol.Kind(b.block.Type), b.block.Labels[0]}, b.block.LabelRanges[0]
	if b.host == nil {
		b.errorf(b.block.DefRange(), "Stage used too early", "A plugin or slurm block refers to this stage. They may use only variables and locals.")
		return nil
	}
	if plugin, asked := b.plugins[key]; asked || b.brokenPrograms[key.name] {
		return plugin
	}
	defer b.forKey("")()
	plugin, err := b.host.Find(b.ctx, key.kind, key.name)
	if missing, ok := errors.AsType[*host.NotFoundError](err); ok {
		b.errorf(at, "Unknown "+b.block.Type+" plugin", "%s", explainMissingPlugin(missing, b.block))
		return nil
	}
	if err != nil {
		b.pluginFailed(at, err)
	}
	b.plugins[key] = plugin
	return plugin
}

func explainMissingPlugin(missing *host.NotFoundError, block *hclsyntax.Block) string {
	text := fmt.Sprintf("There is no %s plugin %q. ", missing.Kind, missing.Name)
	if slices.Contains(missing.Known, block.Labels[1]) {
		return text + fmt.Sprintf("The plugin comes first: %s %q %q", block.Type, block.Labels[1], block.Labels[0])
	}
	text += suggest(missing.Name, missing.Known)
	if nearest(missing.Name, missing.Known) == "" {
		text += fmt.Sprintf(" For a plugin of your own, add: plugin %q { command = [\"./PROGRAM\"] }", missing.Name)
	}
	return text
}

// pluginFailed notes an error that is a plugin's and not the file's. Its text
// may hold the plugin's own output, so it is not reflowed like a mistake.
func (l *loader) pluginFailed(at hcl.Range, err error) {
	l.failure = errors.Join(l.failure, fmt.Errorf("%s line %d: %w", at.Filename, at.Start.Line, err))
}

// params evaluates the attributes that belong to a plugin, which may be nil, and
// ends the reading of the block. Those that it had to leave out are in lost.
func (b *body) params(plugin *host.Plugin) (params protocol.Values, lost []string) {
	names := b.rest()
	if plugin != nil {
		names = nil
		for _, param := range plugin.Params {
			names = append(names, param.Name)
		}
	}
	params = protocol.Values{}
	for _, name := range names {
		if v, ok := b.value(name); !ok {
			continue
		} else if encoded, err := toJSON(v); err != nil {
			b.invalid(name, "%v. To use a value twice, put it in `locals`.", err)
		} else {
			params[name] = encoded
		}
	}
	b.refuseRest()
	return params, slices.DeleteFunc(names, func(name string) bool { return !b.given[name] || params[name] != nil })
}

// complain reports what a plugin said of a block, and whether it said nothing.
// If the plugin saw only part of the block, then only its complaints about
// attributes that it saw are sound.
func (b *body) complain(complaints []protocol.Diagnostic, err error, seen protocol.Values, partial bool) bool {
	if err != nil {
		b.pluginFailed(b.block.DefRange(), err)
		b.plugins[pluginKey{protocol.Kind(b.block.Type), b.block.Labels[0]}] = nil
		return false
	}
	for _, c := range complaints {
		name := c.Attribute
		if name == "input" && b.given["inputs"] {
			name = "inputs"
		}
		summary := "Invalid " + name
		switch {
		case partial && seen[name] == nil:
			continue
		case name == "":
			summary = "Invalid " + b.block.Type
		case !b.given[name]:
			summary = "Missing " + name
		}
		b.errorf(b.at(name), summary, "%s", strings.TrimSpace(sentence(c.Cause)+" "+sentence(c.Cure)))
	}
	return len(complaints) == 0 && !partial
}

// sentence gives a clause a capital and a full stop, unless it starts with a name from HCL.
func sentence(clause string) string {
	if clause == "" {
		return ""
	}
	if first, rest, _ := strings.Cut(clause, " "); len(first) > 0 && first != "p" && !strings.ContainsAny(first, "._[") && !strings.HasPrefix(rest, "= ") && 'a' <= first[0] && first[0] <= 'z' {
		clause = strings.ToUpper(clause[:1]) + clause[1:]
	}
	if !strings.ContainsAny(clause[len(clause)-1:], ".?!") {
		clause += "."
	}
	return clause
}
