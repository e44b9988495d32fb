# The backbone of the first cycle to wind round a torus. With no bus bars and no
# surface, d_b is close to its limit even at small sizes: here, in four
# dimensions, about 1.98.
#
#   percolate run examples/wrap.hcl

variable "samples" { default = 5000 }

lattice "hypercubic" "torus" {
  dimension = 4
  dilution  = "bond"
  terminals = "wrap"
  sizes     = [4, 5, 6, 8, 10, 12]
  samples   = var.samples
  seed      = 1
}

engine "matching" "torus" {
  input = lattice.torus
}

observable "red_bonds" "red" { input = engine.torus }
observable "backbone_fit" "db" { input = engine.torus }
