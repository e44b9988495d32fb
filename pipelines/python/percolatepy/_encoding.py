"""Arrays and tables as the bytes of formats that the command reads and writes."""

import contextlib
import io
import mmap
import select
import sys
from collections.abc import Iterable, Mapping, Sequence
from collections.abc import Set as AbstractSet
from typing import IO, Any, TypeAlias

import numpy as np
import numpy.typing as npt
import pyarrow as pa
from numpy.lib import format as npy

from ._errors import UsageError

Array: TypeAlias = npt.NDArray[Any]
Chunks: TypeAlias = Sequence[bytes | memoryview]
Decoded: TypeAlias = "list[Array] | pa.Table"


def is_instance(value: object, module: str, name: str) -> bool:
    """Tests for a class of a library that need not be installed, and does not import it."""
    return isinstance(value, getattr(sys.modules.get(module), name, ()))


def is_sparse(value: object) -> bool:
    return is_instance(value, "scipy.sparse", "sparray") or is_instance(value, "scipy.sparse", "spmatrix")


def as_array(data: object) -> Array:
    if np.ma.is_masked(data):
        raise UsageError("the array has masked values, whose mask would be lost; say what they stand for with its method filled")
    return np.asarray(data)


def as_table(data: Any) -> pa.Table | None:
    """Returns None unless the data are a frame, a mapping of columns or an array of records."""
    if is_instance(data, "pandas", "Series"):
        data = data.to_frame()
    if is_instance(data, "pandas", "DataFrame"):
        # An index without a name only counts the rows.
        index = [(name, data.index.get_level_values(i)) for i, name in enumerate(data.index.names) if name is not None]
        return of_columns([*data.items(), *((name, values) for name, values in index if name not in data.columns)])
    if is_instance(data, "numpy.lib.npyio", "NpzFile"):
        raise UsageError(f"give one of the arrays of this npz file ({', '.join(data)}), or its path")
    if isinstance(data, Mapping):
        check_aligned(data.values())
        return of_columns(list(data.items()))
    if isinstance(data, np.ndarray) and data.dtype.names:
        return of_columns([(name, data[name]) for name in data.dtype.names])
    return pa.table(data) if hasattr(data, "__arrow_c_stream__") else None


def check_aligned(parts: Iterable[Any]) -> None:
    """pandas pairs rows by their index, and the command by their place."""
    indexes = [part.index for part in parts if is_instance(part, "pandas", "Series") or is_instance(part, "pandas", "DataFrame")]
    if not all(index.equals(indexes[0]) for index in indexes):
        raise UsageError("a Series has another index than the other columns; align it with reindex, or take it as it stands with to_numpy")


def of_columns(columns: Sequence[tuple[object, Any]]) -> pa.Table:
    arrays = [as_column(values) for _, values in columns]
    if len({len(array) for array in arrays}) > 1:
        raise UsageError(f"the columns differ in length: {', '.join(f'{name} has {len(values)}' for name, values in columns)}")
    return pa.table(arrays, names=[str(name) for name, _ in columns])


def as_column(values: Any) -> pa.Array:
    if isinstance(values, Mapping | AbstractSet) or not isinstance(values, Iterable):
        raise UsageError(f"a column is of the type {type(values).__name__}; give a list or an array, in the order of the rows")
    if isinstance(values, np.ndarray) and not values.dtype.isnative:
        values = values.astype(values.dtype.newbyteorder("="))
    with contextlib.suppress(pa.ArrowException, OverflowError):
        column = pa.array(values, from_pandas=True)
        if not pa.types.is_list(column.type):
            return column
    # The command reads mixed types and tuples as it would a CSV's.
    return pa.array([None if value is None else str(value) for value in values], pa.string())


def encode_array(array: Array) -> Chunks:
    """Makes an npy file, with no copy of a contiguous array."""
    if array.dtype.kind not in "biufc":
        raise UsageError(f"an array of {array.dtype} and the shape {array.shape} is no image or table; give one of booleans or numbers")
    array = array if array.flags.c_contiguous else array.copy(order="C")
    header = io.BytesIO()
    npy.write_array_header_1_0(header, npy.header_data_from_array_1_0(array))
    return [header.getvalue(), array.reshape(-1).view(np.uint8).data]


def encode_sparse(matrix: Any) -> Chunks:
    file = io.BytesIO()
    sys.modules["scipy.sparse"].save_npz(file, matrix if matrix.format in ("csr", "csc", "coo") else matrix.tocsr(), compressed=False)
    return [file.getbuffer()]


def encode_table(table: pa.Table) -> Chunks:
    sink = pa.BufferOutputStream()
    with pa.ipc.new_stream(sink, table.schema) as writer:
        writer.write_table(table)
    return [memoryview(sink.getvalue())]


def decode(pipe: IO[bytes]) -> Decoded:
    """Reads npy files to the end, or one of Parquet. It raises EOFError if they are cut short."""
    start = pipe.read(npy.MAGIC_LEN)
    if not start.startswith(npy.MAGIC_PREFIX):
        return _decode_table(start + pipe.read())
    arrays = [_decode_array(pipe)]
    while pipe.read(npy.MAGIC_LEN):
        arrays.append(_decode_array(pipe))
    return arrays


def _decode_array(pipe: Any) -> Array:
    try:
        shape, _, dtype = npy.read_array_header_1_0(pipe)
    except ValueError as error:
        raise EOFError from error
    array = np.empty(shape, dtype)  # filled in place, which NumPy's own reader cannot do from a pipe
    # A field's header comes before its solve. Fresh memory can cost more than the transfer, so it is touched meanwhile.
    values, step = select.poll(), 1 << 23
    values.register(pipe, select.POLLIN)
    for start in range(0, array.nbytes, step):
        if values.poll(0):
            break
        array.reshape(-1).view(np.uint8)[start : start + step : mmap.PAGESIZE] = 0
    if pipe.readinto(array.data) < array.nbytes:
        raise EOFError
    return array


def _decode_table(data: bytes) -> pa.Table:
    from pyarrow import parquet  # here, since images and plugins can do without it

    if len(data) < 12 or not data.endswith(b"PAR1"):
        raise EOFError
    return parquet.ParquetFile(pa.BufferReader(data)).read()
