"""A square torus as a list of bonds, and a measure that checks an engine's tables of clusters against each other."""

import numpy as np
import percolate_plugin as pp


def plan(params):
    def graph(n):
        x, y = np.divmod(np.arange(n * n), n)
        none = np.zeros(n * n, int)
        return pp.Graph(n * n, np.tile(x * n + y, 2), np.concatenate([(x + 1) % n * n + y, x * n + (y + 1) % n]),
                        winding=np.concatenate([(x + 1) // n, none]), side_windings=[np.concatenate([none, (y + 1) // n])])

    return pp.Plan(sizes=[(n, n * n, 2 * n * n) for n in params.sizes], dimension=2, terminals="none", graph=graph, windings=params.axes)


def measure(params, sample):
    sites = sample.clusters["sites"]
    assert np.array_equal(np.bincount(sample.sites["cluster"]), sites)
    assert np.array_equal(np.repeat(sample.sizes["sites"], sample.sizes["clusters"]), np.sort(sites))
    return {"clusters": len(sites), "wrapped": np.bitwise_or.reduce(sample.clusters["wrapped"]), "spans": sample.spans}


pp.serve(
    pp.Lattice("torus", "", 1, plan, [pp.Param("sizes", "list(int)", min=3, role="budget"), pp.Param("axes", "int", default=2)]),
    pp.Observable("census", "", 1, engines=["clusters"], measure=pp.Measure(
        measure, columns={"clusters": "int64", "wrapped": "int64", "spans": "bool"},
        reads={"clusters": None, "sizes": None, "sites": ["cluster"]})),
)
