import percolate_plugin as pp


def plan(params):
    return pp.Plan(params.sizes, dimension=2, dilution="bond", terminals="seed", cell=lambda size: pp.hypercubic([size, size], "seed"))


def measure(params, sample):
    return {"shell": sample.row["shell_sites"], "unbounded": sample.row["lattice_bonds"] is None}


def reads(params, inputs):
    if "origin" not in inputs[0]:
        raise pp.Problem("input", "it is no observable of one engine")
    return [{"origin": True, "columns": ["attempts"]}]


def reduce(params, inputs, streams):
    attempts = sum(sum(batch["attempts"].to_pylist()) for batch in streams[0])
    return {"total": [{"engine": inputs[0]["origin"]["address"], "attempts": attempts}]}


pp.serve(
    pp.Lattice("square", "", 1, plan, [pp.Param("sizes", "list(int)", role="budget")]),
    pp.Observable("shell", "", 1, measure=pp.Measure(
        measure, {"shell": "int64", "unbounded": "bool"}, {"samples": ["shell_sites", "lattice_bonds"]})),
    pp.Observable("total", "", 1, terminals=["seed"], tables={"total": {"engine": "string", "attempts": "int64"}}, reads=reads, reduce=reduce),
)
