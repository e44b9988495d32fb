# The conductivity exponent t/ν in three to five dimensions, from clusters that
# grow from a seed, in about five minutes on two cores. records.hcl explains the method.
#
#   percolate run examples/conductivity.hcl
#
# The conductance goes as R^x, and t/ν is d - 2 - x. docs/results.md has the joint fits, which
# take 8 minutes of CPU. Each dilution alone gives these, and in brackets those without min_omega:
#
#   d  site                  bond
#   3  2.302(6) [2.301(11)]  2.282(10) [2.282(17)]
#   4  3.555(7) [3.563(22)]  3.561(10) [3.552(21)]
#   5  4.755(18) [4.78(5)]   4.794(7) [4.793(14)]

variable "effort" { default = 1 } # scales every number of samples
variable "seed" { default = 1 }

locals {
  dimensions = { "3d" = 3, "4d" = 4, "5d" = 5 }
  dilutions  = ["site", "bond"]
  series = {
    for pair in setproduct(keys(local.dimensions), local.dilutions) :
    join("_", pair) => { d = local.dimensions[pair[0]], dilution = pair[1] }
  }
  sizes = [4, 6, 8, 11, 16, 23, 32, 45, 64, 91, 128, 181, 256, 362, 512]
}

lattice "hypercubic" "grown" {
  for_each  = local.series
  dimension = each.value.d
  dilution  = each.value.dilution
  terminals = "seed"
  sizes     = local.sizes
  samples   = [for L in local.sizes : ceil(var.effort * min(1e5, 3000 * pow(512 / L, 1.5)))]
  seed      = var.seed
}

engine "matching" "grown" {
  for_each = local.series
  input    = lattice.grown[each.key]
  p        = critical_p("hypercubic", each.value.d, each.value.dilution)
}

observable "conductance" "g" {
  for_each  = engine.grown
  input     = each.value
  min_omega = 0.7
}

# Both dilutions jointly. The conductance goes as R^x, so t/ν = d - 2 - x.
observable "scaling_fit" "joint" {
  for_each  = local.dimensions
  inputs    = [for dilution in local.dilutions : observable.g["${each.key}_${dilution}"].samples]
  column    = "conductance"
  name      = "x"
  min_omega = 0.7
}
