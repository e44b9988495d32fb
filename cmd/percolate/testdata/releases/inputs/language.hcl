# Every block, attribute and function of the language that the other pipelines lack.
variable "word" {
  description = "Any text."
  type        = string
  default     = " a,b "
}

locals {
  numbers = [
    abs(-1), ceil(1.5), floor(1.5), round(1.25, 1), exp(1), log(8, 2), pow(2, 3), sqrt(4), max(1, 2), min(1, 2), sum([1, 2]),
    range(1, 5, 2), linspace(0, 1, 3), geomspace(1, 4, 3),
  ]
  lists = [
    coalesce(null, 1), concat([1], [2]), contains([1], 1), distinct([1, 1]), element([1], 0), flatten([[1]]), keys({ a = 1 }),
    length([1]), lookup({ a = 1 }, "a", 0), merge({ a = 1 }, { b = 2 }), reverse([1, 2]), setproduct([1], [2]),
    slice([1, 2], 0, 1), sort([2, 1]), values({ a = 1 }), zipmap(["a"], [1]),
  ]
  texts = [
    format("%d", 1), join(",", ["a"]), lower("A"), replace("a", "a", "b"), split(",", var.word), substr("ab", 0, 1),
    trimspace(var.word), upper("a"),
  ]
  conversions = [can(1), try(1), tobool("true"), tolist([1]), tomap({ a = 1 }), tonumber("1"), toset([1]), tostring(1)]
}

plugin "unused" {
  command = ["unused"]
  sha256  = "0000000000000000000000000000000000000000000000000000000000000000"
}

lattice "hypercubic" "x" {
  for_each  = { small = 4, large = 8 }
  dimension = 2
  sizes     = [each.value, 16]
  samples   = [2, length(each.key)]
}
engine "matching" "x" {
  for_each = lattice.x
  input    = each.value
  strategy = each.key == "small" ? "auto" : "frontier"
}
observable "scaling_fit" "joint" {
  inputs = engine.x
  column = "backbone_bonds"
}

slurm {
  partition = "long"
  account   = "physics"
  shards    = 4
  cpus      = 2
  memory    = "1G"
  time      = "1h"
}
