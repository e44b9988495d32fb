import numpy as np
import percolate_plugin as pp


def plan(params):
    def cell(size):
        square = pp.hypercubic((size, size))
        square.site_values = {"mass": 2.0 * np.arange(size * size)}
        square.bond_values = {"length": 0.5 + np.arange(2 * size * (size + 1))}
        return square

    sizes = [(size, size * size, 2 * size * size) for size in params.sizes]
    return pp.Plan(sizes, dimension=2, cell=cell, site_values=["mass"], bond_values=["length"])


def measure(params, sample):
    wires = {"bond": sample.bonds["bond"], "length": sample.bonds["value_length"]}
    marks = [{"mass": mass} for mass in sample.sites["value_mass"][:2]] + [{"note": "end"}]
    return {"wires": wires, "marks": marks} if sample.spans else {}


def reduce(params, inputs, streams):
    return {"total": [{"length": sum(sum(batch["length"].to_pylist()) for batch in streams[0])}]}


tables = {"wires": {"bond": "int64", "length": "float64"}, "marks": {"mass": "float64", "note": "string"}}
pp.serve(
    pp.Lattice("wires", "", 1, plan, [pp.Param("sizes", "list(int)", role="budget")]),
    pp.Observable(
        "wire_list", "", 1,
        measure=pp.Measure(measure, {}, {"bonds": ["bond", "values"], "sites": ["value_mass"]}, tables=tables),
        tables={"total": {"length": "float64"}},
        reads=lambda params, inputs: [{"measured": True, "table": "wires"}],
        reduce=reduce,
    ),
)
