"""Spells keywords as flags."""

import csv
import io
import numbers
import os
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, TypeAlias

import numpy as np

from ._errors import UsageError

File: TypeAlias = str | os.PathLike[str]
Column: TypeAlias = str | int  # a name, or a number from 1
Columns: TypeAlias = Column | Iterable[Column]

BOND_VALUES = "conductances", "resistances"
_COLUMNS = {"columns", "windings", *BOND_VALUES, "size", "x", "y", "error", "by", "pool", "radius", "where"}
_REPEATED = {"source", "target", "out", "y", "error", "by", "pool"}  # other lists have commas
_VOXEL_VALUES = {"phase", "min", "max", "conductivity"}  # for which True is 1


def is_list(value: object) -> bool:
    return isinstance(value, Iterable) and not isinstance(value, str | bytes) and getattr(value, "ndim", 1) > 0


def is_file(value: object) -> bool:
    return isinstance(value, str | os.PathLike)


def path_of(file: File) -> str:
    return os.path.expanduser(file)


def keywords_of(arguments: Mapping[str, Any], allowed: type) -> dict[str, Any]:
    """Takes them from a function's locals(), before it has any others. `allowed` declares those of its **others."""
    for name in arguments["others"].keys() - allowed.__annotations__.keys():
        raise TypeError(f"unexpected keyword argument {name!r}")
    return {name: value for name, value in arguments.items() if name not in ("data", "others")} | dict(arguments["others"])


def resolve_labels(keywords: dict[str, Any], labels: Sequence[str]) -> None:
    """The command takes any digits for a column's number from 1, but a frame's labels may be numbers too, often from 0."""

    def resolve(column: Any) -> Any:
        if not re.fullmatch(r"[-+]?\d+", str(column)) or str(column) not in labels:
            return column
        number = labels.index(str(column)) + 1
        if not isinstance(column, str) and column != number:
            raise UsageError(f'columns count from 1, but {column} is also the label of number {number}; for that one, write "{column}"')
        return number

    for name in _COLUMNS & keywords.keys():
        value = keywords[name]
        if name == "where" and isinstance(value, Mapping):
            keywords[name] = {resolve(column): wanted for column, wanted in value.items()}
        elif name != "where" and not is_list(value):
            keywords[name] = resolve(value)
        elif name not in ("where", *BOND_VALUES):
            keywords[name] = [resolve(column) for column in value]


def spell(keywords: Mapping[str, Any]) -> list[str]:
    """None, and False for a switch, give no flag. The command judges the values."""
    flags = []
    for name, value in keywords.items():
        flag = "--" + name.replace("_", "-")
        if name == "periodic" and _is_bool(value) and value:
            flags.append(flag)
        elif value is not None:
            flags += [f"{flag}={text}" for text in _values(name, value)]
    return flags


def _values(name: str, value: Any) -> list[str]:
    if _is_bool(value) and name not in _VOXEL_VALUES:
        return ["yes" if value else "no"] if name == "header" else ["true"] if value else []
    if name == "region" and not isinstance(value, str):
        return [",".join(_range(part) for part in (value if is_list(value) else [value]))]
    if isinstance(value, Mapping):
        # To `where`, a float32 is its shortest decimal.
        pairs = [(key, item) for key, items in value.items() for item in _items(name, items)]
        texts = [f"{_word(name, key)}={item if name == 'where' else _word(name, item)}" for key, item in pairs]
        return [",".join(texts)] if name == "conductivity" else texts
    if name == "periodic" and is_list(value) and not (value := list(value)):
        return []
    words = [_word(name, item) for item in _items(name, value)]
    if name == "periodic" and len(set(words)) < len(words):
        raise UsageError(f"periodic lists the numbers of the axes that are, but {', '.join(words)} looks like a flag for each")
    if name in _REPEATED or name == "where" or not is_list(value):
        return words
    line = io.StringIO()
    csv.writer(line, lineterminator="").writerow(words)  # a column's name may hold a comma
    return [line.getvalue()]


def _items(name: str, value: Any) -> list[Any]:
    items = list(value) if is_list(value) else [value]
    if not items:
        raise UsageError(f"{name} is an empty list")
    return items


def _is_bool(value: object) -> bool:
    return isinstance(value, bool | np.bool_)


def _word(name: str, value: Any) -> str:
    if isinstance(value, np.ndarray) and value.ndim == 0:
        value = value[()]
    if _is_bool(value) and name not in _VOXEL_VALUES:
        raise UsageError(f"{name} has True or False in its list; give the numbers that they stand for, as numpy.flatnonzero does")
    if isinstance(value, numbers.Integral) or _is_bool(value):
        return str(int(value))
    if isinstance(value, numbers.Real):
        return repr(float(value))
    if isinstance(value, os.PathLike):
        return path_of(value)
    if isinstance(value, str):
        return value
    raise UsageError(f"{name} has {value!r}, which is neither a number nor text")


def _range(part: object) -> str:
    if not isinstance(part, slice) or part.step not in (None, 1):
        raise UsageError(f"region has {part!r}; give a slice without a step for each axis, as in numpy.s_[0:100, :, :]")
    return ":".join("" if end is None else str(end) for end in (part.start, part.stop))
