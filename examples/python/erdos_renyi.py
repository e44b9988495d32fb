"""Erdős–Rényi random graphs, whose bonds' weights make an engine's p the mean degree."""

from types import SimpleNamespace

import numpy as np
import percolate_plugin as pp


def plan(params: SimpleNamespace) -> pp.Plan:
    max_degree: float = params.max_degree
    if max_degree == 0:
        raise pp.Problem("max_degree", "a graph of mean degree 0 has no bonds", "give the largest p that an engine will ask for")
    if any(max_degree > nodes - 1 for nodes in params.sizes):
        raise pp.Problem("sizes", f"a graph of {min(params.sizes)} nodes cannot reach mean degree {max_degree}", "use larger sizes")

    def random_graph(nodes: int, rng: np.random.Generator) -> pp.Graph:
        # Each pair has a weight uniform on [0, nodes - 1), so those below c are G(nodes, c / (nodes - 1)).
        # Only the pairs below max_degree are drawn.
        pairs = nodes * (nodes - 1) // 2
        bonds = rng.binomial(pairs, max_degree / (nodes - 1))
        # With the nodes on a ring, a pair is one node and the gap to the other, the short way round.
        gap, u = np.divmod(rng.choice(pairs, bonds, replace=False), nodes)
        return pp.Graph(nodes, u, (u + gap + 1) % nodes, weights=max_degree * rng.random(bonds))

    return pp.Plan(sizes=[(nodes, nodes, round(nodes * max_degree / 2)) for nodes in params.sizes], dilution="bond", terminals="none",
                   random_graph=random_graph, own_weights=True, max_p=max_degree)


pp.serve(pp.Lattice(
    name="erdos_renyi",
    help="A random graph for each sample, in which every pair of nodes is as likely to be joined. An engine's p is the mean degree.",
    version=1,
    params=[
        pp.Param("sizes", "list(int)", "the numbers of nodes", min=2, role="budget"),
        pp.Param("max_degree", "number", "the largest mean degree that an engine can ask for", default=3, min=0),
    ],
    plan=plan,
))
