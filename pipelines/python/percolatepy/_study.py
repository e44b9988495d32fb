"""Pipelines, and their results folders."""

import datetime
import hashlib
import html
import json
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np
import pyarrow as pa

from . import _command, _flags
from ._errors import STOPPED, PercolateError, UsageError, warn
from ._flags import File
from ._results import Result


class Estimate(Result):
    """Beside `min_omega`, `value` and `error` rest on that assumption, and the free ones do not. The stage's table `fit` has more."""

    stage: str
    quantity: str
    value: float | None
    error: float | None
    min_omega: float | None
    free_value: float | None
    free_error: float | None
    text: str  # the value with its error and any assumption
    warnings: list[str]

    def __repr__(self) -> str:
        return "\n".join([f"{self.stage}.{self.quantity} = {self.text}", *self.warnings])


class Study:
    """A results folder. `complete`, `tables` and `estimates` are as it was when opened; `table` also has any samples made since."""

    def __init__(self, folder: File, *, allow_plugins: bool = False) -> None:
        self.folder = Path(_flags.path_of(folder)).absolute()
        self._flags = _flags.spell({"allow_plugins": allow_plugins})
        report = json.loads(self._call("report", "--json", *self._flags))
        status = json.loads(self._call("status", "--json", "--quick"))
        self._catalog = self._read_catalog()
        self.complete: bool = status["complete"]
        self.tables: list[str] = [table["address"] for table in status["tables"]]
        self.estimates = [Estimate(fields) for fields in report["estimates"]]

    def table(self, address: str) -> pa.Table:
        """Returns what `percolate export` gives for an address such as "observable.db.summary"."""
        if self._read_catalog() != self._catalog:
            raise PercolateError(f"a later run has changed the pipeline in {self.folder}; load it again, or give each run its own out")
        return pa.ipc.open_stream(self._call("export", "--format=arrow", *self._flags, address=address)).read_all()

    def estimate(self, name: str) -> Estimate:
        """Returns that of a quantity, such as "d_b", or of one stage's, such as "observable.db.d_b"."""
        names = [f"{e.stage}.{e.quantity}" for e in self.estimates]
        found = [e for full, e in zip(names, self.estimates, strict=True) if name in (full, e.quantity)]
        if len(found) != 1:
            raise UsageError(f"{name!r} names {len(found)} estimates; the study has {', '.join(names) or 'none'}")
        return found[0]

    def _read_catalog(self) -> bytes:
        return (self.folder / "percolate.json").read_bytes()

    def _call(self, command: str, *flags: str, address: str | None = None) -> bytes:
        return _command.call([command, *flags, "--", str(self.folder), *([] if address is None else [address])]).stdout

    def _listing(self) -> tuple[str, list[list[str]], list[str]]:
        """Returns a title, rows of cells, and the numbered warnings that they refer to."""
        notes = list(dict.fromkeys(note for e in self.estimates for note in e.warnings))
        rows = [[e.stage, e.quantity, e.text + "".join(f"  [{notes.index(note) + 1}]" for note in e.warnings)] for e in self.estimates]
        title = f"{self.folder}{'' if self.complete else ' (samples are missing)'}{'' if rows else ' has no estimates'}"
        return title, rows, [f"[{i + 1}] {note}" for i, note in enumerate(notes)]

    def __repr__(self) -> str:
        title, rows, notes = self._listing()
        widths = [max(map(len, column)) for column in zip(*rows, strict=True)]
        return "\n".join([title, *("  ".join(map(str.ljust, row, widths)).rstrip() for row in rows), *notes])

    def _repr_html_(self) -> str:
        def cells(tag: str, texts: list[str]) -> str:
            return "<tr>" + "".join(f'<{tag} style="text-align: left">{html.escape(text)}</{tag}>' for text in texts) + "</tr>"

        title, rows, notes = self._listing()
        table = f"<table><thead>{cells('th', ['stage', 'quantity', 'estimate'])}</thead>{''.join(cells('td', row) for row in rows)}</table>"
        return f"<p><b>{html.escape(title)}</b></p>{table if rows else ''}" + "".join(f"<p>{html.escape(note)}</p>" for note in notes)


def load(folder: File, *, allow_plugins: bool = False) -> Study:
    """Opens a results folder, and writes nothing. Outside plugins are started only if allowed, for tables that are out of date."""
    return Study(folder, allow_plugins=allow_plugins)


def run(
    pipeline: File, /, *, vars: Mapping[str, object] | None = None, out: File | None = None, jobs: int | None = None,
    target: Mapping[str, float] | str | Sequence[str] | None = None, time_limit: str | float | datetime.timedelta | None = None,
    shard: str | tuple[int, int] | None = None, reduce_only: bool = False,
) -> Study:
    """Makes the samples that a results folder lacks and fits them, as `percolate run` does.

    `pipeline` is an HCL file's path, or HCL text, whose paths start in the current folder. The results of NAME.hcl go to
    results/NAME, and those of a text to results/study-HASH, unless there is an `out`. An interrupt keeps what is finished,
    and the same call carries on. At the `time_limit`, a number of seconds or a text such as "2h", it returns with a warning.
    """
    if isinstance(pipeline, str) and re.search(r"[{\n]", pipeline) and not os.path.exists(pipeline):
        name, stdin = "-", [pipeline.encode()]
        default = "study-" + hashlib.sha256(stdin[0]).hexdigest()[:8]  # so that two texts do not replace each other's tables
    else:
        name, stdin = _flags.path_of(pipeline), []
        default = os.path.basename(name).removesuffix(".hcl")
    folder = Path("results", default) if out is None else _flags.path_of(out)
    if isinstance(time_limit, datetime.timedelta):
        time_limit = time_limit.total_seconds()
    flags = _flags.spell({
        "out": folder, "jobs": jobs, "target": target, "reduce_only": reduce_only,
        "time_limit": time_limit if time_limit is None or isinstance(time_limit, str) else f"{time_limit:f}s",
        "shard": "/".join(map(str, shard)) if isinstance(shard, tuple) else shard,
    })
    flags += [f"--var={variable}={_spell_variable(variable, value)}" for variable, value in (vars or {}).items()]
    try:
        _command.call(["run", *flags, "--", name], stdin)
    except KeyboardInterrupt as interrupt:
        interrupt.add_note(f"What is finished is kept in {folder}, and the same call carries on.")
        raise
    except PercolateError as error:
        if error.code != STOPPED or time_limit is None and not reduce_only or not os.path.exists(folder):
            raise
        warn(str(error))
    study = Study(folder, allow_plugins=True)
    for note in dict.fromkeys(note for e in study.estimates for note in e.warnings):
        warn(", ".join(f"{e.stage}.{e.quantity}" for e in study.estimates if note in e.warnings) + ": " + note)
    return study


def _spell_variable(name: str, value: object) -> str:
    """Text stands as it would after --var. JSON is HCL, but for the templates in its strings."""
    if isinstance(value, str | os.PathLike):
        return str(os.fspath(value))
    try:
        return re.sub(r"([$%])\{", r"\1\1{", json.dumps(value, default=_plain, ensure_ascii=False, allow_nan=False))
    except (TypeError, ValueError) as error:
        raise UsageError(f"the variable {name} cannot be {value!r}: {error}") from None


def _plain(value: Any) -> object:
    if isinstance(value, np.generic | np.ndarray):
        return value.tolist()
    if isinstance(value, os.PathLike):
        return os.fspath(value)
    if isinstance(value, Mapping):
        return dict(value)
    if isinstance(value, Iterable) and not isinstance(value, bytes):
        return sorted(value) if isinstance(value, set | frozenset) else list(value)
    raise TypeError(f"HCL has no {type(value).__name__}")
