# The sheet resistance of a nanowire film against its density, with and without
# the resistance of the wires themselves. The report has a figure for each.
#
#   percolate run examples/nanowires.hcl --out results/nanowires
#   percolate export results/nanowires observable.film.summary
#
# The unit of length is a wire's mean length, so a density counts wires on a
# square of that side. Resistances are in ohms, and so is the result, per square.

variable "samples" { default = 30 }

lattice "sticks" "film" {
  for_each            = { perfect_wires = 0, real_wires = 200 }
  length_spread       = 0.3
  junction_resistance = 200
  wire_resistance     = each.value # of a unit length
  max_density         = 20
  sizes               = [16]
  samples             = var.samples
}

engine "matching" "film" {
  for_each = lattice.film
  input    = each.value
  p        = [5.5, 6, 7, 8, 10, 12, 16, 20]
}

observable "conductance" "film" {
  for_each = engine.film
  input    = each.value
}
