variable "fault" { default = "" }
variable "random" { default = false }

plugin "chain" { command = ["python3", "chain.py"] }
plugin "path" { command = ["python3", "chain.py"] }

lattice "chain" "chain" {
  fault   = var.fault
  random  = var.random
  samples = 2
}

engine "matching" "chain" { input = lattice.chain }

observable "path" "path" {
  input = engine.chain
  fault = var.fault
}
