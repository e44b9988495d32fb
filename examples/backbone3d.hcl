# The backbone's dimension in three dimensions, from twelve series that should
# share it: three lattices, site and bond dilution, and two generators of random
# weights. It takes about 5 minutes on two cores.
#
#   percolate run examples/backbone3d.hcl
#   percolate run examples/backbone3d.hcl --var effort=0.1
#
# It takes 8 minutes of CPU. The joint d_b = 1.878(4) lies 1.6 errors above the paper's. It agrees
# with records.hcl, whose samples are independent, and with precision.hcl, which shares some. By series:
#
#   cubic 1.873(9), bcc 1.884(6), fcc 1.876(8)
#   site 1.882(12), bond 1.870(5)
#   aes 1.877(6), philox 1.877(8)

variable "effort" { default = 1 } # scales every number of samples
variable "seed" { default = 1 }

locals {
  # Sizes count cubic cells, of 1, 2 and 4 sites. The largest gets `samples`, and
  # one k times smaller k^1.7 times as many. Each lattice takes a third of the time.
  studies = {
    cubic = { samples = 1000, sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96] }
    bcc   = { samples = 1600, sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64] }
    fcc   = { samples = 1450, sizes = [4, 6, 8, 12, 16, 24, 32, 48] }
  }
  samples = {
    for name, study in local.studies :
    name => [for L in study.sizes : ceil(var.effort * study.samples * pow(max(study.sizes...) / L, 1.7))]
  }
  variants = {
    site_aes    = { dilution = "site", generator = "aes" }
    bond_aes    = { dilution = "bond", generator = "aes" }
    site_philox = { dilution = "site", generator = "philox" }
    bond_philox = { dilution = "bond", generator = "philox" }
  }
}

lattice "hypercubic" "cubic" {
  for_each  = local.variants
  dimension = 3
  dilution  = each.value.dilution
  generator = each.value.generator
  terminals = "wrap"
  sizes     = local.studies.cubic.sizes
  samples   = local.samples.cubic
  seed      = var.seed
}

lattice "bcc" "bcc" {
  for_each  = local.variants
  dilution  = each.value.dilution
  generator = each.value.generator
  terminals = "wrap"
  sizes     = local.studies.bcc.sizes
  samples   = local.samples.bcc
  seed      = var.seed
}

lattice "fcc" "fcc" {
  for_each  = local.variants
  dilution  = each.value.dilution
  generator = each.value.generator
  terminals = "wrap"
  sizes     = local.studies.fcc.sizes
  samples   = local.samples.fcc
  seed      = var.seed
}

engine "matching" "torus" {
  for_each = merge(
    { for variant, torus in lattice.cubic : "cubic_${variant}" => torus },
    { for variant, torus in lattice.bcc : "bcc_${variant}" => torus },
    { for variant, torus in lattice.fcc : "fcc_${variant}" => torus },
  )
  input = each.value
}

# The result.
observable "scaling_fit" "db" {
  inputs = values(engine.torus)
  column = "backbone_bonds"
  name   = "d_b"
}

# The series of each lattice, dilution and generator apart, to see that they agree.
observable "scaling_fit" "only" {
  for_each = ["cubic", "bcc", "fcc", "site", "bond", "aes", "philox"]
  inputs   = [for key, series in engine.torus : series if contains(split("_", key), each.key)]
  column   = "backbone_bonds"
  name     = "d_b"
}
