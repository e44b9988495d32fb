# Transport along the critical backbone in two dimensions: its conductance as a
# network of unit resistors falls as L^(-t/ν), with t/ν about 0.98, and its
# shortest path grows as L^d_min, with d_min about 1.13.
#
#   percolate run examples/transport.hcl

# At the smallest size. Larger sizes cost more, and get fewer.
variable "samples" { default = 10000 }

locals {
  # Many small sizes show the corrections, and a few large ones leave them behind.
  sizes = [4, 6, 8, 12, 16, 24, 32, 64, 256, 1024]
}

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "site"
  sizes     = local.sizes
  samples   = [for size in local.sizes : ceil(var.samples * 4 / size)]
  seed      = 1
}

engine "matching" "square" {
  input = lattice.square
}

observable "conductance" "g" { input = engine.square }
observable "shortest_path" "path" { input = engine.square }
