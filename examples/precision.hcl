# The backbone's dimension in two to five dimensions, on tori, in an hour on two
# cores. A torus has no surface, so its corrections to scaling are small; site and
# bond dilution share their exponents, so they are fitted jointly. records.hcl is
# more precise, but this needs no known threshold.
#
#   percolate run examples/precision.hcl
#   percolate run examples/precision.hcl --var effort=0.1
#
# docs/results.md has the exponents. They take 124 minutes of CPU.

variable "effort" { default = 1 } # scales every number of samples
variable "seed" { default = 1 }

locals {
  # The largest size gets `samples`, and a size k times smaller k^taper times as
  # many, up to two million. Small sizes are cheap, and pin down the corrections.
  studies = {
    "2d" = { d = 2, samples = 6500, taper = 1.3, sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 768, 1024] }
    "3d" = { d = 3, samples = 10000, taper = 1.7, sizes = [4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 40, 48, 64, 96, 128] }
    "4d" = { d = 4, samples = 8500, taper = 2.2, sizes = [4, 5, 6, 7, 8, 10, 12, 14, 16, 20, 24, 32, 40] }
    "5d" = { d = 5, samples = 6000, taper = 2.6, sizes = [4, 5, 6, 7, 8, 9, 10, 12, 14, 16, 20] }
  }
  dilutions = ["site", "bond"]
}

lattice "hypercubic" "torus" {
  for_each = {
    for pair in setproduct(keys(local.studies), local.dilutions) :
    join("_", pair) => merge(local.studies[pair[0]], { dilution = pair[1] })
  }
  dimension = each.value.d
  dilution  = each.value.dilution
  terminals = "wrap"
  sizes     = each.value.sizes
  seed      = var.seed
  samples = [
    for L in each.value.sizes :
    ceil(var.effort * min(2e6, each.value.samples * pow(max(each.value.sizes...) / L, each.value.taper)))
  ]
}

engine "matching" "torus" {
  for_each = lattice.torus
  input    = each.value
}

# The results.
observable "scaling_fit" "db" {
  for_each = local.studies
  inputs   = [for dilution in local.dilutions : engine.torus["${each.key}_${dilution}"]]
  column   = "backbone_bonds"
  name     = "d_b"
}

observable "scaling_fit" "red" {
  for_each = local.studies
  inputs   = [for dilution in local.dilutions : engine.torus["${each.key}_${dilution}"]]
  column   = "red_bonds"
  name     = "inv_nu"
}

# Each dilution alone, to see that the two agree.
observable "backbone_fit" "alone" {
  for_each = engine.torus
  input    = each.value
}
