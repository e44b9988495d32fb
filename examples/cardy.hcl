# Cardy's formula: the probability that a rectangle with open sides is crossed
# at p_c, against its aspect ratio. The report draws it beside the exact curve.
# Each rectangle has one size, so the run has no crossings from which to fit p_c.
# The curve is drawn for a 2D hypercubic lattice, or equal and isotropic sticks
# or discs, between bars, with open sides, and within 0.001% of p_c.
#
#   percolate run examples/cardy.hcl --out results/cardy
#   percolate export results/cardy observable.crossing.summary

variable "samples" { default = 2000 }

lattice "hypercubic" "rectangle" {
  for_each  = [0.25, 0.5, 0.75, 1, 1.25, 1.5, 2, 2.5, 3]
  dimension = 2
  dilution  = "bond"
  boundary  = "open"
  shape     = [128 * each.value - 1, 128] # bars round n layers are n + 1 bonds apart
  samples   = var.samples
  seed      = 100 * each.value # so that the rectangles share no random numbers
}

engine "matching" "rectangle" {
  for_each = lattice.rectangle
  input    = each.value
}

observable "spanning_probability" "crossing" {
  for_each = engine.rectangle
  input    = each.value
  p        = [critical_p("hypercubic", 2, "bond")]
}
