import percolate_plugin as pp

print("this must not break the handshake")


def plan(params):
    if params.fault == "problem":
        raise pp.Problem("fault", "it is unlucky")
    weights = [5, float("nan") if params.fault == "nan" else 7, 6, 1]

    def graph(size, rng=None):
        # The mask removes site 3, a short cut between the bars.
        return pp.Graph(4, [pp.A, 0, 1, 2, pp.A, 3], [0, 1, 2, pp.B, 3, pp.B], positions=[[0], [0.5], [1], [9]],
                        mask=[True, True, True, False], labels=list("abcd"), weights=weights if rng else None)

    if params.random:
        form = {"random_graph": graph, "own_weights": True}
    else:
        form = {"graph": graph, "weights": lambda size, rng: weights}
    return pp.Plan([(3, 4, 6)], dimension=1, masked=True, positions=True, labels=True, **form)


def measure(params, sample):
    if params.fault == "raise":
        1 / (sample.sample_id - 1)
    return {"path": " ".join(sample.sites["label"]), "x": sample.sites["x0"], "largest": sample.row["threshold"]}


fault = pp.Param("fault", "string", default="")
pp.serve(
    pp.Lattice("chain", "", 1, plan, [fault, pp.Param("random", "bool")]),
    pp.Observable("path", "", 1, [fault], measure=pp.Measure(
        measure, {"path": "string", "x": "list<float64>", "largest": "float64"}, {"samples": ["threshold"], "sites": None})),
)
