variable "samples" { default = 40 }

plugin "square" { command = ["python3", "grown.py"] }
plugin "shell" { command = ["python3", "grown.py"] }
plugin "total" { command = ["python3", "grown.py"] }

lattice "square" "square" {
  sizes   = [4, 8, 16, 32]
  samples = var.samples
}

engine "matching" "square" {
  input = lattice.square
  p     = 1
}

observable "shell" "shell" { input = engine.square }
observable "total" "total" { input = observable.shell }

observable "scaling_fit" "fit" {
  input  = observable.shell
  column = "shell"
}
