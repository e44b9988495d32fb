// Package files holds what the commands on a user's own file share: telling an
// image from a network, saying how it was read, and checking the outputs' names.
package files

import (
	"context"
	"fmt"
	"io"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/network"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/system/exit"
)

// Given names a flag that was given and serves only networks, and one that serves only images.
type Given struct {
	NetworkFlag, ImageFlag string
	NoBars                 bool // the command puts none on an image
}

// IsImage reports whether a file is to be read as an image or as a network. It
// refuses one that is neither, and flags of the other kind.
func (g Given) IsImage(file *input.File, n network.Options, v volume.Options) (bool, error) {
	misplaced := func(flag, kind string) error {
		return exit.With(exit.Usage, file.Wrap(fmt.Errorf("--%s does not apply to %s", flag, kind)))
	}
	format := file.Format()
	if g.NetworkFlag != "" {
		format = network.FormatOf(file, n)
	}
	// Raw voxels may look like anything, and only their reader can tell.
	raw := v.Shape != nil || v.Dtype != ""
	switch isImage := raw || format.Kind == input.Image || format.Kind == input.Arrays && g.NetworkFlag == ""; {
	case isImage && g.NetworkFlag == "":
		return true, nil
	case format.Kind == input.Foreign && g.NetworkFlag == "" && g.ImageFlag != "":
		return false, file.Wrap(format.Refusal())
	case format.Kind == input.Foreign:
		return false, file.Wrap(network.Refusal(file))
	case isImage && g.NoBars:
		return false, misplaced(g.NetworkFlag, "an image: it is for networks")
	case isImage:
		return false, misplaced(g.NetworkFlag, "an image, whose terminals, if any, are bars across --axis")
	case g.ImageFlag != "" && format.Kind == input.Arrays:
		return false, exit.With(exit.Usage, fmt.Errorf("--%s is for images, and --%s for networks; give only the flags of what %s holds", g.ImageFlag, g.NetworkFlag, file.Path))
	case g.ImageFlag == "axis" && !n.NoWindings:
		return false, misplaced(g.ImageFlag, "a network: it is for images, or for a network that wraps, by --windings without terminals")
	case g.ImageFlag == "periodic":
		return false, misplaced(g.ImageFlag, "a network: it is for images. A periodic network has a column of cell offsets for each axis; name them, as in --windings 3,4,5")
	case g.ImageFlag != "":
		return false, misplaced(g.ImageFlag, "a network: it is for images")
	}
	return false, nil
}

// ReadImage reads an image, and tells w what it is. Its notes are left for later, as more may come.
func ReadImage(ctx context.Context, file *input.File, o volume.Options, w io.Writer) (*volume.Volume, error) {
	v, err := volume.Read(ctx, file, o)
	if err != nil {
		return nil, err
	}
	axes := []string{"pages", "rows", "columns"}[3-len(v.Shape):]
	if file.Format() == input.MATLAB {
		axes = []string{"rows", "columns", "pages"}[:len(v.Shape)]
	}
	fmt.Fprintf(w, "Read %s: %s voxels of %s (axes 0 to %d: %s).\n",
		v.Format, volume.FormatShape(v.Shape), v.Type(), len(axes)-1, strings.Join(axes, ", "))
	return v, nil
}

// Lists returns the files that may hold the ids of a network's terminals.
func Lists(o network.Options) (paths []string) {
	for _, id := range slices.Concat(o.Source, o.Target) {
		if path, isList := strings.CutPrefix(id, "@"); isList {
			paths = append(paths, path)
		}
	}
	return paths
}

// SayNotes writes a line for each note.
func SayNotes(w io.Writer, notes []string) {
	for _, note := range notes {
		fmt.Fprintln(w, "Note:", note)
	}
}
