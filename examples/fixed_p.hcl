# Every sample at the same occupation, instead of at its own threshold. Bond
# percolation on the square lattice is critical at exactly p = 1/2. A sample
# that does not span has counts of zero, and the means include it.
#
#   percolate run examples/fixed_p.hcl

variable "samples" { default = 10000 }

lattice "hypercubic" "square" {
  dimension = 2
  dilution  = "bond"
  sizes     = [8, 12, 16, 24, 32, 48, 64, 96, 128]
  samples   = var.samples
  seed      = 1
}

engine "matching" "critical" {
  input = lattice.square
  p     = 0.5
}

observable "red_bonds" "red" { input = engine.critical }
observable "backbone_fit" "db" { input = engine.critical }
