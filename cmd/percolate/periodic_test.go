package main

import (
	"fmt"
	"math/rand/v2"
	"slices"
	"strings"
	"testing"

	"github.com/percolate/percolate/internal/system/exit"
)

const cubeSide = 5

// floodCube returns each cluster's size, and the axes along which it meets its own image. Axes[i] is the axis of bit i.
func floodCube(voxels []byte, periodic, axes []int) (clusters []string) {
	reached := map[int][3]int{} // where, in the space that the cube tiles
	for start, value := range voxels {
		if _, seen := reached[start]; seen || value == 0 {
			continue
		}
		reached[start] = [3]int{start / cubeSide / cubeSide, start / cubeSide % cubeSide, start % cubeSide}
		queue, wrapped := []int{start}, 0
		for i := 0; i < len(queue); i++ {
			for step := range 6 {
				axis, to, voxel := step/2, reached[queue[i]], 0
				to[axis] += step%2*2 - 1
				for _, x := range to {
					voxel = voxel*cubeSide + (x%cubeSide+cubeSide)%cubeSide
				}
				if voxels[voxel] == 0 || !slices.Contains(periodic, axis) && (to[axis] < 0 || to[axis] >= cubeSide) {
					continue
				}
				if _, seen := reached[voxel]; !seen {
					reached[voxel], queue = to, append(queue, voxel)
				}
				for bit, along := range axes {
					if reached[voxel][along] != to[along] {
						wrapped |= 1 << bit
					}
				}
			}
		}
		clusters = append(clusters, fmt.Sprint(len(queue), "/", wrapped))
	}
	return slices.Sorted(slices.Values(clusters))
}

func TestPeriodicStructuresWrapWhereAFloodSays(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	random, voxels := rand.New(rand.NewPCG(1, 1)), make([]byte, cubeSide*cubeSide*cubeSide)
	for i := range voxels {
		if random.IntN(100) < 20 || i/cubeSide == 7 { // a rod along axis 2
			voxels[i] = 1
		}
	}
	list := "u,v,d0,d1,d2\n"
	for u := range voxels {
		for axis, stride := range []int{cubeSide * cubeSide, cubeSide, 1} {
			var offsets [3]int
			offsets[axis] = (u/stride%cubeSide + 1) / cubeSide
			if v := u + stride - offsets[axis]*cubeSide*stride; voxels[u]&voxels[v] == 1 {
				list += fmt.Sprintf("%d,%d,%d,%d,%d\n", u, v, offsets[0], offsets[1], offsets[2])
			}
		}
		if voxels[u] == 1 { // so that a lone voxel is a node
			list += fmt.Sprintf("%d,%[1]d,0,0,0\n", u)
		}
	}
	w.write("cube.raw", string(voxels))
	w.write("cube.csv", list)
	const image, network = `file = "cube.raw"; shape = [5, 5, 5]; dtype = "uint8"; `, `file = "cube.csv"; `
	inOrder, lastFirst := []int{0, 1, 2}, []int{2, 0, 1}
	cases := []struct {
		plugin, attributes string
		periodic, axes     []int
		wraps              bool
	}{
		{"voxels", image + `terminals = "none"`, nil, inOrder, false},
		{"voxels", image + `terminals = "none"; periodic = [0, 2]`, []int{0, 2}, inOrder, false},
		{"voxels", image + `terminals = "none"; sizes = [5]`, nil, inOrder, false},
		{"voxels", image + `terminals = "none"; sizes = [5]; periodic = [2]; spacing = 2`, []int{2}, inOrder, false},
		{"voxels", image + `terminals = "wrap"`, inOrder, inOrder, true},
		{"voxels", image + `axis = -1; periodic = [1, 2]`, []int{1, 2}, lastFirst, true},
		{"voxels", image + `axis = 2; terminals = "wrap"; sizes = [5]`, inOrder, lastFirst, true},
		{"edge_list", network + `windings = ["d0", "d1", "d2"]; terminals = "none"`, inOrder, inOrder, false},
		{"edge_list", network + `windings = ["d0", "d1", "d2"]`, inOrder, inOrder, true},
		{"edge_list", network + `windings = [5, 3, 4]; terminals = "wrap"`, inOrder, lastFirst, true},
	}
	var study string
	for i, c := range cases {
		study += fmt.Sprintf(`lattice %q "x%d" {; %s; samples = 1; }; engine "clusters" "c%[2]d" {; input = lattice.x%[2]d; p = 1; store = ["clusters"]; };`, c.plugin, i, c.attributes)
		if c.wraps {
			study += fmt.Sprintf(`engine "matching" "m%d" { input = lattice.x%[1]d };`, i)
		}
	}
	w.write("study.hcl", strings.ReplaceAll(study, ";", "\n"))
	w.run("run", "study.hcl", "--out", "out")
	for i, c := range cases {
		var got []string
		for _, r := range w.table("out", fmt.Sprintf("engine.c%d.clusters", i)) {
			got = append(got, r["sites"]+"/"+r["wrapped"])
		}
		if want := floodCube(voxels, c.periodic, c.axes); !slices.Equal(slices.Sorted(slices.Values(got)), want) {
			t.Errorf("%s: the sizes and windings are %v, and not %v", c.attributes, got, want)
		}
		// Only the rod wraps, so the matching engine must find it exactly when its axis comes first.
		if c.wraps && w.table("out", fmt.Sprintf("engine.m%d.samples", i))[0]["spans"] != fmt.Sprint(c.axes[0] == 2) {
			t.Errorf("%s: the matching engine disagrees", c.attributes)
		}
	}
}

func TestPeriodicStructuresRefuseWhatHasNoMeaning(t *testing.T) {
	t.Parallel()
	w := newWorkspace(t)
	w.writeScan(func(_, y, _ int) byte { return byte(y % 2) })
	w.write("net.csv", "u,v,dx,dy\na,b,0,0\nb,a,1,0\nb,b,0,1\n")
	const image, network = `"voxels" "x%d" {; file = "scan.raw"; shape = [5, 6, 7]; dtype = "uint8"; `, `"edge_list" "x%d" {; file = "net.csv"; `
	var study string
	var phrases []string
	for block, phrase := range map[string]string{
		image + `terminals = "bars"; periodic = [0]`:                  "Axis 0 runs between the bars",
		image + `terminals = "wrap"; periodic = [1]`:                  "Axis 0 must be periodic",
		image + `terminals = "none"; axis = 1`:                        "Axis has no meaning",
		image + `terminals = "wrap"; contacts = "unit"`:               "there are no bars",
		network + `terminals = "wrap"; columns = [1, 2]`:              `windings = ["dx", "dy", "dz"]`,
		network + `terminals = "none"; source = "a"`:                  "Under none a network has no source",
		network + `windings = [3, 4]; terminals = "wrap"; target = 1`: "Under wrap a network has no source",
		network + `windings = ["dy", "dx"]`:                           `The node "b" is bonded to its own image`,
	} {
		study += fmt.Sprintf(`lattice `+block+`; samples = 1; }; engine "clusters" "x%[1]d" {; input = lattice.x%[1]d; p = 1; };`, len(phrases))
		phrases = append(phrases, phrase)
	}
	w.write("study.hcl", strings.ReplaceAll(study, ";", "\n"))
	w.start("validate", "study.hcl").expect(exit.Usage, phrases...)
}
