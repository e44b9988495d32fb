package lattices

import (
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"slices"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/plugins/sdk"
)

type voxelsParams struct {
	File       sdk.File               `param:"file" help:"a 2D or 3D image: a folder of slices, TIFF, PNG, BMP, npy, npz, MATLAB, MetaImage, NRRD, VTK, VTI or raw"`
	Phase      sdk.OneOrList[float64] `param:"phase" optional:"true" help:"the value, or values, of the voxels that exist"`
	Min        *float64               `param:"min" help:"the lowest value of the voxels that exist"`
	Max        *float64               `param:"max" help:"the highest value of the voxels that exist"`
	Order      string                 `param:"order" default:"random" choices:"random,rising,falling" help:"occupy at random, or by grey level; falling negates the levels"`
	Dilution   sdk.Dilution           `param:"dilution" default:"site" choices:"site,bond" help:"what is occupied"`
	Axis       int                    `param:"axis" default:"0" min:"-3" max:"2" help:"the axis between the bars, counted as NumPy does"`
	Neighbours string                 `param:"neighbours" default:"faces" help:"where voxels touch: faces (4 or 6), edges (18) or corners (8 or 26)"`
	Periodic   []int                  `param:"periodic" optional:"true" help:"the axes whose opposite sides are joined"`
	Array      string                 `param:"array" optional:"true" help:"the array to read from an npz, MATLAB or VTK file"`
	Shape      []int64                `param:"shape" optional:"true" min:"1" help:"the extents of raw voxels, slowest axis first"`
	Dtype      string                 `param:"dtype" optional:"true" help:"the type of raw voxels, such as uint8, or uint16be for big-endian"`
	Channel    string                 `param:"channel" optional:"true" help:"the channel to read, from 0, or all to stack them as slices"`
	Time       string                 `param:"time" optional:"true" help:"the time to read, from 0, or all to stack them as slices"`
	Series     string                 `param:"series" optional:"true" help:"the image to read from a file of several, from 0, or all to stack them"`
	Doubts     string                 `param:"doubts" default:"refuse" choices:"refuse,accept" help:"what to do if the file may mean something other than what is read"`
}

var voxels = sdk.Lattice[voxelsParams]{
	Name:    "voxels",
	Help:    "Your own image, diluted at random or filled in order of its grey levels. Its size L is its extent between the bars.",
	Version: 1,
	Plan: func(p voxelsParams) (sdk.LatticePlan, error) {
		plan, err := planVoxels(p)
		return plan, fileProblem(err)
	},
}

func planVoxels(p voxelsParams) (plan sdk.LatticePlan, err error) {
	ordered := p.Order != "random"
	if ordered && p.Dilution == sdk.BondDilution {
		return plan, problem("order", `remove it, or use dilution = "site"`, "grey levels belong to sites, but bonds are diluted")
	}
	ctx := context.Background()
	file, err := input.Open(ctx, string(p.File))
	if err != nil {
		return plan, err
	}
	defer file.Close()
	v, err := volume.Read(ctx, file, volume.Options{
		Array: p.Array, Shape: p.Shape, Dtype: p.Dtype, Channel: p.Channel, Time: p.Time, Series: p.Series, Strict: p.Doubts != "accept",
	})
	if err != nil {
		return plan, err
	}
	grid, err := v.Grid(volume.Geometry{Axis: p.Axis, Neighbours: p.Neighbours, Periodic: p.Periodic})
	if err != nil {
		return plan, err
	}
	selection := volume.Selection{Phases: p.Phase.Values, Min: p.Min, Max: p.Max}
	if ordered && selection.IsZero() {
		selection.Min = new(math.Inf(-1))
	}
	conductors, err := v.Select(selection)
	if err != nil {
		return plan, err
	}
	if conductors.Count == 0 && !v.Uniform() {
		return plan, problem("", "change phase, min or max", "no voxel has a %s", conductors.Rule)
	}
	tiling := tilingOf(grid.Parts(grid.Mask(conductors)))
	plan = sdk.LatticePlan{
		Sizes:     []sdk.Size{{L: grid.Shape[0], Sites: v.Voxels(), Bonds: v.Voxels() * int64(len(grid.Offsets))}},
		Dimension: len(grid.Shape), Dilution: p.Dilution, Masked: true, Filled: float64(conductors.Count) / float64(v.Voxels()), Canonical: canonicalGrid(grid),
		Cell: func(context.Context, int64) (sdk.Tiling, error) { return tiling, nil },
	}
	if size, unequal := v.UnequalSpacing(); unequal {
		v.Notes = append(v.Notes, "its voxels measure "+size+", but are taken for cubes, in positions and in a conductance")
	}
	plan.Notes = v.Notes
	// These only let a file be read whole, so they are no physics.
	plan.Canonical["doubts"] = nil
	for name, choice := range map[string]string{"channel": p.Channel, "time": p.Time, "series": p.Series} {
		if choice == volume.All {
			plan.Canonical[name] = nil
		}
	}
	if v.DataFiles != nil {
		paths := v.DataFiles
		if file.Format() != input.Folder {
			paths = append([]string{string(p.File)}, paths...)
		}
		if plan.Canonical["file"], err = digest(paths); err != nil {
			return plan, err
		}
	}
	if ordered {
		if err := file.Afford("a weight for each voxel", 8*float64(v.Voxels())); err != nil {
			return plan, err
		}
		weights, err := grid.Weights(v, tiling.Mask, p.Order == "falling")
		if err != nil {
			return plan, err
		}
		plan.Weights = func(context.Context, sdk.Draw) ([]float64, error) { return weights, nil }
	}
	return plan, nil
}

// canonicalGrid counts axes from 0 and neighbours as a number, and leaves out the defaults.
func canonicalGrid(grid volume.Grid) map[string]any {
	values := map[string]any{"axis": nil, "neighbours": nil, "periodic": nil}
	if grid.Axes[0] != 0 {
		values["axis"] = grid.Axes[0]
	}
	if len(grid.Offsets) > len(grid.Axes) {
		values["neighbours"] = 2 * len(grid.Offsets)
	}
	periodic := slices.DeleteFunc(slices.Clone(grid.Axes), func(axis int) bool { return !grid.Periodic[slices.Index(grid.Axes, axis)] })
	if len(periodic) > 0 {
		values["periodic"] = periodic
	}
	return values
}

// digest covers a header and the files that it points to, which the host does not know of.
func digest(paths []string) (string, error) {
	hash := sha256.New()
	for _, path := range paths {
		file, err := os.Open(path)
		if err != nil {
			return "", err
		}
		_, err = io.Copy(hash, file)
		if file.Close(); err != nil {
			return "", err
		}
	}
	return fmt.Sprintf("%x", hash.Sum(nil)), nil
}
