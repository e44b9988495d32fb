variable "axes" { default = 2 }

plugin "torus" { command = ["python3", "census.py"] }
plugin "census" { command = ["python3", "census.py"] }

lattice "torus" "listed" {
  axes    = var.axes
  sizes   = [8]
  samples = 50
}

engine "clusters" "all" {
  input = lattice.listed
  p     = [0, 0.59, 1]
}

observable "census" "checked" { input = engine.all }
