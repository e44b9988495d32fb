"""Uses every part of the protocol that a unit cell and an observable can."""

import numpy as np
import percolate_plugin as sdk


def plan(params):
    def cell(size):
        bonds = [(0, 0, (1, 0)), (0, 0, (0, 1))]
        return sdk.Cell((size, 2), (False, False), bonds, labels=[f"s{site}" for site in range(2 * size)])

    def weights(size, rng):
        # Unlike its distributions, NumPy's raw bits are the same in every version.
        return (rng.bit_generator.random_raw(2 * size) >> np.uint64(11)) / 2**53

    sizes = [(size, 2 * size, 4 * size) for size in params.sizes]
    return sdk.Plan(sizes, dimension=2, cell=cell, weights=weights, uniform=True, labels=True)


def measure(params, sample):
    seen = [sample.L, sample.sample_id, sample.p, sample.spans, sample.row["threshold"]]
    seen += [sample.blobs[name].tolist() for name in ("blob", "bonds", "sites")]
    seen += [sample.bonds[name].tolist() for name in ("u", "v", "weight", "winding", "role", "blob")]
    seen += [sample.sites[name].tolist() for name in ("site", "role", "x0", "x1", "label")]
    return {"step": sample.row["step"], "seen": str(seen)}


def reduce(params, inputs, streams):
    steps = [sum(sum(batch["step"].to_pylist()) for batch in stream) for stream in streams]
    return {"total": [{"read": read, "steps": total} for read, total in enumerate(steps)]}


everything = dict.fromkeys(["samples", "blobs", "bonds", "sites"])
sdk.serve(
    sdk.Lattice("ladder", "", 1, plan, [sdk.Param("sizes", "list(int)", role="budget")]),
    sdk.Observable(
        "totals", "", 1,
        measure=sdk.Measure(measure, {"step": "int64", "seen": "string"}, everything),
        tables={"total": {"read": "int64", "steps": "int64"}},
        reads=lambda params, inputs: [{}, {"measured": True}],
        reduce=reduce,
    ),
)
