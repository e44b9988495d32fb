import networkx as nx
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.parquet as pq
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from scipy import sparse

import percolatepy as pc
from percolatepy import Role

# From 5 to 0: a red bond, a blob of unequal arms, a dangling end, and a pair apart. Node 7 is alone.
EDGES = np.array([[5, 3], [1, 3], [3, 0], [1, 0], [1, 2], [6, 4]])
SIEMENS = np.array([1, 2, 1, 2, 7, 9.0])
ROLES = [Role.RED, Role.BLOB, Role.BLOB, Role.BLOB, Role.DANGLING, Role.OTHER]
CURRENTS = np.array([2, -1, 1, 1, 0, 0]) / 3
POTENTIALS = np.array([0, 1 / 6, 1 / 6, 1 / 3, np.nan, 1, np.nan])
ENDS = {"source": 5, "target": 0}
COLUMNS = {"from": EDGES[:, 0], "to": EDGES[:, 1], "g": SIEMENS}


def close(got, want):
    assert_allclose(got, want, atol=1e-6)


@pytest.mark.parametrize("data, values", [
    (np.column_stack([EDGES, SIEMENS]), 3), (EDGES, SIEMENS), (EDGES.tolist(), list(SIEMENS)), (EDGES.astype(str), SIEMENS),
    (COLUMNS, "g"), (pa.table(COLUMNS), "g"), (pl.DataFrame(COLUMNS), "g"), (pd.DataFrame(COLUMNS, index=[9, 8, 7, 1, 2, 3]), "g"),
    (pd.DataFrame(COLUMNS).set_index(["from", "to"]), "g"), (pd.DataFrame(COLUMNS).to_records(index=False), "g"),
    (pd.DataFrame(COLUMNS).set_index(["from", "to"]).g, "g"),
    (pd.DataFrame(COLUMNS).assign(remark=[1, "a", None, (), {}, 2.0]), "g"), ("in.parquet", "g"),
])
def test_lists_of_bonds(command, data, values):
    pq.write_table(pa.table(COLUMNS), "in.parquet")
    want = command("transport in.parquet --source 5 --target 0 --conductances g --current c.parquet")
    got = pc.transport(data, conductances=values, **ENDS)
    assert got.to_dict() == want and got.bonds.equals(pq.read_table("c.parquet"))
    close(got.currents, CURRENTS)
    assert_array_equal(got.nodes, range(7))
    close(got.potentials, POTENTIALS)


def test_roles_and_labels(command):
    np.save("in.npy", EDGES)
    for data in EDGES, EDGES.T:
        got = pc.backbone(data, **ENDS)
        assert got.to_dict() == command("backbone in.npy --source 5 --target 0")
        assert_array_equal(got.roles, ROLES)
    got = pc.clusters(EDGES, network=True)
    assert got.to_dict() == command("clusters in.npy --network")
    assert_array_equal(got.labels, [1, 1, 1, 1, 2, 1, 2])


def test_names():
    got = pc.transport([("in, left", "a", 100), ("a", "out", 300)], source="in, left", target=["out"], resistances=3)
    assert list(got.nodes) == ["in, left", "a", "out"]
    close(got.potentials, [1, 0.75, 0])


def test_tuples_are_rows_whose_weights_are_noted():
    assert pc.backbone([((0, 0), (0, 1)), ((0, 1), "x")], source="(0, 0)", target="x").red_bonds == 2
    for weight in 1.5, {"weight": 1.5}:
        with pytest.warns(pc.PercolateWarning, match="unit resistor"):
            assert pc.transport([("a", "b", weight), ("b", "c", weight)], source="a", target="c").resistance == 2


def test_labels_that_are_numbers():
    frame = pd.DataFrame([[0, 1, 2.0, 10.0], [1, 2, 2.0, 10.0]])
    assert pc.transport(frame, source=0, target=2, conductances="3").conductance == 5
    with pytest.raises(pc.UsageError, match='write "3"'):
        pc.transport(frame, source=0, target=2, conductances=3)


def test_merged_rows_keep_their_places():
    rows = [0, 1, 0, 2, 3, 1, 4, 5]
    edges, signs = EDGES[rows], np.array([1, 1, -1, 1, 1, 1, 1, 1])
    edges[2] = edges[2, ::-1]
    assert_array_equal(pc.backbone(edges, merge_duplicates=True, **ENDS).roles, np.take(ROLES, rows))
    close(pc.transport(edges, conductances=SIEMENS[rows], merge_duplicates=True, **ENDS).currents, CURRENTS[rows] * signs)
    with pytest.warns(pc.PercolateWarning, match="parallel bond"):
        assert pc.backbone(edges, **ENDS).roles[0] == Role.BLOB


def matrix(values, size=8):
    return sparse.coo_array((values, EDGES.T), shape=(size, size))


@pytest.mark.parametrize("convert", [
    lambda m: m, lambda m: m + m.T, lambda m: sparse.csc_matrix(m.T), sparse.lil_array, sparse.dok_array, lambda m: (m + m.T).toarray(),
])
def test_matrices(convert):
    def dense(m):
        assert sparse.issparse(m) == sparse.issparse(data)
        return sparse.csr_array(m).toarray()

    data = convert(matrix(SIEMENS))
    got = pc.transport(data, conductances="value", **ENDS)
    close(dense(got.currents), (matrix(CURRENTS) - matrix(CURRENTS).T).toarray())
    close(got.potentials, [*POTENTIALS, np.nan])
    assert_array_equal(dense(pc.backbone(convert(matrix(np.ones(6))), **ENDS).roles), (matrix(ROLES) + matrix(ROLES).T).toarray())


def test_the_bare_rows_of_a_matrix_are_clusters():
    got = pc.clusters(matrix(np.ones(6), size=100))
    assert_array_equal(got.labels, sparse.csgraph.connected_components(matrix(SIEMENS, size=100))[1] + 1)
    assert_array_equal(pc.clusters(sparse.csr_array((3, 3))).labels, [1, 2, 3])


def test_an_entry_stored_twice():
    twice = sparse.coo_array(([1, 1, 1], ([0, 0, 1], [1, 1, 2])), shape=(3, 3))
    with pytest.warns(pc.PercolateWarning, match="parallel bond"):
        assert pc.backbone(twice, source=0, target=2).roles[0, 1] == Role.BLOB
    with pytest.warns(pc.PercolateWarning, match="parallel bond"):
        close(pc.transport(twice, source=0, target=2).currents[1, 0], -2 / 3)


def test_graphs():
    name = [(0, 0), "b", 2.5, frozenset("d"), 5, (1, "f"), 0, "alone"]
    graph = nx.Graph()
    graph.add_nodes_from(name[::-1])
    graph.add_edges_from((name[u], name[v], {"weight": g, "row": [row]}) for row, ((u, v), g) in enumerate(zip(EDGES, SIEMENS, strict=True)))
    rows = [row for _, _, [row] in graph.edges(data="row")]
    signs = [1 if u == name[EDGES[row, 0]] else -1 for (u, _), row in zip(graph.edges, rows, strict=True)]
    ends = {"source": name[5], "target": name[0]}

    got = pc.transport(graph, conductances="weight", **ends)
    assert list(got.nodes) == list(graph)
    close(got.potentials, [np.nan, *POTENTIALS[::-1]])
    close(got.currents, CURRENTS[rows] * signs)
    with pytest.warns(pc.PercolateWarning, match='"weight"'):
        assert_array_equal(pc.backbone(graph, **ends).roles, np.take(ROLES, rows))
    with pytest.warns(pc.PercolateWarning, match='"weight"'):
        got = pc.clusters(graph)
    assert [set(got.nodes[got.labels == label]) for label in (1, 2, 3)] == list(nx.connected_components(graph))
    assert pc.clusters(nx.empty_graph(4)).clusters == 4


def test_multigraphs_and_windings():
    assert pc.transport(nx.MultiGraph([(0, 1), (1, 2), (1, 1)]), source=0, target=2).resistance == 2
    ring = nx.MultiDiGraph([("a", "b", {"dx": 0}), ("b", "a", {"dx": 1}), ("b", "c", {"dx": 1})])
    assert_array_equal(pc.backbone(ring, windings="dx").roles, [Role.RED, Role.RED, Role.DANGLING])
    with pytest.raises(pc.UsageError, match="undirected graph forgets"):
        pc.backbone(nx.MultiGraph(ring), windings="dx")
    with pytest.warns(pc.PercolateWarning, match="conducts both ways"):
        assert pc.backbone(nx.DiGraph([(1, 0)]), source=0, target=1).spans


def test_terminals_too_long_for_a_command_line():
    n = 150_000
    got = pc.transport(np.arange(2 * n).reshape(2, n).T, source=np.arange(float(n)), target=range(n, 2 * n), potential=False, current=False)
    assert got.conductance == pytest.approx(n)


@pytest.mark.parametrize("data, keywords, message", [
    (nx.path_graph(6), {"source": 9}, "the source 9 is no node"),
    (nx.path_graph(6), {"source": np.arange(6) < 2}, "the source .*True.* is no node"),
    (nx.path_graph(6), {"conductances": "weight"}, 'no column "weight"'),
    (nx.Graph([(5, 1, {"g": 1}), (1, 0)]), {"conductances": "g"}, "row 2"),
    (EDGES, {"source": np.arange(7) == 5}, "True or False"),
    (EDGES, {"conductances": [1, 2]}, "2 conductances for 6 bonds"),
    (EDGES.T, {"conductances": SIEMENS}, "no list of bonds"),
    (EDGES, {"conductances": -SIEMENS}, "row 1.*negative"),
    (EDGES, {"conductances": dict(enumerate(SIEMENS))}, "type dict"),
    (pd.DataFrame(COLUMNS).to_dict(), {}, "type dict"),
    (pd.DataFrame(COLUMNS)[::-1], {"conductances": pd.Series(SIEMENS)}, "another index"),
    ({"u": pd.Series([5, 1]), "v": pd.Series([1, 0], index=[1, 0])}, {}, "another index"),
    (matrix(SIEMENS), {"conductances": SIEMENS}, '"value"'),
    (pd.DataFrame({"u": [5, None], "v": [0, 1]}), {}, "row 2.*missing"),
    ({"u": [5], "v": [0, 1]}, {}, "u has 1, v has 2"),
])
def test_mistakes(data, keywords, message):
    with pytest.raises(pc.PercolateError, match=message):
        pc.transport(data, **ENDS | keywords)
