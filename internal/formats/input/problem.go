package input

import (
	"errors"
	"fmt"
	"regexp"
	"strconv"
	"strings"
)

// Problem is an error that an option can cure. Its cure names each option as
// {name value}, since the command line and HCL spell them differently.
type Problem struct {
	Cause, Cure string
}

// Problemf returns a Problem.
func Problemf(cure, cause string, args ...any) *Problem {
	return &Problem{fmt.Sprintf(cause, args...), cure}
}

// At puts a place, such as a file or a line, before an error. A Problem stays one.
func At(place string, err error) error {
	if problem, ok := errors.AsType[*Problem](err); ok {
		return &Problem{place + ": " + problem.Cause, problem.Cure}
	}
	return fmt.Errorf("%s: %w", place, err)
}

var option = regexp.MustCompile(`\{([a-z_]+)(?: ([^}]+))?\}`)

// Error spells the options as flags.
func (p *Problem) Error() string {
	return p.Cause + "; " + p.spell(func(name, value string) string {
		if strings.ContainsAny(value, "#;| ") {
			value = "'" + value + "'"
		}
		return strings.TrimSpace("--" + strings.ReplaceAll(name, "_", "-") + " " + value)
	})
}

// Note words the problem for a pipeline, or else for a command.
func (p *Problem) Note(pipeline bool) string {
	if pipeline {
		return p.Cause + "; " + p.HCL()
	}
	return p.Error()
}

// HCL returns the cure with its options spelled as attributes. Windings, or a value with
// commas, is a list, and one in capitals stands for the user's own.
func (p *Problem) HCL() string {
	return p.spell(func(name, value string) string {
		if value == "" {
			return name
		}
		items := strings.Split(value, ",")
		for i, item := range items {
			_, err := strconv.ParseFloat(item, 64)
			if placeholder := item != strings.ToLower(item) && item == strings.ToUpper(item); err != nil && !placeholder {
				items[i] = strconv.Quote(item)
			}
		}
		if len(items) > 1 || name == "windings" {
			return name + " = [" + strings.Join(items, ", ") + "]"
		}
		return name + " = " + items[0]
	})
}

// Option returns the first option that the cure names, if any.
func (p *Problem) Option() string {
	if match := option.FindStringSubmatch(p.Cure); match != nil {
		return match[1]
	}
	return ""
}

func (p *Problem) spell(spelling func(name, value string) string) string {
	return option.ReplaceAllStringFunc(p.Cure, func(text string) string {
		match := option.FindStringSubmatch(text)
		return spelling(match[1], match[2])
	})
}

// Count writes a number and a noun, which takes an s unless there is one.
func Count[N int | int64](n N, noun string) string {
	if n != 1 {
		noun += "s"
	}
	return fmt.Sprintf("%d %s", n, noun)
}

// Quote quotes text from a file for a message, cut short if it is long.
func Quote[T string | []byte](text T) string {
	const most = 60
	if len(text) > most {
		return strconv.Quote(strings.ToValidUTF8(string(text[:most]), "")) + "…"
	}
	return strconv.Quote(string(text))
}
