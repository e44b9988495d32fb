# A composite's threshold against the aspect ratio of its rods. The report draws
# it as a number density, p_c, and as the volume fraction to weigh out.
#
#   percolate run examples/composite.hcl --out results/composite
#   percolate export results/composite observable.loading.fit
#
# The unit of length is a rod's diameter, and each box is some rods wide.

variable "samples" { default = 800 }

lattice "rods" "filler" {
  for_each     = [2, 5, 10, 20, 50, 100]
  aspect_ratio = each.value
  terminals    = "wrap"
  sizes        = [for rods in [2, 3, 4, 6, 8] : rods * (each.value + 3)]
  samples      = [for share in [1, 0.5, 0.25, 0.12, 0.06] : ceil(share * var.samples)]
}

engine "matching" "filler" {
  for_each = lattice.filler
  input    = each.value
}

# `universal` is the chance that a critical cubic torus wraps, whatever is in it (arXiv:1302.0421).
observable "spanning_probability" "loading" {
  for_each  = engine.filler
  input     = each.value
  universal = 0.2578
}
