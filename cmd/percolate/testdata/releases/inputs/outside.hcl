# Both outside plugins serve a lattice and an observable of these names.
variable "command" { type = list(string) }

plugin "ladder" { command = var.command }
plugin "totals" {
  command = var.command
  timeout = "5m"
}

lattice "ladder" "x" {
  sizes   = [3, 8]
  samples = 12
}
engine "matching" "threshold" { input = lattice.x }
engine "matching" "sweep" {
  input = lattice.x
  p     = [0.1, 0.9]
}
observable "totals" "threshold" { input = engine.threshold }
observable "totals" "sweep" { input = engine.sweep }
