"""The twin of the plugins in currents_test.go."""

import numpy as np
import percolate_plugin as pp


def conductances(count: int) -> dict:
    number = np.arange(count)
    return {"conductance": np.where(number % 7 == 3, 0, 1 + number * number % 101 / 8)}


def cell(size: int) -> pp.Cell:
    square = pp.hypercubic((size, size))
    square.bond_values = conductances(2 * size * (size + 1))
    return square


def graph(size: int, _rng: object = None) -> pp.Graph:
    site = np.arange(size * size)
    u = np.concatenate([site[:-1], site[:-size], np.full(size, pp.A), site[-size:]])
    v = np.concatenate([site[1:], site[size:], site[:size], np.full(size, pp.B)])
    return pp.Graph(size * size, u, v, bond_values=conductances(len(u)))


def plan(params) -> pp.Plan:
    sizes = [(size, size * size, 2 * size * size) for size in params.sizes]
    form = {params.form: cell if params.form == "cell" else graph}
    return pp.Plan(sizes, dimension=2, dilution="bond", bond_values=["conductance"], **form)


def reduce(params, inputs, streams) -> dict:
    inflow = 0.0
    for batch in streams[0]:
        u, v, current = (batch[name].to_numpy() for name in ("u", "v", "current"))
        inflow += current[u == pp.A].sum() - current[v == pp.A].sum()
    return {"total": [{"inflow": inflow}]}


form = pp.Param("form", "string", default="cell", choices=["cell", "graph", "random_graph"])
pp.serve(
    pp.Lattice("resistors", "", 1, plan, [pp.Param("sizes", "list(int)", role="budget"), form]),
    pp.Observable("inflow", "", 1, tables={"total": {"inflow": "float64"}}, reduce=reduce),
)
