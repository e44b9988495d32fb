package main

import (
	"fmt"
	"io"
	"math"

	"gonum.org/v1/gonum/stat"

	"github.com/percolate/percolate/internal/render/canvas"
	"github.com/percolate/percolate/internal/render/chart"
	"github.com/percolate/percolate/internal/system/outfile"
)

type dimension int

func (d dimension) String() string { return fmt.Sprintf("%dD", int(d)) }

// printGrowth fits time against sites, and plots site dilution as the paper does.
// θ is below 1 because the flood takes an ever smaller share of the lattice:
//
//	dilution  2D    3D    4D    5D    6D    7D
//	site      0.93  0.87  0.89  0.83  0.85  0.97
//	bond      0.89  0.82  0.79  0.90  0.90  0.99
func printGrowth(b *bench) error {
	figure := chart.Chart{
		X: chart.Axis{Label: canvas.Plain("sites"), Log: true},
		Y: chart.Axis{Label: canvas.Plain("CPU seconds per sample"), Log: true},
	}
	err := printGrid([]dimension{2, 3, 4, 5, 6, 7}, func(d dimension, dilution string) (string, error) {
		var points []chart.Point
		var logSites, logSeconds []float64
		for _, power := range []float64{16, 18.7, 21.3, 24} {
			l := lattice{int(d), int(math.Round(math.Exp2(power / float64(d))))}
			seconds, _, err := b.settle(b.cpuOf(plain(l, dilution)), l)
			if err != nil {
				return "", err
			}
			points = append(points, chart.Point{X: l.sites(), Y: seconds})
			logSites, logSeconds = append(logSites, math.Log(l.sites())), append(logSeconds, math.Log(seconds))
		}
		_, theta := stat.LinearRegression(logSites, logSeconds, nil, false)
		if dilution == "site" {
			name := canvas.Plain(fmt.Sprintf("%v, θ = %.2f", d, theta))
			figure.Series = append(figure.Series, chart.Series{Name: name, Points: points, Joined: true})
		}
		return fmt.Sprintf("%.2f", theta), nil
	})
	if err != nil || b.plot == "" {
		return err
	}
	return outfile.Write(b.plot, io.Discard, figure.Draw("Time against size, in site dilution").WriteSVG)
}
