"""Sends an image or a network to the command, and lays what comes back out as the input was."""

import numbers
import sys
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyarrow as pa

from . import _command, _encoding, _flags
from ._encoding import Array
from ._errors import UsageError, warn

_TERMINALS = ("source", "target")


class Structure:
    """One call on an image or a network."""

    def __init__(self, command: str, data: Any, keywords: dict[str, Any], outputs: Sequence[str]) -> None:
        self._keywords = keywords
        self.nodes: Array | None = None  # a graph's, which the command knows by their places here
        self._array: Any = None  # the input, if it is an array or a matrix
        name, stdin = (_flags.path_of(data), ()) if _flags.is_file(data) else ("-", self._encode(data))
        if command == "clusters" and _encoding.is_sparse(data):
            keywords["network"] = True
        piped = self._take_piped()
        self.reply = _command.call([command, "--json", *_flags.spell(keywords), *piped, "--", name], stdin, outputs)
        self.is_image = self.reply.network is None

    def _encode(self, data: Any) -> _encoding.Chunks:
        if _encoding.is_instance(data, "networkx", "Graph"):
            table = self._of_graph(data)
        elif _encoding.is_sparse(data):
            self._array = data
            return _encoding.encode_sparse(data)
        elif self._is_list_of_bonds(data):
            table = self._of_rows(list(zip(*data, strict=True)))
        elif (table := _encoding.as_table(data)) is None:
            array = _encoding.as_array(data)
            if array.ndim != 2 or array.dtype.kind not in "OUT" and not self._listed_values():
                return self._of_array(array)
            table = self._of_rows(array.T)
        _flags.resolve_labels(self._keywords, table.column_names)
        for name in self._listed_values():
            _encoding.check_aligned([data, self._keywords[name]])
            values = _encoding.as_column(self._keywords[name])
            if len(values) != table.num_rows:
                raise UsageError(f"there are {len(values)} {name} for {table.num_rows} bonds")
            table = table.append_column(f"the {name} given", values)
            self._keywords[name] = table.num_columns
        return _encoding.encode_table(table)

    def _listed_values(self) -> list[str]:
        return [name for name in _flags.BOND_VALUES if _flags.is_list(self._keywords.get(name))]

    def _given(self, *names: str) -> bool:
        return any(self._keywords.get(name) is not None and self._keywords[name] is not False for name in names)

    def _is_list_of_bonds(self, data: Any) -> bool:
        if not isinstance(data, list) or not self._given(*_TERMINALS, "windings", "network"):
            return False
        return all(isinstance(row, tuple) for row in data) and len(set(map(len, data))) == 1

    def _of_array(self, array: Array) -> _encoding.Chunks:
        numbers_axes = self._given("axis") or not isinstance(self._keywords.get("periodic", False), bool)
        if array.ndim > 3 and 1 in array.shape and numbers_axes and not self._given("channel", "time"):
            raise UsageError(f"the axes of length 1 in {array.shape} would be dropped, and the others numbered anew; squeeze the array")
        self._array = array
        return _encoding.encode_array(array)

    def _of_rows(self, columns: Sequence[Any] | Array) -> pa.Table:
        """Tuples, an array of names, and one whose bonds get values, must become a table."""
        table = _encoding.of_columns([(f"column {i + 1}", column) for i, column in enumerate(columns)])
        if not self._given("columns", "windings"):
            if table.num_columns not in (2, 3):
                raise UsageError(f"{table.shape} is no list of bonds; give a row for each, and say columns=(1, 2) if they have over 3 values")
            if table.num_columns == 3 and not self._given(*_flags.BOND_VALUES) and not pa.types.is_primitive(table[2].type):
                warn("column 3 is not used: every bond is a unit resistor")  # of numbers, the command says so
        if not self._given("columns"):
            self._keywords["columns"] = 1, 2
        return table

    def _of_graph(self, graph: Any) -> pa.Table:
        keywords = self._keywords
        if self._given("columns", "ids"):
            raise UsageError("a graph knows its nodes, and the ends of its edges; leave out columns and ids")
        if self._given("windings") and not graph.is_directed():
            raise UsageError("windings lead from an edge's first end to its second, which an undirected graph forgets; give a MultiDiGraph")
        if not self._given("windings") and graph.is_directed():
            warn("the graph is directed, but each edge is a bond that conducts both ways")
        self.nodes = np.fromiter(graph, object, len(graph))
        places = {node: place for place, node in enumerate(graph)}
        for name in _TERMINALS:
            if (given := keywords.get(name)) is not None:
                nodes = list(given) if given not in graph and _flags.is_list(given) else [given]
                for node in nodes:
                    if node not in graph or isinstance(node, bool | np.bool_) and not isinstance(self.nodes[places[node]], bool):
                        raise UsageError(f"the {name} {node!r} is no node of the graph")
                keywords[name] = [places[node] for node in nodes]
        edges = list(graph.edges(data=True))
        ends = [(f"end {end + 1}", np.array([places[edge[end]] for edge in edges], np.int64)) for end in (0, 1)]
        table = _encoding.of_columns(ends)
        for key in dict.fromkeys(key for *_, attributes in edges for key in attributes):
            values = _encoding.as_column([attributes.get(key) for *_, attributes in edges])
            table = table.append_column(str(key), values)
        keywords["columns"] = 1, 2
        return table.replace_schema_metadata({"percolate.nodes": str(len(places))})

    def _take_piped(self) -> list[_command.Piped]:
        """Takes out of the keywords what is too large for a command line."""
        piped = []
        for name in ("inlet", "outlet"):
            if (mask := self._keywords.get(name)) is not None and not _flags.is_file(mask):
                piped.append(_command.Piped(f"--{name}=", _encoding.encode_array(_encoding.as_array(self._keywords.pop(name)))))
        for name in _TERMINALS:
            if _flags.is_list(self._keywords.get(name)):
                ids = self._keywords[name] = list(self._keywords[name])
                if len(ids) > 1000 and all(isinstance(id, numbers.Real) and not isinstance(id, bool) for id in ids):
                    piped.append(_command.Piped(f"--{name}=@", ["\n".join(map(str, self._keywords.pop(name))).encode()]))
        if self._listed_values():
            raise UsageError(f"{self._listed_values()[0]} can be listed only beside a list of bonds; a matrix's are its \"value\"")
        return piped

    def by_voxel(self, image: Array) -> Array:
        """Puts back the axes of length 1 that the command drops."""
        whole = not self._given("region", "channel", "time", "shape")
        return image.reshape(self._array.shape) if whole and self._array is not None else image

    def by_node(self, table: pa.Table, column: str) -> tuple[Array, Array]:
        """Returns the nodes and their values. Ids that are numbers rise, so that those from 0 to N - 1 are indices."""
        nodes, values = np.array(table["node"]), np.array(table[column])
        if self.nodes is not None:
            return self.nodes, values
        order = slice(None) if nodes.dtype == object else np.argsort(nodes)
        return nodes[order], values[order]

    def by_bond(self, bonds: pa.Table, values: Array, directed: bool) -> Any:
        """Returns a value for each row of a list, or a matrix for a matrix. One that is directed changes sign with its bond."""
        network = self.reply.network or {}
        if network.get("matrix"):
            return values if self._array is None else self._as_matrix(np.array(bonds["u"]), np.array(bonds["v"]), values, directed)
        if "merged" not in network:
            return values
        bond = np.array(network["merged"])
        values = values[np.where(bond < 0, ~bond, bond)]
        return np.where(bond < 0, 0 - values, values) if directed else values

    def _as_matrix(self, u: Array, v: Array, values: Array, directed: bool) -> Any:
        rows, columns, values = np.append(u, v), np.append(v, u), np.append(values, 0 - values if directed else values)
        if not _encoding.is_sparse(self._array):
            dense = np.zeros(self._array.shape, values.dtype)
            dense[rows, columns] = values
            return dense
        if not directed:  # an entry that is stored twice is two bonds, whose currents add and whose roles must not
            _, first = np.unique(rows * self._array.shape[0] + columns, return_index=True)
            rows, columns, values = rows[first], columns[first], values[first]
        return sys.modules["scipy.sparse"].csr_array((values, (rows, columns)), shape=self._array.shape)
