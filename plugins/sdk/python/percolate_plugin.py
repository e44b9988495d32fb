"""Write percolate plugins in Python. Needs NumPy, and pyarrow with Flight.

Keep this file beside yours, declare a Lattice or an Observable, and pass it to
serve(). Your functions are called from several threads at once, and must depend
on nothing but their arguments. `params` has the block's attributes as fields,
checked and with their defaults; those that were left out are None.
Each worker gets a process of its own; see serve().
"""

import dataclasses
import json
import os
import shutil
import signal
import sys
import traceback
import types
from typing import Any, Callable, Optional, Sequence

# The handshake must be the first line of the real standard output, so print()
# goes to standard error from here on.
_handshake = None
if os.environ.get("PERCOLATE_PLUGIN") == "backbone":
    _handshake = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)
    sys.stdout = sys.stderr

import numpy as np
import pyarrow as pa
import pyarrow.flight as flight

A, B = -1, -2  # the terminals, wherever a site's number is expected

_PROTOCOL = 1
_CHUNK_ROWS = 1 << 15
_TYPES = {
    "int32": pa.int32(), "int64": pa.int64(), "float64": pa.float64(), "bool": pa.bool_(), "string": pa.string(),
    "list<int64>": pa.list_(pa.int64()), "list<float64>": pa.list_(pa.float64()),
}


class Problem(Exception):
    """A mistake in a block, raised by `plan` or `reads`. It is shown at the attribute's line."""

    def __init__(self, attribute, cause, cure=""):
        super().__init__(cause)
        self.diagnostic = {"attribute": attribute, "cause": cause, "cure": cure}


@dataclasses.dataclass
class Param:
    """An attribute of a block. It is required unless it has a default, or is optional."""

    name: str
    type: str  # "int", "number", "bool", "string", "file", "list(int)" and so on
    help: str = ""
    default: Any = None  # which must never change
    optional: bool = False
    min: Optional[float] = None
    max: Optional[float] = None
    choices: Optional[Sequence[str]] = None
    role: str = "physics"  # "budget" for sizes; "setting" if it changes only a reduction


@dataclasses.dataclass
class Cell:
    """A unit cell, repeated. Cells are numbered as NumPy would, and site i of cell c is c * len(sites) + i."""

    shape: Sequence[int]
    periodic: Sequence[bool]  # per axis; axis 0 is open between bars and periodic under wrap
    bonds: Sequence[tuple]  # (from site, to site, offset of its cell along each axis)
    sites: Any = None  # each one's place, in fractions of the vectors; None for one at the origin
    vectors: Any = None  # None for unit vectors
    touch_a: Optional[Sequence[int]] = None  # the cell's sites that touch the bar; None for all
    touch_b: Optional[Sequence[int]] = None
    points: Optional[Sequence[int]] = None  # under point terminals, the two sites
    mask: Any = None  # a bool for each site: whether it exists
    labels: Any = None  # a string for each site
    site_values: Optional[dict] = None  # for each name of the plan's, a finite number for each site number
    bond_values: Optional[dict] = None  # likewise for each bond number


def hypercubic(shape, terminals="bars"):
    """Returns the cell of a hypercubic lattice with periodic sides."""
    periodic = [axis > 0 or terminals != "bars" for axis in range(len(shape))]
    return Cell(shape, periodic, [(0, 0, offset) for offset in np.eye(len(shape), dtype=int)])


@dataclasses.dataclass
class Graph:
    """A list of bonds. Bond i joins u[i] and v[i], each a site from 0, or A or B."""

    sites: int
    u: Any
    v: Any
    winding: Any = None  # under wrap, each bond's crossings of the seam from u to v
    points: Optional[Sequence[int]] = None
    positions: Any = None  # an array of shape (sites, dimension)
    periods: Any = None  # the translations under which the positions repeat
    mask: Any = None
    labels: Any = None
    weights: Any = None  # of a random graph whose plan has own_weights
    site_values: Optional[dict] = None  # as a Cell's
    bond_values: Optional[dict] = None
    side_windings: Any = None  # an array like `winding` for each of axis 1, 2, ...; see Plan.windings
    sides: Optional[Sequence[float]] = None  # for pictures: those of a box from the origin


@dataclasses.dataclass
class Plan:
    """A configured lattice, with exactly one of cell, graph and random_graph."""

    sizes: Sequence  # each L, or (L, sites, bonds), from which a graph's memory is estimated
    dimension: int = 0
    dilution: str = "site"
    terminals: str = "bars"
    cell: Optional[Callable] = None  # (size) -> Cell
    graph: Optional[Callable] = None  # (size) -> Graph
    random_graph: Optional[Callable] = None  # (size, rng) -> Graph
    weights: Optional[Callable] = None  # (size, rng) -> an array with one for each site, or bond, number
    own_weights: bool = False  # random_graph fills in Graph.weights
    uniform: bool = False  # the lattice's own weights are independent and uniform on [0, 1)
    masked: bool = False
    positions: bool = False
    labels: bool = False
    site_values: Sequence[str] = ()  # the names of the numbers that the Cell or Graph gives each site
    bond_values: Sequence[str] = ()  # and each bond, such as "conductance"
    windings: int = 0  # the axes for which a Graph gives windings, under wrap or none; under wrap at least 1 unasked
    max_p: float = 0  # unless 0, the weight beyond which the lattice leaves its elements out, which p may not exceed
    # With stops, each (p, sites, bonds), random_graph is (size, rng, stop), and makes only the elements below stop.
    stops: Sequence[Sequence[float]] = ()  # p rises to max_p; the counts are multiples of each size's
    exact: bool = False  # an element changes those before it, so stop must be the engine's p itself
    unkeyed: Sequence[str] = ()  # attributes that change results but not rng
    bodies: bool = False  # sites are drawn as solids, by the site values "radius" and "span_0", "span_1", ...
    box: Sequence[float] = ()  # of a continuous medium: each side is L times its factor, rounded
    mean_volume: float = 0  # of an element, whose weight is then a number density


@dataclasses.dataclass
class Lattice:
    name: str
    help: str
    version: int  # raise it when a sample would change
    plan: Callable  # (params) -> Plan
    params: Sequence[Param] = ()


@dataclasses.dataclass
class Measure:
    """Turns each sample, spanning or not, into a row.

    function(params, sample) returns a dict of the columns; one that it lacks is null.
    The sample has the fields L, sample_id, p (None at the threshold), spans and periods,
    and `row`, a dict of the columns read from "samples". Its blobs, bonds and sites, if
    read, map their columns' names to arrays; the blob of a bond off the blobs is -1.
    Name the column "bond" for a bond's number, "value_NAME" for a value of the lattice's,
    or "values" for all of those. Under the name of each of `tables`, the dict may hold the
    sample's rows of it: a dict of arrays, or a list of dicts.

    An engine "clusters" has the tables clusters, sizes and sites instead, and there
    `spans` says that some cycle winds round axis 0.
    """

    function: Callable
    columns: dict  # name: type, or name: (type, help)
    reads: dict = dataclasses.field(default_factory=dict)  # table: its columns, or None for all
    backbone_only: bool = False
    tables: dict = dataclasses.field(default_factory=dict)  # name: columns, with any number of rows a sample


@dataclasses.dataclass
class Observable:
    """Measures samples, or reduces rows to tables, or does both.

    reads(params, inputs) lists the reducer's streams, such as {"table": "samples",
    "columns": ["step"]}; without it, there is one of the measured rows or else of the
    input. reduce(params, inputs, streams) gets an iterator of pyarrow record batches
    for each, to be taken in order, and returns a list of dicts for each table.
    With "origin": True, a stream is of the engine behind the input.
    """

    name: str
    help: str
    version: int  # raise it when a row would change
    params: Sequence[Param] = ()
    terminals: Optional[Sequence[str]] = None  # those it supports; None for all
    measure: Optional[Measure] = None
    tables: dict = dataclasses.field(default_factory=dict)  # name: columns; "p" is dropped unless the input has p
    reads: Optional[Callable] = None
    reduce: Optional[Callable] = None
    engines: Optional[Sequence[str]] = None  # those it supports; None for "matching" if it measures, and else for all


def serve(*plugins, one_process: Optional[bool] = None):
    """Serves the plugins until the host ends, and then exits.

    The host starts the script once for each worker, so its top level and `plan` run once in each
    process. NumPy has one thread unless OMP_NUM_THREADS is set. With one_process, all workers share
    one interpreter instead. That is the default if the script, or a module beside it, imports
    threading, or if it serves both a lattice and a measure: neither a lock
    nor what the one keeps for the other would reach the other processes.
    """
    if _handshake is None:
        sys.exit(f"This is a plugin for percolate, which starts it. Try: percolate plugins check python3 {sys.argv[0]}")
    for name in (signal.SIGINT, signal.SIGTERM):  # the host needs its plugins while it saves
        signal.signal(name, signal.SIG_IGN)
    folder = os.environ["PLUGIN_UNIX_SOCKET_DIR"]
    why = _why_one_process(plugins) if one_process is None else ""
    about = {"copies": not (one_process or why), "read_only": _wrote_nothing(),
             "why_no_copies": why and f"{why}. If its functions share no state, pass one_process=False to serve(); True silences this note"}
    with _Server(f"grpc+unix://{folder}/socket", plugins, about):
        print(f"1|{_PROTOCOL}|unix|{folder}/socket|grpc", file=_handshake, flush=True)
        os.read(int(os.environ["PERCOLATE_LIFELINE_FD"]), 1)
        shutil.rmtree(folder, ignore_errors=True)
        os._exit(0)  # without waiting for calls in progress


def _module_files() -> dict:
    """Returns the path of each module that is loaded, without waking one that is lazy."""
    modules = {name: module for name, module in sys.modules.copy().items() if isinstance(module, types.ModuleType)}
    paths = {name: object.__getattribute__(module, "__dict__").get("__file__") for name, module in modules.items()}
    return {name: os.path.abspath(path) for name, path in paths.items() if isinstance(path, str) and os.path.isfile(path)}


def _wrote_nothing() -> bool:
    """Tells whether this process and its finished children are known to have written to no file. Only Linux knows."""
    try:
        with open("/proc/self/io", "rb") as io, open("/proc/self/maps", "rb") as maps:
            calls = dict(line.split() for line in io)
            return calls[b"syscr:"] != b"0" and calls[b"syscw:"] == b"0" and b" rw-s " not in maps.read()
    except (OSError, KeyError):
        return False


def _why_one_process(plugins: Sequence[Any]) -> str:
    # A reducer could never count on what the others keep, since it also runs on stored rows alone.
    if any(isinstance(plugin, Lattice) for plugin in plugins) and any(getattr(plugin, "measure", None) for plugin in plugins):
        return "it serves a lattice and a measure"
    return "it imports threading" if _uses_threading() else ""


def _uses_threading() -> bool:
    import threading  # here, or `from percolate_plugin import *` would hand it to the script

    files, own = _module_files(), ["__main__"]
    folder = os.path.dirname(os.path.realpath(files.get("__main__", "-")))
    for name, path in files.items():
        package = name.partition(".")[0]
        beside = os.path.dirname(path) == folder or path.startswith(os.path.join(folder, package, ""))
        if beside and package != __name__.partition(".")[0]:
            own.append(name)
    signs = (threading, threading.Lock, threading.RLock, threading.Semaphore, threading.BoundedSemaphore, threading.Condition)
    return any(value is sign for name in own for value in list(vars(sys.modules[name]).values()) for sign in signs)


def _json(value):
    return json.dumps(value, allow_nan=False, default=lambda array: array.tolist()).encode()


def _columns(declared):
    """Spells out {name: type or (type, help)}."""
    pairs = {name: (rest, "") if isinstance(rest, str) else rest for name, rest in declared.items()}
    return [{"name": name, "type": type, "help": help} for name, (type, help) in pairs.items()]


def _describe(plugin):
    params = [{**vars(p), "required": p.default is None and not p.optional} for p in plugin.params]
    described = {"kind": "lattice", "name": plugin.name, "help": plugin.help, "version": plugin.version, "params": params}
    if isinstance(plugin, Observable):
        tables = [{"name": name, "columns": _columns(columns)} for name, columns in plugin.tables.items()]
        described.update(kind="observable", terminals=plugin.terminals, engines=plugin.engines, tables=tables)
        if m := plugin.measure:
            described["measure"] = {"reads": m.reads, "backbone_only": m.backbone_only, "columns": _columns(m.columns)}
            described["measure"]["tables"] = [{"name": name, "columns": _columns(own)} for name, own in m.tables.items()]
            if shared := m.tables.keys() & m.columns.keys():
                raise ValueError(f"the measure of {plugin.name} has both a column and a table named {min(shared)}")
    return described


def _table(declared, rows, without=None):
    """Makes a table of dicts."""
    for row in rows:
        if not row.keys() <= declared.keys():
            raise KeyError(f"the columns {sorted(row.keys() - declared.keys())} are not declared")
    return {c["name"]: _array([row.get(c["name"]) for row in rows], c["type"], nan_is_null=True)
            for c in _columns(declared) if c["name"] != without}


def _further_rows(declared: dict, given: Any) -> pa.Table:
    """Makes a table of a dict of arrays, or of a list of dicts."""
    if not hasattr(given, "keys"):
        return pa.table(_table(declared, list(given)))
    if unknown := set(given.keys()) - declared.keys():
        raise KeyError(f"the columns {sorted(unknown)} are not declared")
    if any(isinstance(given[name], str) for name in given.keys()):
        raise TypeError("a column needs a value for each row, not one string")
    nulls = [None] * max((len(given[name]) for name in given.keys()), default=0)
    return pa.table({c["name"]: _array(given.get(c["name"], nulls), c["type"], nan_is_null=True) for c in _columns(declared)})


def _array(values, type, nan_is_null=False):
    """Converts values, and refuses to round them."""
    if type.startswith("list"):
        return pa.array(values, _TYPES[type])
    return pa.array(values, from_pandas=nan_is_null).cast(_TYPES[type])


class _Stream:
    """Carries frames: a line of JSON, and then any rows as an Arrow IPC stream."""

    def __init__(self, reader, writer):
        self.reader, self.writer = reader, writer

    def __iter__(self):
        while True:
            try:
                message = self.reader.read_chunk().app_metadata
            except StopIteration:
                return
            if message:
                header = message.to_pybytes().partition(b"\n")[0]
                frame = json.loads(header)
                if frame["op"] == "rows":
                    frame["rows"] = pa.ipc.open_stream(message[len(header) + 1:]).read_next_batch()
                yield frame

    def turn(self):
        """Yields the rest of the host's turn."""
        for frame in self:
            if frame["op"] == "end":
                return
            yield frame
        raise EOFError("the host has gone")

    def send(self, rows=None, **frame):
        sink = pa.BufferOutputStream()
        sink.write(_json(frame) + b"\n")
        if rows is not None:
            with pa.ipc.new_stream(sink, rows.schema) as writer:
                writer.write_batch(rows)
        self.writer.write_metadata(sink.getvalue())

    def send_table(self, table, columns):
        for rows in pa.table(columns).to_batches(_CHUNK_ROWS):
            self.send(rows, op="rows", table=table)

    def send_column(self, table, column, type, values):
        if values is not None:
            self.send_table(table, {column: _array(np.ravel(values), type)})


class _Generator:
    def __init__(self, lattice, params):
        self.plan = lattice.plan(params)

    def answer(self):
        p = self.plan
        forms = [form for form in ("cell", "graph", "random_graph") if getattr(p, form)]
        if len(forms) != 1 or (p.weights and p.random_graph) or (p.own_weights and not p.random_graph):
            raise ValueError("a plan needs cell or graph, perhaps with weights; or random_graph, perhaps with own_weights")
        return {"lattice": {
            "form": forms[0], "dimension": p.dimension, "dilution": p.dilution, "terminals": p.terminals,
            "weights": bool(p.weights or p.own_weights), "uniform": p.uniform, "masked": p.masked, "labels": p.labels,
            "axes": p.dimension if p.positions else 0, "windings": p.windings, "max_p": p.max_p,
            "site_values": list(p.site_values), "bond_values": list(p.bond_values),
            "stops": [dict(zip(("p", "sites", "bonds"), stop)) for stop in p.stops], "exact": p.exact,
            "unkeyed": list(p.unkeyed), "bodies": p.bodies, "box": list(p.box), "mean_volume": p.mean_volume,
            "sizes": [dict(zip(("L", "sites", "bonds"), np.atleast_1d(size))) for size in p.sizes],
        }}

    def generate(self, stream):
        p = self.plan
        for request in stream:
            size, outline = request["size"], None
            if request["op"] == "geometry":
                outline = self.send_cell(stream, p.cell(size)) if p.cell else self.send_graph(stream, p.graph(size))
            else:
                rng = np.random.Generator(np.random.PCG64(int(request["key"], 16)))
                if p.random_graph:
                    stop = [request.get("stop", 0.0)] if len(p.stops) else []
                    outline = self.send_graph(stream, p.random_graph(size, rng, *stop))
                else:
                    stream.send_column("weights", "weight", "float64", p.weights(size, rng))
            stream.send(op="end", outline=outline)

    def send_cell(self, stream, cell):
        columns = {"from": "int64", "to": "int64", "offset": "list<int64>"}
        stream.send_table("cell_bonds", _table(columns, [dict(zip(columns, bond)) for bond in cell.bonds]))
        self.send_sites(stream, cell.sites, cell)
        outline = {name: getattr(cell, name) for name in ("shape", "periodic", "vectors", "touch_a", "touch_b", "points")}
        return {**outline, "sites": 1 if cell.sites is None else len(cell.sites)}

    def send_graph(self, stream, graph):
        stream.send_table("bonds", {"u": _array(graph.u, "int32"), "v": _array(graph.v, "int32")})
        self.send_windings(stream, graph)
        stream.send_column("weights", "weight", "float64", graph.weights)
        self.send_sites(stream, graph.positions, graph)
        return {"sites": graph.sites, "points": graph.points, "periods": graph.periods, "sides": graph.sides}

    def send_windings(self, stream: _Stream, graph: Graph) -> None:
        sides = [] if graph.side_windings is None else graph.side_windings
        if len(graph.u) and len(sides) != max(self.plan.windings - 1, 0):
            raise ValueError(f"the graph has side_windings for {len(sides)} axes beside axis 0, but the plan's windings is {self.plan.windings}")
        given = {"winding": [] if graph.winding is None else graph.winding, **{f"winding_{axis}": side for axis, side in enumerate(sides, 1)}}
        columns = {name: _array(np.ravel(values), "int32") for name, values in given.items()}
        if len(lengths := {len(column) for column in columns.values()}) > 1:
            raise ValueError(f"the windings of its axes differ in length: {sorted(lengths)}")
        if lengths != {0}:
            stream.send_table("windings", columns)

    def send_sites(self, stream, positions, lattice):
        if positions is not None:
            columns = np.asarray(positions, dtype=float).T
            stream.send_table("positions", {f"x{axis}": column for axis, column in enumerate(columns)})
        stream.send_column("mask", "exists", "bool", lattice.mask)
        stream.send_column("labels", "label", "string", lattice.labels)
        for table in ("site_values", "bond_values"):
            names, given = getattr(self.plan, table), getattr(lattice, table) or {}
            if given.keys() != set(names):
                raise KeyError(f"the {table} are {sorted(given)}, but the plan names {sorted(names)}")
            if names:
                stream.send_table(table, {name: _array(np.ravel(given[name]), "float64") for name in names})


class _Columns(dict):
    """A table's arrays. Where no sample of a turn has rows, none is sent, and every column is empty."""

    def __missing__(self, name):
        if self:
            raise KeyError(f"{name} is not among the columns read, {list(self)}")
        return np.empty(0, {"role": object, "label": object, "weight": float}.get(name, float if name.startswith(("x", "value_")) else int))


class _Observer:
    def __init__(self, observable, params, inputs):
        self.observable, self.params, self.inputs, self.reads = observable, params, inputs, []
        if observable.reads:
            self.reads = observable.reads(params, inputs)
        elif observable.reduce:
            self.reads = [{"measured": observable.measure is not None}]

    def answer(self):
        return {"reads": self.reads}

    def measure(self, stream):
        measure = self.observable.measure
        for first in stream:
            batches = {name: [] for name in measure.reads if name != "samples"}
            for frame in stream.turn():
                batches[frame["table"]].append(frame["rows"])
            details = {name: self.join(parts) for name, parts in batches.items()}
            starts, rows, further = dict.fromkeys(details, 0), [], {name: [] for name in measure.tables}
            for index, row in enumerate(first["rows"].to_pylist()):
                spans = row["spans"] if "spans" in row else bool(row["wrapped"] & 1)
                sample = types.SimpleNamespace(L=row["L"], sample_id=row["sample_id"], p=row.get("p"), spans=spans,
                                               periods=first.get("periods", []), row=row)
                for name, columns in details.items():
                    part = slice(starts[name], starts[name] + row.pop(f"n_{name}"))
                    setattr(sample, name, _Columns({column: values[part] for column, values in columns.items()}))
                    starts[name] = part.stop
                try:
                    rows.append(dict(measure.function(self.params, sample) or {}))
                    for name, parts in further.items():
                        parts.append(_further_rows(measure.tables[name], rows[-1].pop(name, [])))
                except Exception:
                    return stream.send(op="error", message=_failure(), row=index)
            counts = {f"n_{name}": _array([len(part) for part in parts], "int64") for name, parts in further.items()}
            stream.send_table("samples", {**_table(measure.columns, rows), **counts})
            for name, parts in further.items():
                stream.send_table(name, pa.concat_tables(parts).combine_chunks())
            stream.send(op="end")

    @staticmethod
    def join(batches):
        if not batches:
            return {}
        table = pa.Table.from_batches(batches)
        return {name: (column.fill_null(-1) if column.null_count else column).to_numpy()
                for name, column in zip(table.column_names, table.columns)}

    def reduce(self, stream):
        frames = stream.turn()
        ahead, newest = next(frames, None), 0

        def batches(read):
            nonlocal ahead, newest
            while True:
                if read < newest:
                    raise RuntimeError(f"stream {read} was read after stream {newest}; take them in order")
                newest = read
                if ahead is None or ahead["read"] > read:
                    return
                frame, ahead = ahead, next(frames, None)
                if frame["read"] == read:
                    yield frame["rows"]

        made = self.observable.reduce(self.params, self.inputs, [batches(read) for read in range(len(self.reads))])
        for _ in frames:  # what was not read
            pass
        without = None if any(stage.get("p") for stage in self.inputs) else "p"
        for name, rows in made.items():
            stream.send_table(name, _table(self.observable.tables[name], list(rows), without))
        stream.send(op="end")


def _failure():
    return traceback.format_exc(limit=-3).strip()


class _Server(flight.FlightServerBase):
    def __init__(self, location, plugins, about):
        described = [_describe(plugin) for plugin in plugins]
        loaded = {path: str(os.stat(path).st_mtime_ns) for path in _module_files().values()}
        self.catalogue = _json({"plugins": described, "loaded": loaded, **about})
        self.plugins = {(d["kind"], d["name"]): plugin for d, plugin in zip(described, plugins)}
        self.stages = {}  # by their configuration, since a plan may have read a large file
        super().__init__(location)

    def configure(self, config):
        plugin = self.plugins[config["kind"], config["name"]]
        params = types.SimpleNamespace(**{p.name: config["params"].get(p.name) for p in plugin.params})
        stage = _Generator(plugin, params) if isinstance(plugin, Lattice) else _Observer(plugin, params, config["inputs"])
        self.stages[_json(config)] = stage
        return stage

    def do_action(self, context, action):
        if action.type == "describe":
            return [self.catalogue]
        try:
            return [_json(self.configure(json.loads(action.body.to_pybytes())).answer())]
        except Problem as problem:
            return [_json({"diagnostics": [problem.diagnostic]})]
        except Exception:
            raise flight.FlightServerError(_failure()) from None

    def do_exchange(self, context, descriptor, reader, writer):
        opening, stream = json.loads(descriptor.command), _Stream(reader, writer)
        try:
            getattr(self.stages[_json(opening["config"])], opening["task"])(stream)
        except Exception:
            if not context.is_cancelled():
                stream.send(op="error", message=_failure())
