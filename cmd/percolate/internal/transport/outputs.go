package transport

import (
	"fmt"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
)

// axisMark, in the name of an image's field, stands for the axis.
const axisMark = "{axis}"

// An output is the file of a field. The field's name is also its flag's.
type output struct{ files.Output }

const potential, current = "potential", "current"

// outputs lists the fields that are wanted.
func (o Options) outputs() []output {
	all := []output{{o.Potential}, {o.Current}}
	return slices.DeleteFunc(all, func(out output) bool { return out.Path == "" })
}

func (out output) along(axis int) output {
	out.Path = strings.ReplaceAll(out.Path, axisMark, strconv.Itoa(axis))
	return out
}

func (o Options) checkFormats() error {
	for _, out := range o.outputs() {
		if !slices.Contains(files.Formats, out.Format) {
			return fmt.Errorf("cannot write --%s %s: its extension must be one of %s", out.Flag, out.Path, strings.Join(files.Formats, ", "))
		}
	}
	return nil
}

// checkOutputs makes sure that every field has a file of its own, which is no
// input. A network has no axes. Parts are the files that the input names.
func (o Options) checkOutputs(axes []int, parts []string) error {
	var all []files.Output
	for _, out := range o.outputs() {
		switch marked := strings.Contains(out.Path, axisMark); {
		case out.Client != nil:
			continue
		case axes == nil && marked:
			return fmt.Errorf("a network has no axes; take %s out of --%s", axisMark, out.Flag)
		case len(axes) > 1 && !marked:
			return fmt.Errorf("each axis has its own %s; put %s in the file's name, as in %[1]s%[2]s%s", out.Flag, axisMark, filepath.Ext(out.Path))
		case axes == nil:
			all = append(all, out.Output)
		}
		for _, axis := range axes {
			all = append(all, out.along(axis).Output)
		}
	}
	return files.CheckOutputs(all, slices.Concat([]string{o.Input, o.Image.Inlet, o.Image.Outlet}, parts, files.Lists(o.Network)))
}
