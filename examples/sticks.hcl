# A nanowire film: sticks of unit length fall on a square until they join two
# electrodes.
#
#   percolate run examples/sticks.hcl
#
# Here p_c is a density. The accepted value is 5.63729 sticks per unit area.

variable "samples" { default = 2000 }

lattice "sticks" "film" {
  boundary = "open"
  sizes    = [4, 6, 8, 12, 16, 24]
  samples  = var.samples
}

engine "matching" "film" {
  input = lattice.film
}

observable "pc_variance" "pc" { input = engine.film }
observable "backbone_fit" "db" { input = engine.film }
