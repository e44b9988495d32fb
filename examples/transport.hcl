# Transport along the critical backbone in two dimensions: its conductance as a
# network of unit resistors falls as L^(-t/ν), with t/ν about 0.98, and its
# shortest path grows as L^d_min, with d_min about 1.13.
#
#   percolate run examples/transport.hcl

variable "samples" { default = 2000 }

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "site"
  sizes     = [6, 8, 12, 16, 24, 32, 48, 64, 96]
  samples   = var.samples
  seed      = 1
}

engine "matching" "square" {
  input = lattice.square
}

observable "conductance" "g" { input = engine.square }
observable "shortest_path" "path" { input = engine.square }
