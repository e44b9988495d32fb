"""The commands on an image or a network."""

import json
from collections.abc import Hashable, Iterable, Mapping, Sequence
from typing import Any, Literal, TypeAlias, TypedDict, Unpack

import numpy as np
import numpy.typing as npt
import pyarrow as pa

from ._flags import Column, Columns, File, is_file, keywords_of
from ._inputs import Structure
from ._results import Backbone, Clusters, Role, Transport

Terminal: TypeAlias = Hashable | Iterable[Hashable]  # a node, or several
Values: TypeAlias = float | Iterable[float]
Region: TypeAlias = str | slice | Sequence[slice]


class Reading(TypedDict, total=False):
    """How to read the input. All but the first two are mostly for files."""

    merge_duplicates: bool
    columns: Columns
    ids: Literal["text", "numbers"]
    channel: int | Literal["all"]
    time: int | Literal["all"]
    series: int | Literal["all"]
    array: str
    shape: Sequence[int]
    dtype: str
    read_as: Literal["edges", "mtx", "statoil"]
    delimiter: str
    header: bool
    skip: int
    comments: str


def backbone(
    data: object, /, *,
    axis: int | None = None, phase: Values | None = None, min: float | None = None, max: float | None = None,
    neighbours: str | int | None = None, periodic: bool | int | Sequence[int] = False,
    source: Terminal | None = None, target: Terminal | None = None, windings: Columns | None = None,
    terminals: Literal["bars", "points", "wrap"] | None = None,
    conductance: bool = False, out: File | Sequence[File] | None = None, format: str | None = None,
    **others: Unpack[Reading],
) -> Backbone:
    """Finds the part of an image or a network that can carry current, as `percolate backbone` does.

    `data` is an array, a frame of bonds, a sparse matrix, a NetworkX graph or a file's path. An array is an
    image unless it is given a `source` and a `target`, or `windings`. Columns go by name, or by number from 1.
    `periodic` is True, or the numbers of some axes.
    """
    structure = Structure("backbone", data, keywords_of(locals(), Reading), ["out"])
    result, output = Backbone(json.loads(structure.reply.stdout), structure.reply.messages), structure.reply.outputs["out"]
    if structure.is_image:
        result.roles = structure.by_voxel(output[0])
    else:
        result.bonds, result.roles = output, structure.by_bond(output, _roles(output), directed=False)
    if structure.nodes is not None:
        result.nodes = structure.nodes
    return result


def transport(
    data: object, /, *,
    axis: int | Sequence[int] | Literal["all"] | None = None,
    phase: Values | None = None, min: float | None = None, max: float | None = None,
    conductivity: Mapping[Any, float] | None = None, spacing: Values | None = None,
    contacts: Literal["half", "layer", "unit"] | None = None, region: Region | None = None,
    inlet: npt.ArrayLike | File | None = None, outlet: npt.ArrayLike | File | None = None, critical_radius: bool = False,
    source: Terminal | None = None, target: Terminal | None = None, terminals: Literal["bars", "points"] | None = None,
    conductances: Column | Iterable[float] | None = None, resistances: Column | Iterable[float] | None = None,
    tolerance: float | None = None, jobs: int | None = None, potential: bool | File = True, current: bool | File = True,
    **others: Unpack[Reading],
) -> Transport:
    """Finds the tortuosity, conductance, potentials and currents of an image or a network, as `percolate transport` does.

    `data` is as for `backbone`. `conductivity` maps a voxel's value to its conductivity, and `region` is like
    `numpy.s_[:64, :, :]`. `conductances` or `resistances` is a column or an edge's attribute, "value" for a matrix, or
    a number for each bond. `potential=False, current=False` spares the fields and their iterations; a path writes one there.
    """
    keywords = keywords_of(locals(), Reading)
    fields = [name for name in ("potential", "current") if not is_file(keywords[name]) and keywords.pop(name)]
    structure = Structure("transport", data, keywords, fields)
    result, outputs = Transport(json.loads(structure.reply.stdout), structure.reply.messages), structure.reply.outputs
    if structure.is_image:
        for name, images in outputs.items():
            for flow, image in zip(result.axes, images, strict=True):
                setattr(flow, name + "s", structure.by_voxel(image))
        return result
    if "potential" in outputs:
        result.nodes, result.potentials = structure.by_node(outputs["potential"], "potential")
    if "current" in outputs:
        result.bonds = outputs["current"]
        result.currents = structure.by_bond(result.bonds, np.array(result.bonds["current"]), directed=True)
    return result


def clusters(
    data: object, /, *,
    phase: Values | None = None, min: float | None = None, max: float | None = None,
    neighbours: str | int | None = None, periodic: bool | int | Sequence[int] = False, region: Region | None = None,
    network: bool = False, source: Terminal | None = None, target: Terminal | None = None, windings: Columns | None = None,
    structure: bool = False, out: File | Sequence[File] | None = None, format: str | None = None,
    **others: Unpack[Reading],
) -> Clusters:
    """Labels every cluster of an image or a network, as `percolate clusters` does.

    `data` is as for `backbone`. An array is an image unless it has `network=True`, or another keyword of networks.
    """
    sent = Structure("clusters", data, keywords_of(locals(), Reading), ["out", "table"])
    result, outputs = Clusters(json.loads(sent.reply.stdout), sent.reply.messages), sent.reply.outputs
    result.table = outputs["table"]
    if sent.is_image:
        result.labels = sent.by_voxel(outputs["out"][0])
    else:
        result.nodes, result.labels = sent.by_node(outputs["out"], "cluster")
    return result


def _roles(bonds: pa.Table) -> npt.NDArray[np.uint8]:
    names = bonds["role"].combine_chunks().dictionary_encode()
    return np.take(np.array([Role[name.upper()] for name in names.dictionary.to_pylist()], np.uint8), np.array(names.indices))
