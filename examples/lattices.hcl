# The thresholds of six lattices, from the first cycle to wrap a torus.
#
#   percolate run examples/lattices.hcl
#   percolate run examples/lattices.hcl --var dilution=bond --out results/bond
#
# The report shows each beside its accepted value.

variable "dilution" { default = "site" }
variable "samples" { default = 4000 }

lattice "triangular" "triangular" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [6, 8, 12, 16, 24, 40, 64, 96]
  samples   = var.samples
}

lattice "honeycomb" "honeycomb" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [4, 6, 8, 12, 16, 24, 40, 64]
  samples   = var.samples
}

lattice "kagome" "kagome" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [4, 6, 8, 12, 16, 24, 40, 64]
  samples   = var.samples
}

lattice "bcc" "bcc" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [4, 5, 6, 8, 12, 16, 24]
  samples   = var.samples
}

lattice "fcc" "fcc" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [3, 4, 5, 6, 8, 12, 18]
  samples   = var.samples
}

lattice "diamond" "diamond" {
  dilution  = var.dilution
  terminals = "wrap"
  sizes     = [3, 4, 5, 6, 8, 11, 16]
  samples   = var.samples
}

engine "matching" "torus" {
  for_each = {
    triangular = lattice.triangular
    honeycomb  = lattice.honeycomb
    kagome     = lattice.kagome
    bcc        = lattice.bcc
    fcc        = lattice.fcc
    diamond    = lattice.diamond
  }
  input = each.value
}

observable "pc_variance" "pc" {
  for_each = engine.torus
  input    = each.value
}
