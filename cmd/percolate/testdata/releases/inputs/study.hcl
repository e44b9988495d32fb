# The pipeline of the results folder that each release leaves behind.
variable "samples" { default = 6 }

lattice "hypercubic" "bars" {
  dimension = 2
  sizes     = [4, 6, 9]
  samples   = var.samples
  seed      = 11
}
engine "matching" "bars" {
  input = lattice.bars
  store = ["blobs", "bonds", "sites"]
}
observable "conductance" "g" { input = engine.bars }
observable "backbone_fit" "db" { input = engine.bars }

lattice "hypercubic" "wrap" {
  for_each  = ["site", "bond"]
  dimension = 3
  dilution  = each.value
  terminals = "wrap"
  generator = each.value == "site" ? "aes" : "philox"
  sizes     = [3, 5]
  samples   = var.samples
}
engine "matching" "wrap" {
  for_each = lattice.wrap
  input    = each.value
  store    = ["bonds"]
}

lattice "kagome" "sweep" {
  dilution = "bond"
  sizes    = [4, 6]
  samples  = var.samples
}
engine "matching" "sweep" {
  input    = lattice.sweep
  strategy = "incremental"
  p        = [0.3, 0.55, 0.8]
}
observable "shortest_path" "sweep" { input = engine.sweep }

lattice "edge_list" "network" {
  file    = "examples/data/network.csv"
  source  = "inlet"
  target  = "outlet"
  samples = var.samples
}
engine "matching" "network" {
  input = lattice.network
  store = ["bonds", "sites"]
}

lattice "voxels" "film" {
  file    = "examples/data/film.png"
  axis    = 1
  samples = var.samples
}
engine "matching" "film" { input = lattice.film }

lattice "sticks" "film_of_sticks" {
  sizes   = [4]
  samples = var.samples
}
engine "matching" "sticks" { input = lattice.film_of_sticks }
