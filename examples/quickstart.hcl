# The experiment of Moukarzel's "A fast algorithm for backbones", in small:
# occupy the sites of a square lattice until two bus bars connect, and see how
# the parts of the spanning cluster grow with its size.
#
#   percolate run examples/quickstart.hcl
#
# Exactly, 1/ν = 3/4, d_b = 1.6433... and d_f = 91/48. Run it again with
# --var samples=100000, and only the new samples are made.

variable "samples" { default = 20000 }
variable "seed" { default = 1 }

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "site"
  sizes     = [8, 12, 16, 24, 32, 48, 64, 128]
  samples   = var.samples
  seed      = var.seed
}

engine "matching" "square" {
  input = lattice.square
}

observable "red_bonds" "red" { input = engine.square }
observable "blobs" "blobs" { input = engine.square }
observable "dangling_ends" "ends" { input = engine.square }
observable "pc_variance" "pc" { input = engine.square }
observable "backbone_fit" "db" { input = engine.square }
