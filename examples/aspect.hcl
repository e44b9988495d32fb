# A strip four times as long, from bar to bar, as it is wide. Its shape changes
# the amplitudes, but not the exponents.
#
#   percolate run examples/aspect.hcl

variable "samples" { default = 10000 }

lattice "hypercubic" "strip" {
  dimension = 2
  dilution  = "site"
  aspect    = [4, 1] # size L has 4L layers of L sites
  sizes     = [8, 12, 16, 24, 32, 48, 64]
  samples   = var.samples
  seed      = 1
}

engine "matching" "strip" {
  input = lattice.strip
}

observable "red_bonds" "red" { input = engine.strip }
observable "backbone_fit" "db" { input = engine.strip }
