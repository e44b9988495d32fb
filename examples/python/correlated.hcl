# Site percolation with correlated weights, made in NumPy. The stronger the
# correlations, the nearer the occupied fraction at the threshold comes to 1/2.
variable "python" { default = "python3" }
variable "sizes" { default = [12, 16, 24, 32, 48] }
variable "samples" { default = 300 }
variable "decay" { default = 0.5 }

plugin "correlated" {
  command = [var.python, "correlated.py"]
}

lattice "correlated" "field" {
  decay   = var.decay
  sizes   = var.sizes
  samples = var.samples
}

engine "matching" "field" { input = lattice.field }

observable "backbone_fit" "db" { input = engine.field }
