# The thresholds of overlapping spheres and discs of unit diameter.
#
#   percolate run examples/spheres.hcl
#   percolate run examples/spheres.hcl --var dimension=2 --out results/discs
#
# Here p_c is a number density. The accepted values are 0.65296 and 1.43633.

variable "dimension" { default = 3 }
variable "samples" { default = 4000 }

locals {
  discs  = var.dimension == 2
  shares = local.discs ? [1, 1, 1, 0.75, 0.5, 0.25, 0.1] : [2, 1.5, 1, 0.5, 0.25, 0.1, 0.04]
}

lattice "spheres" "medium" {
  dimension = var.dimension
  terminals = "wrap"
  sizes     = local.discs ? [8, 12, 20, 32, 64, 128, 256] : [6, 9, 13, 19, 28, 42, 64]
  samples   = [for share in local.shares : ceil(share * var.samples)]
}

engine "matching" "medium" { input = lattice.medium }

# This assumes nothing.
observable "pc_variance" "pc" { input = engine.medium }

# This is sharper, as it is told the chance that a critical torus wraps, which is the same on
# every lattice: Newman and Ziff's in 2D, and that of Wang et al. (arXiv:1302.0421) in 3D.
observable "spanning_probability" "wraps" {
  input     = engine.medium
  universal = local.discs ? 0.521058 : 0.2578
}
