package transport

import (
	"cmp"
	"fmt"
	"os"
	"path/filepath"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/cmd/percolate/internal/files"
	"github.com/percolate/percolate/internal/system/outfile"
)

// axisMark, in the name of an image's field, stands for the axis.
const axisMark = "{axis}"

// An output is the file of a field. The field's name is also its flag's.
type output struct {
	files.Output
	field string
}

const potential, current = "potential", "current"

// outputs lists the fields that are wanted.
func (o Options) outputs() []output {
	all := []output{{o.Potential, potential}, {o.Current, current}}
	return slices.DeleteFunc(all, func(out output) bool { return out.Path == "" })
}

func (out output) along(axis int) output {
	out.Path = strings.ReplaceAll(out.Path, axisMark, strconv.Itoa(axis))
	return out
}

func (o Options) checkFormats() error {
	for _, out := range o.outputs() {
		if !slices.Contains(files.Formats, out.Format) {
			return fmt.Errorf("cannot write --%s %s: its extension must be one of %s", out.field, out.Path, strings.Join(files.Formats, ", "))
		}
	}
	return nil
}

// checkOutputs makes sure that every field has a file of its own, which is no
// input. A network has no axes. Parts are the files that the input names.
func (o Options) checkOutputs(axes []int, parts []string) error {
	var all []output
	for _, out := range o.outputs() {
		switch marked := strings.Contains(out.Path, axisMark); {
		case axes == nil && marked:
			return fmt.Errorf("a network has no axes; take %s out of --%s", axisMark, out.field)
		case len(axes) > 1 && !marked:
			return fmt.Errorf("each axis has its own %s; put %s in the file's name, as in %[1]s%[2]s%s", out.field, axisMark, filepath.Ext(out.Path))
		case axes == nil:
			all = append(all, out)
		}
		for _, axis := range axes {
			all = append(all, out.along(axis))
		}
	}
	inputs := append([]string{o.Input, o.Image.Inlet, o.Image.Outlet}, parts...)
	for _, id := range slices.Concat(o.Network.Source, o.Network.Target) {
		if list, isList := strings.CutPrefix(id, "@"); isList {
			inputs = append(inputs, list)
		}
	}
	for i, out := range all {
		if err := cmp.Or(out.CheckPlace(out.field, inputs...), outfile.Check(out.Path)); err != nil {
			return err
		}
		if slices.ContainsFunc(all[:i], out.isSame) {
			return fmt.Errorf("two fields would be written to %s; give each a file of its own", out.Path)
		}
	}
	return nil
}

// isSame reports whether two outputs are one file, which need not exist yet.
func (out output) isSame(other output) bool {
	same := func(a, b string) bool {
		first, _ := os.Stat(a)
		second, _ := os.Stat(b)
		return os.SameFile(first, second)
	}
	return same(out.Path, other.Path) ||
		filepath.Base(out.Path) == filepath.Base(other.Path) && same(filepath.Dir(out.Path), filepath.Dir(other.Path))
}
