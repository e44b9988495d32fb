package transport

import (
	"errors"
	"fmt"
	"slices"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/volume"
	"github.com/percolate/percolate/internal/laplace"
)

// ImageOptions are the arguments that serve only images.
type ImageOptions struct {
	Reading        volume.Options
	Selection      volume.Selection
	Conductivities []volume.Conductivity
	Region         volume.Region
	Spacing        []float64
	Axes           Axes
	Contacts       string
	Inlet, Outlet  string // the masks' paths
	CriticalRadius bool
}

// Axes are those to solve along. The zero value is axis 0.
type Axes struct {
	all  bool
	list []int
}

// ParseAxes reads "all", or a list such as "0,-1".
func ParseAxes(list string) (Axes, error) {
	if list == "all" {
		return Axes{all: true}, nil
	}
	var axes Axes
	for text := range strings.SplitSeq(list, ",") {
		axis, err := strconv.Atoi(strings.TrimSpace(text))
		if err != nil {
			return Axes{}, fmt.Errorf("%q is not an axis; give numbers such as 0,2, or all", text)
		}
		axes.list = append(axes.list, axis)
	}
	return axes, nil
}

// of returns the axes of an image, counted from its first.
func (a Axes) of(shape []int64) ([]int, error) {
	switch {
	case a.all:
		return []int{0, 1, 2}[:len(shape)], nil
	case a.list == nil:
		return []int{0}, nil
	}
	var axes []int
	for _, given := range a.list {
		axis, err := volume.FindAxis(shape, given)
		if err != nil {
			return nil, err
		}
		if slices.Contains(axes, axis) {
			return nil, fmt.Errorf("--axis names axis %d twice", axis)
		}
		axes = append(axes, axis)
	}
	return axes, nil
}

// A contact is a convention for the image's ends.
type contact struct {
	name   string
	kind   laplace.Contacts
	legend string
}

var contacts = []contact{
	{"half", laplace.Half, "half a voxel from each end voxel to its bar, over the length L"},
	{"layer", laplace.Layer, "the end voxels are the bars, over the length L - 1"},
	{"unit", laplace.Unit, "a whole voxel from each end voxel to its bar, over the length L + 1"},
}

func (o ImageOptions) contact() (contact, error) {
	for _, c := range contacts {
		if o.Contacts == c.name || o.Contacts == "" {
			return c, nil
		}
	}
	return contact{}, fmt.Errorf("--contacts is %q; give half, layer or unit", o.Contacts)
}

// check finds the mistakes that need no reading.
func (o ImageOptions) check() error {
	switch {
	case (o.Inlet == "") != (o.Outlet == ""):
		return errors.New("give both --inlet and --outlet, or neither")
	case o.Inlet != "" && (o.Axes.all || len(o.Axes.list) > 1):
		return errors.New("--inlet and --outlet are the ends of one axis; give --axis only that one")
	case o.Conductivities != nil && !o.Selection.IsZero():
		return errors.New("--conductivity says which voxels conduct; remove --phase, --min and --max")
	}
	_, err := o.contact()
	return err
}
