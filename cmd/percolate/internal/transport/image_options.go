package transport

import (
	"fmt"
	"strconv"
	"strings"

	"github.com/percolate/percolate/internal/formats/volume"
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
