# How the current spreads over the critical backbone in two dimensions. Its
# moments M_q grow as L^x_q, where x_0 is d_b, x_2 is t/ν, and x_q falls towards
# 1/ν as q rises.
#
#   percolate run examples/currents.hcl

# At the smallest size. Larger sizes cost more, and get fewer.
variable "samples" { default = 10000 }

locals {
  sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64, 128, 256]
}

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "bond"
  sizes     = local.sizes
  samples   = [for size in local.sizes : ceil(var.samples * 4 / size)]
}

engine "matching" "square" { input = lattice.square }

observable "currents" "moments" { input = engine.square }
