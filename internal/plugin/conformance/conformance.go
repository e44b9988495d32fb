// Package conformance checks that a plugin keeps the promises on which results depend.
package conformance

import (
	"context"
	"encoding/json"
	"errors"
	"fmt"
	"maps"
	"math"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/plugin/host"
	"github.com/percolate/percolate/internal/plugin/protocol"
)

// Result is the outcome of one check of one plugin.
type Result struct {
	Plugin, Check string
	Err           error
}

// Options say what to check.
type Options struct {
	Source   host.Source // without a command, the built-ins
	Only     string      // a plugin's name; empty for all
	Settings []string    // attributes, as NAME=VALUE, where a value is JSON or plain text
}

// A check tries a plugin that is running twice, in two processes.
type check struct {
	name string
	run  func(context.Context) error
}

// twins are one plugin in two processes.
type twins [2]*host.Plugin

// Run passes each result to report. Its own error says why nothing could be checked.
func Run(ctx context.Context, o Options, report func(Result)) error {
	settings, err := parseSettings(o.Settings)
	if err != nil {
		return err
	}
	var served [2][]*host.Plugin
	for i := range served {
		processes := host.New(host.Options{})
		defer processes.Close()
		if served[i], err = processes.Served(ctx, o.Source); err != nil {
			return err
		}
		served[i] = slices.DeleteFunc(slices.Clone(served[i]), func(p *host.Plugin) bool { return o.Only != "" && p.Name != o.Only })
	}
	if len(served[0]) == 0 {
		return fmt.Errorf("there is no plugin %q to check", o.Only)
	}
	if !slices.EqualFunc(served[0], served[1], func(a, b *host.Plugin) bool { return same(a.Description, b.Description) }) {
		return errors.New("the program describes itself differently each time that it starts")
	}
	for name := range settings {
		if !slices.ContainsFunc(served[0], func(p *host.Plugin) bool { return declares(p, name) }) {
			return fmt.Errorf("there is no parameter %q to set", name)
		}
	}
	for i, p := range served[0] {
		checks := observableChecks
		if p.Kind == protocol.Lattice {
			checks = latticeChecks
		}
		for _, c := range checks(twins{p, served[1][i]}, settings) {
			err := c.run(ctx)
			if ctx.Err() != nil {
				return ctx.Err()
			}
			if report(Result{p.String(), c.name, err}); err != nil {
				break // each check relies on those before it
			}
		}
	}
	return nil
}

func same[T any](a, b T) bool { return string(marshal(a)) == string(marshal(b)) }

func marshal[T any](value T) json.RawMessage {
	text, _ := json.Marshal(value) // all that is passed came from JSON, or is a literal
	return text
}

func declares(p *host.Plugin, name string) bool { return p.Param(name) != nil }

func parseSettings(settings []string) (protocol.Values, error) {
	values := protocol.Values{}
	for _, setting := range settings {
		name, value, ok := strings.Cut(setting, "=")
		if name, value = strings.TrimSpace(name), strings.TrimSpace(value); !ok || name == "" {
			return nil, fmt.Errorf("%q is not NAME=VALUE", setting)
		}
		if values[name] = json.RawMessage(value); !json.Valid(values[name]) {
			values[name] = marshal(value)
		}
	}
	return values, nil
}

// blocks returns attributes to try: the settings, with guesses for what else is
// needed, and then the same with each other choice of each parameter.
func blocks(p *host.Plugin, settings protocol.Values) []protocol.Values {
	base := protocol.Values{}
	for _, param := range p.Params {
		if value := settings[param.Name]; value != nil {
			base[param.Name] = value
		} else if value := guess(param, settings); value != nil {
			base[param.Name] = value
		}
	}
	all := []protocol.Values{base}
	for _, param := range p.Params {
		for _, choice := range param.Choices {
			if settings[param.Name] == nil && !same(marshal(choice), param.Default) {
				all = append(all, with(base, param.Name, marshal(choice)))
			}
		}
	}
	return all
}

func guess(p protocol.Param, settings protocol.Values) json.RawMessage {
	least := 0.0
	if p.Min != nil {
		least = *p.Min
	}
	switch {
	case p.Name == "sizes" && settings["shape"] == nil && !p.HasDefault():
		return marshal([]float64{max(least, 6), max(least, 6) + 3})
	case !p.Required:
	case p.Choices != nil:
		return marshal(p.Choices[0])
	case p.Type == protocol.Bool:
		return marshal(false)
	case p.Type == protocol.Number && p.Min != nil && p.Max != nil:
		return marshal((least + *p.Max) / 2)
	case p.Type == protocol.Int && p.Min != nil:
		return marshal(math.Ceil(least))
	}
	return nil
}

func with(values protocol.Values, name string, value json.RawMessage) protocol.Values {
	values = maps.Clone(values)
	values[name] = value
	return values
}

func refused(params protocol.Values, problems []protocol.Diagnostic) error {
	text := fmt.Sprintf("it refuses the attributes %s; set those that it needs as NAME=VALUE", marshal(params))
	for _, problem := range problems {
		text += "\n  " + problem.Error()
	}
	return errors.New(text)
}

// interrupt cancels work as soon as that calls cancel, and expects it to stop for that reason.
func interrupt(ctx context.Context, work func(ctx context.Context, cancel func()) error) error {
	ctx, cancel := context.WithCancel(ctx)
	defer cancel()
	if err := work(ctx, cancel); !errors.Is(err, context.Canceled) {
		return err
	}
	return nil
}
