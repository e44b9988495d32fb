"""What the commands find, with the fields of their JSON as attributes. A null is None."""

import copy
import enum
import textwrap
from typing import TYPE_CHECKING, Any, ClassVar, get_args, get_type_hints

import pyarrow as pa

from ._encoding import Array


class Result:
    """One JSON object of the command's."""

    _parts: ClassVar[dict[str, type["Result"]]] = {}  # the fields that are objects, or lists of them
    _floats: ClassVar[set[str]]

    def __init_subclass__(cls) -> None:
        # JSON writes a whole float as an integer, and NumPy would then truncate the rest of a sweep that starts with one.
        cls._floats = {name for name, hint in get_type_hints(cls).items() if float in (hint, *get_args(hint))}

    def __init__(self, fields: dict[str, Any], messages: list[str] | None = None) -> None:
        self._fields = fields
        self.messages = messages or []  # how the input was read
        for name, value in fields.items():
            if part := self._parts.get(name):
                value = [part(item) for item in value] if isinstance(value, list) else part(value)
            elif name in self._floats and value is not None:
                value = [float(x) for x in value] if isinstance(value, list) else float(value)
            setattr(self, name, value)

    def to_dict(self) -> dict[str, Any]:
        """Returns the JSON, without any arrays."""
        return copy.deepcopy(self._fields)

    def __repr__(self) -> str:
        width, lines = max(map(len, self._fields)), []
        for name in self._fields:
            value = getattr(self, name)
            if name in self._parts and value:
                lines += [name, *(textwrap.indent(repr(part), "  ") for part in (value if isinstance(value, list) else [value]))]
            else:
                lines.append(f"{name:{width}}  {value}")
        return "\n".join(self.messages + lines)


class Role(enum.IntEnum):
    """A voxel's or a bond's. `roles >= Role.BLOB` is the backbone."""

    NONE = 0  # it does not conduct
    OTHER = 1  # it is off the spanning cluster
    DANGLING = 2
    BLOB = 3
    RED = 4


class Backbone(Result):
    spans: bool
    red_bonds: int
    red_sites: int
    blobs: int
    blob_bonds: int
    largest_blob: int
    backbone_bonds: int
    backbone_sites: int
    dangling_bonds: int
    dangling_sites: int
    cluster_bonds: int
    cluster_sites: int
    lattice_bonds: int
    lattice_sites: int
    conductance: float  # if it was asked for

    roles: Array  # a Role for each voxel or bond; sparse, for a sparse matrix
    bonds: pa.Table  # a network's, as `--out` lists them
    nodes: Array  # a graph's, of which `bonds` gives the places


class Flow(Result):
    """Transport through an image along one axis. Where nothing spans, the factors are infinite, and so None."""

    axis: int
    spans: bool
    connected_porosity: float
    backbone_porosity: float
    stagnant_porosity: float | None
    conductance: float
    effective_conductivity: float | None
    tortuosity_factor: float | None
    connected_tortuosity_factor: float | None
    formation_factor: float | None
    critical_radius: float | None  # if it was asked for

    potentials: Array  # of each voxel or node; NaN off the spanning cluster
    currents: Array  # through each voxel, or from each bond's first end to its second; sparse, for a sparse matrix


class Transport(Flow):
    """An image's has a Flow for each axis and, if there is only one, its attributes too."""

    _parts: ClassVar[dict[str, type[Result]]] = {"axes": Flow}

    shape: list[int]
    spacing: list[float]
    contacts: str
    porosity: float
    axes: list[Flow]

    # These are a network's, with spans and conductance.
    resistance: float | None
    permeability: float
    nodes: Array  # the id of each of the potentials
    bonds: pa.Table  # as `--current` lists them

    if not TYPE_CHECKING:  # which would then allow any attribute

        def __getattr__(self, name: str) -> Any:
            axes = vars(self).get("axes", [])
            if not axes or name not in vars(axes[0]):
                raise AttributeError(f"this result has no {name}")
            if len(axes) > 1:
                raise AttributeError(f"each of the {len(axes)} axes has its own {name}, as in .axes[0].{name}")
            return getattr(axes[0], name)

        def __dir__(self) -> list[str]:
            axes = vars(self).get("axes", [])
            return [*super().__dir__(), *(vars(axes[0]) if len(axes) == 1 else ())]


class Crossing(Result):
    """The clusters that span an axis, or wrap it if it is periodic."""

    axis: int
    periodic: bool
    spans: bool
    spanning_clusters: int
    spanning_sites: int
    connected_porosity: float  # an image's


class Clusters(Result):
    _parts: ClassVar[dict[str, type[Result]]] = {"axes": Crossing}

    lattice_sites: int
    lattice_bonds: int
    clusters: int
    largest_cluster: int
    second_cluster: int
    sum_squares: float
    sum_fourths: float
    wrapped: int
    axes: list[Crossing]

    # With `structure`.
    branch_bonds: int
    junction_bonds: int
    non_bridges: int
    largest_bridge_free: int
    largest_block: int

    # An image's.
    shape: list[int]
    porosity: float

    # A network's, between a source and a target.
    spans: bool
    spanning_clusters: int
    spanning_sites: int

    labels: Array  # each voxel's or node's cluster, from 1, and 0 for none
    nodes: Array  # the id of each of a network's labels
    table: pa.Table  # a row for each cluster, as `--table` lists them
