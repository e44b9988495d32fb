# The exponents of the backbone in two to five dimensions, as well as an hour on
# two cores can give them. Clusters grow from a seed, so no time goes on a box
# round them. Site and bond dilution share their exponents, and often near them
# from opposite sides, so they are fitted jointly. The results take 4.5 GB.
#
#   percolate run examples/records.hcl
#   percolate run examples/records.hcl --var effort=0.02
#
# docs/results.md has the exponents. They take 95 minutes of CPU, and the statistical
# part of d_b's error is 0.0011, 0.0024, 0.0042 and 0.0036 in 2D to 5D.

variable "effort" { default = 1 } # scales every number of samples
variable "seed" { default = 1 }

locals {
  dimensions = { "2d" = 2, "3d" = 3, "4d" = 4, "5d" = 5 }
  dilutions  = ["site", "bond"]
  series = {
    for pair in setproduct(keys(local.dimensions), local.dilutions) :
    join("_", pair) => { d = local.dimensions[pair[0]], dilution = pair[1] }
  }

  # Steps along the cluster. Large sizes have small corrections, and small ones,
  # which are cheap, show what those are.
  sizes = [4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512, 724, 1024, 1448, 2048]

  # Each exponent, and the column whose mean goes as that power of the radius.
  exponents = { d_b = "pair_backbone_bonds", inv_nu = "pair_red_bonds", d_f = "cluster_sites", d_min = "L" }
}

lattice "hypercubic" "grown" {
  for_each  = local.series
  dimension = each.value.d
  dilution  = each.value.dilution
  terminals = "seed"
  sizes     = local.sizes
  samples   = [for L in local.sizes : ceil(var.effort * min(1e6, 5000 * pow(2048 / L, 1.5)))]
  seed      = var.seed
}

engine "matching" "grown" {
  for_each = local.series
  input    = lattice.grown[each.key]
  p        = critical_p("hypercubic", each.value.d, each.value.dilution)
}

observable "scaling_fit" "joint" {
  for_each = {
    for pair in setproduct(keys(local.dimensions), keys(local.exponents)) :
    join("_", pair) => { space = pair[0], name = pair[1] }
  }
  inputs = [for dilution in local.dilutions : engine.grown["${each.value.space}_${dilution}"]]
  column = local.exponents[each.value.name]
  name   = each.value.name

  # No correction is known that is slower than this in two to five dimensions.
  min_omega = 0.7
}
