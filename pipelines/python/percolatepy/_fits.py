"""The commands on a table of measurements."""

import json
from collections.abc import Mapping, Sequence
from typing import Any, ClassVar, Literal, TypedDict, TypeVar, Unpack

from . import _command, _encoding, _flags
from ._errors import warn
from ._flags import Column, Columns, File
from ._results import Result


class Fit(Result):
    """A row of the table `fit`. Beside `min_omega`, `value` and `error` rest on that assumption, and the free ones do not."""

    quantity: str | None
    value: float | None
    error: float | None
    stat_error: float | None
    sys_error: float | None
    model: str | None
    omega: float | None
    min_size: float | None
    chi2: float | None
    dof: int | None
    warning: str | None
    power_value: float | None
    power_error: float | None
    power_p_value: float | None
    paper_value: float | None
    paper_error: float | None
    paper_p_value: float | None
    paper_omega: float | None
    min_omega: float | None
    free_value: float | None
    free_error: float | None
    best_value: float | None
    best_error: float | None
    best_weight: float | None
    n_fits: int | None
    smallest_size: float | None
    largest_size: float | None
    omega_bound: float | None
    paper_omega_bound: float | None
    form: str | None


class Parameter(Result):
    value: float | None
    error: float | None
    stat_error: float | None
    sys_error: float | None
    fixed: bool


class Collapse(Result):
    _parts: ClassVar[dict[str, type[Result]]] = {"x_c": Parameter, "inv_nu": Parameter, "exponent": Parameter}

    x_c: Parameter
    inv_nu: Parameter
    exponent: Parameter
    noise: str
    warning: str


class Common(TypedDict, total=False):
    min_size: float
    max_size: float
    report: File
    figures: File
    delimiter: str
    header: bool
    skip: int
    comments: str
    array: str


def fit(
    data: object, /, *, x: Column, y: Columns, error: Columns | None = None, where: Mapping[Any, object] | None = None,
    by: Columns | None = None, pool: Columns | None = None, same_samples: bool = False, radius: Column | None = None,
    limit: bool = False, exponent: float | None = None,
    model: Literal["auto", "power", "one_correction", "two_corrections"] | None = None,
    omega: float | None = None, omegas: Sequence[float] | None = None, min_omega: float | None = None,
    **others: Unpack[Common],
) -> Fit:
    """Fits y ~ x^exponent, or the limit of y, as `percolate fit` does.

    `data` is a frame, a mapping of columns, an array of rows or a file's path. Its rows are means with their
    `error`, or else raw samples. Columns go by name, or by number from 1. `where` maps a column to the value,
    or the list of values, of the rows to take.
    """
    return _analyse("fit", Fit, data, _flags.keywords_of(locals(), Common))


def collapse(
    data: object, /, *, size: Column, x: Column, y: Column, error: Column, where: Mapping[Any, object] | None = None,
    x_c: float | None = None, inv_nu: float | None = None, exponent: float | None = None,
    noise: Literal["auto", "independent", "shared"] | None = None, min_x: float | None = None, max_x: float | None = None,
    **others: Unpack[Common],
) -> Collapse:
    """Fits y = size^exponent·f((x - x_c)·size^inv_nu) to means, as `percolate collapse` does. `data` and `where` are as for `fit`."""
    return _analyse("collapse", Collapse, data, _flags.keywords_of(locals(), Common))


_Analysis = TypeVar("_Analysis", Fit, Collapse)


def _analyse(command: str, kind: type[_Analysis], data: Any, keywords: dict[str, Any]) -> _Analysis:
    name = "-"
    stdin: _encoding.Chunks = ()
    if _flags.is_file(data):
        name = _flags.path_of(data)
    elif (table := _encoding.as_table(data)) is not None:
        _flags.resolve_labels(keywords, table.column_names)
        stdin = _encoding.encode_table(table)
    else:
        stdin = _encoding.encode_array(_encoding.as_array(data))
    reply = _command.call([command, "--json", *_flags.spell(keywords), "--", name], stdin)
    result = kind(json.loads(reply.stdout), reply.messages)
    if result.warning:
        warn(result.warning)
    return result
