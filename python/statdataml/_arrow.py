"""Arrow tables and polars data frames, by way of pandas' arrays."""

from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from . import _columns, _numbers
from ._attributes import COLUMNS
from ._context import Context
from ._errors import Error
from ._frames import from_columns
from ._robject import RObject, character

#: The attributes that Arrow's types show, or that say only how R had the data.
_SHOWN = ("class", "tzone", COLUMNS)
#: The dtypes that a column keeps through a file, although it had no nulls and came from Arrow.
_WIDTHS = ("Int8", "Int16", "Int64", "UInt8", "UInt16", "UInt32", "UInt64")


def _cell(value: Any) -> Any:
    if hasattr(value, "__arrow_c_stream__") and not isinstance(value, pd.Series):
        return pa.table(value).to_pylist()
    if isinstance(value, dict):
        return {key: _cell(item) for key, item in value.items()}
    if isinstance(value, np.ndarray):
        return np.ma.MaskedArray(value).tolist()
    return None if value is pd.NA or value is pd.NaT else value


def _array(column: Any) -> Any:
    if column.dtype == np.float64:
        values = column.to_numpy()
        is_nan = np.isnan(values)
        return pa.array(values, mask=is_nan & ~_numbers.is_r_nan(values) if is_nan.any() else None)
    try:
        if column.dtype == object:
            return pa.array([_cell(value) for value in column])
        if column.dtype.kind == "c":
            values = column.to_numpy()
            return pa.StructArray.from_arrays(
                [pa.array(values.real), pa.array(values.imag)],
                ["real", "imag"],
                mask=pa.array(_numbers.is_na(values.real)),
            )
        return pa.array(column)
    except (pa.ArrowException, UnicodeEncodeError, OverflowError) as error:
        raise Error(
            f"Arrow cannot hold this column; leave it out with `select`, or read it with pandas ({error})"
        ) from error


def to_table(frame: Any, is_numbered: bool, context: Context) -> Any:
    """Arrow has no index, so that becomes the first columns, unless it only numbers the rows."""
    attrs, frame.attrs = frame.attrs, {}
    columns = [(str(name), column) for name, column in frame.items()]
    if not is_numbered:
        names = ["row.names" if name is None else str(name) for name in frame.index.names]
        columns[:0] = [(name, pd.Series(frame.index.get_level_values(level))) for level, name in enumerate(names)]
    arrays = []
    for name, column in columns:
        with context.at(name):
            arrays.append(_array(column))
            shown = (*_SHOWN, "units") if column.dtype.kind == "m" else _SHOWN
            _note_losses(attrs.get(COLUMNS, {}).get(name, {}), shown, context)
    _note_losses(attrs, _SHOWN, context)
    return pa.table(arrays, [name for name, _ in columns])


def _note_losses(attrs: Any, shown: tuple[str, ...], context: Context) -> None:
    lost = [name for name in attrs if name not in shown and not name.startswith("r.")]
    if lost:
        context.lose("left out the attributes that only a pandas frame can have: " + ", ".join(lost))


def to_polars(table: Any) -> Any:
    import polars as pl

    # An Enum has the order of the levels, and those that are unused.
    def series(name: str, column: Any) -> Any:
        if not (
            pa.types.is_dictionary(column.type)
            and column.num_chunks == 1
            and column.type.value_type in (pa.string(), pa.large_string())
        ):
            return pl.Series(name, column)
        array = column.chunk(0)
        return pl.Series(name, array.dictionary.to_pylist(), pl.Enum(array.dictionary.to_pylist())).gather(
            pl.Series(array.indices.cast(pa.uint32()))
        )

    if len(set(table.column_names)) < table.num_columns:
        raise Error("polars allows no two columns of the same name")
    return pl.DataFrame([series(name, column) for name, column in zip(table.column_names, table.columns, strict=True)])


def from_stream(stream: Any, context: Context) -> RObject:
    """Takes anything that has `__arrow_c_stream__`."""
    data = stream if isinstance(stream, pa.Table) else pa.chunked_array(stream)
    if isinstance(data, pa.ChunkedArray) and not pa.types.is_struct(data.type):
        return _columns.from_column(_columns.from_arrow(data), {}, context)[0]
    if isinstance(data, pa.ChunkedArray):
        names, columns = [field.name for field in data.type], data.flatten()
    else:
        names, columns = data.column_names, data.columns
    r, dtypes = from_columns(names, [_columns.from_arrow(column) for column in columns], len(data), {}, context)
    noted = {name: dtype for name, dtype in dtypes.items() if dtype in _WIDTHS or "64[" in dtype}
    noted.update({name: "Float32" for name, column in zip(names, columns, strict=True) if column.type == pa.float32()})
    if noted:
        r.attributes["python.dtypes"] = RObject("character", list(noted.values()), {"names": character(list(noted))})
    return r


def from_array(array: Any, context: Context) -> RObject:
    """Takes anything that has `__arrow_c_array__`."""
    return from_stream(pa.chunked_array([pa.array(array)]), context)
