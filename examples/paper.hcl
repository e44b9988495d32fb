# The experiment of Moukarzel's "A fast algorithm for backbones" (1998): site
# percolation between bus bars, in two to five dimensions, up to its largest
# sizes. It takes about 20 minutes on two cores.
#
#   percolate run examples/paper.hcl
#   percolate run examples/paper.hcl --var effort=0.1
#
# It takes 36 minutes of CPU. docs/results.md has d_b and 1/ν, and explains † in the rest, below.
# θ is the report's exponent of the CPU time of the paper's own algorithm, whose 5,538 samples
# have the same rows by both strategies.
#
#   d  p_c           accepted  1/ν from p_c  d_f        tau        1 + 1/(ν·d_b)  θ     the paper's θ
#   2  0.592761(23)  0.592746  0.752(5)      1.898(5)   1.457(9)   1.456          1.13  1.07
#   3  0.31163(3)    0.311608  1.151(23)     2.529(29)  1.604(11)  1.61           1.12  1.06
#   4  0.1969(3)     0.196886  1.48(19) †    3.0(3) †   none †     1.736          1.04  1.05
#   5  0.1407(10)    0.140796  none †        none †     none †     1.862          1.06  1.05

variable "effort" { default = 1 } # scales every number of samples
variable "seed" { default = 1 }

locals {
  # The largest size gets `samples`, and a size k times smaller k^taper times as
  # many, up to two million. Small sizes are cheap, and pin down the corrections.
  studies = {
    "2d" = { d = 2, samples = 1200, taper = 1.3, sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256, 384, 512, 1024, 2048, 4096] }
    "3d" = { d = 3, samples = 7000, taper = 1.8, sizes = [4, 6, 8, 12, 16, 24, 32, 48, 64, 96, 128, 192, 256] }
    "4d" = { d = 4, samples = 3000, taper = 2.2, sizes = [4, 5, 6, 8, 10, 12, 16, 20, 24, 32, 44, 60] }
    "5d" = { d = 5, samples = 3600, taper = 2.5, sizes = [4, 5, 6, 7, 8, 10, 12, 14, 17, 21, 26] }
  }
}

lattice "hypercubic" "site" {
  for_each  = local.studies
  dimension = each.value.d
  dilution  = "site"
  sizes     = each.value.sizes
  seed      = var.seed
  samples = [
    for L in each.value.sizes :
    ceil(var.effort * min(2e6, each.value.samples * pow(max(each.value.sizes...) / L, each.value.taper)))
  ]
}

engine "matching" "site" {
  for_each = lattice.site
  input    = each.value
}

observable "red_bonds" "red" {
  for_each = engine.site
  input    = each.value
}

observable "blobs" "blobs" {
  for_each = engine.site
  input    = each.value
}

observable "dangling_ends" "ends" {
  for_each = engine.site
  input    = each.value
}

observable "pc_variance" "pc" {
  for_each = engine.site
  input    = each.value
}

observable "backbone_fit" "db" {
  for_each = engine.site
  input    = each.value
}

# The first few samples of each size again, by the paper's own algorithm. Its
# rows equal those above, and its timing gives the paper's exponent θ.
lattice "hypercubic" "few" {
  for_each  = local.studies
  dimension = each.value.d
  dilution  = "site"
  sizes     = each.value.sizes
  seed      = var.seed
  samples   = [for L in each.value.sizes : ceil(var.effort * min(200, 3 + 2e6 / pow(L, each.value.d)))]
}

engine "matching" "incremental" {
  for_each = lattice.few
  input    = each.value
  strategy = "incremental"
}
