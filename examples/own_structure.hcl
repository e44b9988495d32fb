# Your own network and image as lattices.
#
#   percolate run examples/own_structure.hcl

variable "samples" { default = 200 }

# Opening the pipes from the widest down finds the bottleneck: the threshold is
# minus the radius of the narrowest pipe on the widest path.
lattice "edge_list" "pipes" {
  file    = "data/network.csv"
  source  = "inlet"
  target  = "outlet"
  weights = "radius"
  order   = "falling"
  samples = 1
}

engine "matching" "widest" { input = lattice.pipes }

# Occupying the film's white pixels at random finds how many it can lose.
lattice "voxels" "film" {
  file    = "data/film.png"
  axis    = 1
  samples = var.samples
}

engine "matching" "diluted" { input = lattice.film }
