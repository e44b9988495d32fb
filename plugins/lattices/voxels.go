package lattices

import (
	"cmp"
	"context"
	"crypto/sha256"
	"fmt"
	"io"
	"math"
	"os"
	"slices"
	"strings"

	"github.com/percolate/percolate/internal/formats/input"
	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
	"github.com/percolate/percolate/internal/plugin/protocol"
	"github.com/percolate/percolate/internal/structure"
	"github.com/percolate/percolate/plugins/sdk"
)

type voxelsParams struct {
	File       sdk.File               `param:"file" help:"a 2D or 3D image: a folder of slices, TIFF, PNG, BMP, npy, npz, MATLAB, MetaImage, NRRD, VTK, VTI or raw"`
	Phase      sdk.OneOrList[float64] `param:"phase" optional:"true" help:"the value, or values, of the voxels that exist"`
	Min        *float64               `param:"min" help:"the lowest value of the voxels that exist"`
	Max        *float64               `param:"max" help:"the highest value of the voxels that exist"`
	Order      string                 `param:"order" default:"random" choices:"random,rising,falling" help:"occupy at random, or by grey level; falling negates the levels"`
	Dilution   sdk.Dilution           `param:"dilution" default:"site" choices:"site,bond" help:"what is occupied"`
	Axis       int                    `param:"axis" default:"0" min:"-3" max:"2" help:"the axis between the bars, or that a cycle must wind round, counted as NumPy does. It is the lattice's axis 0, and the others follow in their order"`
	Terminals  string                 `param:"terminals" default:"auto" choices:"auto,bars,wrap,none" help:"what a cluster must join; auto is wrap if axis is periodic, and otherwise bars"`
	Neighbours string                 `param:"neighbours" default:"faces" help:"where voxels touch: faces (4 or 6), edges (18) or corners (8 or 26)"`
	Periodic   []int                  `param:"periodic" optional:"true" help:"the axes whose opposite sides are joined; under wrap, all by default"`
	Array      string                 `param:"array" optional:"true" help:"the array to read from an npz, MATLAB or VTK file"`
	Shape      []int64                `param:"shape" optional:"true" min:"1" help:"the extents of raw voxels, slowest axis first"`
	Dtype      string                 `param:"dtype" optional:"true" help:"the type of raw voxels, such as uint8, or uint16be for big-endian"`
	Channel    string                 `param:"channel" optional:"true" help:"the channel to read, from 0, or all to stack them as slices"`
	Time       string                 `param:"time" optional:"true" help:"the time to read, from 0, or all to stack them as slices"`
	Series     string                 `param:"series" optional:"true" help:"the image to read from a file of several, from 0, or all to stack them"`
	Doubts     string                 `param:"doubts" default:"refuse" choices:"refuse,accept" help:"what to do if the file may mean something other than what is read; changing it keeps the results"`
	Region     *string                `param:"region" help:"the part of the image to use, with FROM:TO for each axis as NumPy slices it, such as 0:100,50:,:"`
	Sizes      []int64                `param:"sizes" optional:"true" role:"budget" min:"1" help:"makes each sample a cube, or square, of one of these sides, at a random place in the image, and gives the bonds their conductances as contacts does"`
	materialParams
}

var voxels = sdk.Lattice[voxelsParams]{
	Name: "voxels",
	Help: "Your own image, diluted at random or filled in order of its grey levels. Its size L is its extent along axis, unless it has sizes.\n\n" +
		"A site's position is its voxel's indices, whatever the spacing. They count from the corner of the image or its region, in a cube too.",
	Version: 1,
	Plan: func(p voxelsParams) (sdk.LatticePlan, error) {
		plan, err := planVoxels(p)
		return plan, fileProblem(err)
	},
}

func planVoxels(p voxelsParams) (plan sdk.LatticePlan, err error) {
	if p.Conductivity != nil && len(p.Conductivity) == 0 {
		return plan, problem("conductivity", "list a phase, or remove it", "the list is empty")
	}
	if p.Order != "random" && p.Dilution == sdk.BondDilution {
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
	region, err := p.crop(v)
	if err != nil {
		return plan, err
	}
	s, err := p.scanOf(file, v)
	if err != nil {
		return plan, err
	}
	plan = sdk.LatticePlan{Dimension: len(s.Shape), Dilution: p.Dilution, Terminals: s.terminals, Masked: true, Canonical: canonicalGrid(s.Grid)}
	if plan.Canonical["terminals"] = nil; s.terminals == sdk.None { // periodic tells the other two apart
		plan.Canonical["terminals"] = sdk.None
	}
	if plan.Canonical["region"] = nil; region != "" {
		plan.Canonical["region"] = region
	}
	if s.material != nil {
		plan.BondValues = []string{protocol.Conductance}
		p.respell(plan.Canonical, s.material)
	} else if size, unequal := v.UnequalSpacing(); unequal && s.terminals != sdk.Bars {
		v.Notes = append(v.Notes, "its voxels measure "+size+", but are taken for cubes in positions")
	} else if unequal {
		v.Notes = append(v.Notes, "its voxels measure "+size+`, but are taken for cubes, in positions and in a conductance; contacts = "half" gives the bonds their own conductances`)
	}
	if plan.Notes = v.Notes; p.Sizes == nil {
		s.planWhole(&plan)
	} else if err := s.planCubes(&plan, p.Sizes); err != nil {
		return plan, err
	} else {
		// Sizes are no physics, but a cube's samples are not those of the whole image.
		plan.Canonical["region"] = "cubes in " + cmp.Or(region, "all")
	}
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
	return plan, nil
}

// crop keeps the region, and returns its one spelling, which is empty for the whole image.
func (p voxelsParams) crop(v *volume.Volume) (string, error) {
	if p.Region == nil {
		return "", nil
	}
	region, err := volume.ParseRegion(*p.Region)
	if err != nil {
		return "", problem("region", "", "%v", err)
	}
	corner, shape, err := region.Box(v.Shape)
	if err != nil || slices.Equal(shape, v.Shape) {
		return "", err
	}
	var ranges []string
	for axis, first := range corner {
		ranges = append(ranges, fmt.Sprintf("%d:%d", first, first+shape[axis]))
	}
	return strings.Join(ranges, ","), v.Crop(region)
}

// A scan is an image as a lattice.
type scan struct {
	volume.Grid
	terminals sdk.Terminals
	mask      []uint64
	count     int64          // of the sites in the mask
	weights   []float64      // by site; nil if they are drawn
	material  *laplace.Image // nil if every bond is a unit resistor
}

// layOut squares the terminals with the periodic axes.
func (p voxelsParams) layOut(v *volume.Volume) (volume.Grid, sdk.Terminals, error) {
	grid, err := v.Grid(volume.Geometry{Axis: p.Axis, Neighbours: p.Neighbours, Periodic: p.Periodic, Terminals: p.Terminals})
	if err != nil {
		return grid, "", err
	}
	switch asked := sdk.Terminals(p.Terminals); {
	case asked == sdk.None && grid.Axes[0] != 0:
		return grid, "", problem("axis", "remove it", `axis has no meaning with terminals = "none"`)
	case asked == sdk.None:
		return grid, sdk.None, nil
	case grid.Periodic[0]:
		return grid, sdk.Wrap, nil
	}
	return grid, sdk.Bars, nil
}

func (p voxelsParams) scanOf(file *input.File, v *volume.Volume) (s scan, err error) {
	if s.Grid, s.terminals, err = p.layOut(v); err != nil {
		return s, err
	}
	ordered, selection := p.Order != "random", volume.Selection{Phases: p.Phase.Values, Min: p.Min, Max: p.Max}
	if ordered && selection.IsZero() && p.Conductivity == nil {
		selection.Min = new(math.Inf(-1))
	}
	phases, err := v.Phases(selection, p.conductivities())
	if err != nil {
		return s, err
	}
	if phases.Count == 0 && p.Conductivity != nil {
		return s, problem("conductivity", "change it", "no voxel has a %s", phases.Rule)
	} else if phases.Count == 0 && !v.Uniform() {
		return s, problem("", "change phase, min or max", "no voxel has a %s", phases.Rule)
	}
	if s.material, err = p.materialOf(v, s, phases); err != nil {
		return s, err
	}
	if s.mask, s.count = s.Mask(phases.Conductors), phases.Count; ordered {
		if err := file.Afford("a weight for each voxel", 8*float64(v.Voxels())); err != nil {
			return s, err
		}
		s.weights, err = s.Weights(v, s.mask, p.Order == "falling")
	}
	return s, err
}

// partsOf returns the lattice of the scan, or of a cube of it.
func (s scan) partsOf(box structure.Image, mask []uint64) structure.Parts {
	if s.terminals == sdk.None {
		return box.WithoutTerminals(mask)
	}
	return box.Parts(mask)
}

// planWhole makes every sample the whole scan, as a unit cell with a mask.
func (s scan) planWhole(plan *sdk.LatticePlan) {
	parts := s.partsOf(s.Image, s.mask)
	voxels := parts.SiteNumbers()
	plan.Sizes = []sdk.Size{{L: s.Shape[0], Sites: voxels, Bonds: voxels * int64(len(s.Offsets))}}
	plan.Filled = float64(s.count) / float64(voxels)
	plan.Cell = func(context.Context, int64) (sdk.Tiling, error) {
		tiling := tilingOf(parts)
		if s.material == nil {
			return tiling, nil
		}
		whole, err := structure.New(parts)
		if err != nil {
			return tiling, err
		}
		conductances, of := make([]float64, whole.BondNumbers()), s.conductances(voxels, func(site int64) int64 { return site })
		for bond := range whole.Lattice.Bonds() {
			conductances[bond.Number] = of(bond)
		}
		tiling.BondValues = map[string][]float64{protocol.Conductance: conductances}
		return tiling, nil
	}
	if s.weights != nil {
		plan.Weights = func(context.Context, sdk.Draw) ([]float64, error) { return s.weights, nil }
	}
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
