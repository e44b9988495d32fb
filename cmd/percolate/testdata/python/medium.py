import numpy as np
import percolate_plugin as pp


def plan(params):
    """Wires that each reach from bar to bar arrive at the densities 1.5, 2.5, ..."""

    def random_graph(size, rng, stop):
        arrivals = np.arange(1.5, stop)
        wires = np.arange(len(arrivals))
        return pp.Graph(
            len(wires), np.r_[wires, wires], np.repeat([pp.A, pp.B], len(wires)), weights=arrivals, sides=[size, 3 * size],
            positions=np.c_[np.full(len(wires), size / 2), arrivals], site_values={"span_0": np.full(len(wires), size + rng.random())},
        )

    return pp.Plan(
        [(2, 10, 20)], dimension=2, random_graph=random_graph, own_weights=True, positions=True, site_values=["span_0"],
        max_p=6, stops=[(1, 1, 1), (3, 3, 3), (6, 6, 6)], exact=params.exact, unkeyed=["exact"], bodies=True, box=[1, 3], mean_volume=0.125,
    )


pp.serve(pp.Lattice("medium", "", 1, plan, [pp.Param("exact", "bool", default=False)]))
