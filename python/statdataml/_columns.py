"""R's vectors and lists as the arrays that pandas keeps in a column, and back."""

import re
from typing import Any

import numpy as np
import pandas as pd
import pyarrow as pa

from . import _dtypes, _numbers, _times
from ._attributes import TYPE, attach, to_attrs, type_of
from ._containers import Attrs, object_array
from ._context import Context
from ._errors import Error
from ._factors import from_categorical, to_categorical
from ._robject import RObject, character

_MASKED = (pd.arrays.IntegerArray, pd.arrays.FloatingArray, pd.arrays.BooleanArray)
_ARROW_STRINGS = pd.StringDtype("pyarrow")
#: The dtypes that a file may ask for.
_NOTED = re.compile(
    r"(u?int|U?Int|[fF]loat|complex)\d+|bool|object|str|string\[python\]|period\[[\w-]+\]"
    r"|[\w\[\]]+(, tz=[\w/+:-]+\])?\[pyarrow\]"
)
_NULLABLE = {
    **{
        pa.from_numpy_dtype(dtype.numpy_dtype): dtype
        for dtype in map(
            pd.api.types.pandas_dtype,
            ["Int8", "Int16", "Int32", "Int64", "UInt8", "UInt16", "UInt32", "UInt64", "boolean"],
        )
    },
    pa.string(): _ARROW_STRINGS,
    pa.large_string(): _ARROW_STRINGS,
}


def to_values(r: RObject, dtype: str | None, attrs: Attrs, context: Context) -> Any:
    """Removes the attributes that the values show, and notes in `attrs` what they do not."""
    attrs[TYPE] = kind = type_of(r)
    if kind == "duration":
        return _times.to_durations(r, dtype, attrs, context)
    if kind in _numbers.KINDS:
        return _numbers.to_column(r, context.is_uniform)
    if kind == "character":
        if isinstance(r.values, list):
            return pd.array(object_array(r.values), dtype=pd.StringDtype("python"))
        return pd.arrays.ArrowStringArray(r.values)
    if kind == "factor":
        return to_categorical(r, attrs, context)
    if kind == "time":
        return _times.to_times(r, dtype, attrs, context)
    if kind == "date":
        return pd.arrays.ArrowExtensionArray(
            pa.array(_times.to_dates(r, attrs, context), pa.date32(), from_pandas=True)
        )
    return object_array(items_to_python(r, [], context))


def items_to_python(r: RObject, names: list[Any], context: Context) -> list[Any]:
    items = []
    for index, item in enumerate(r.values):
        with context.at(names[index] if index < len(names) and names[index] else index):
            items.append(context.to_python(item))
    return items


def items_to_r(items: Any, names: list[Any], context: Context) -> RObject:
    values = []
    for index, item in enumerate(items):
        with context.at(names[index] if index < len(names) and names[index] else index):
            values.append(context.to_r(item))
    return RObject("list", values)


def _restored(values: Any, dtype: str | None) -> Any:
    """The values in the dtype that they had, if that still holds them."""
    if dtype is None or not _NOTED.fullmatch(dtype) or values.dtype == object or isinstance(values, pd.Categorical):
        return values
    series = pd.Series(values, copy=False)
    if dtype == "object":
        return series.astype(object).where(series.notna(), None).to_numpy(copy=True)
    try:
        with np.errstate(all="ignore"):
            if dtype.startswith("Float") and values.dtype == np.float64:
                series = pd.Series(pd.arrays.FloatingArray(values, _numbers.is_na(values)), copy=False)
            restored = series.astype(dtype)
            if dtype == "str":
                # Before pandas 3, this is no dtype of its own.
                return restored.array if restored.dtype != object and series.dtype.kind == "O" else values
            is_same = restored.astype(series.dtype).equals(series)
            return (
                (
                    restored.array
                    if isinstance(restored.dtype, pd.api.extensions.ExtensionDtype)
                    else restored.to_numpy(copy=True)
                )
                if is_same
                else values
            )
    except (TypeError, ValueError, OverflowError, NotImplementedError):
        return values


def whole_numbers(r: RObject, dtype: str | None) -> RObject:
    """R keeps integers that are too large for it as strings."""
    if (
        r.kind == "character"
        and dtype in ("uint64", "int64")
        and len(r)
        and all(word is None or re.fullmatch(r"-?\d{1,38}", word) for word in r.words())
    ):
        return RObject("huge", [word and int(word) for word in r.words()], r.attributes)
    return r


def to_column(r: RObject, dtype: str | None, context: Context) -> tuple[Any, Attrs]:
    """`dtype` is what the table says that the column had in Python."""
    if r.kind == "double" and not r.attributes and not r.has_missing and dtype is None:
        return r.values, {}
    own = r.pop_word("python.dtype")
    r, attrs = whole_numbers(r, own), Attrs()
    dtype = _dtypes.checked(dtype, type_of(r)) or _dtypes.checked(own, type_of(r))
    values = _restored(to_values(r, dtype, attrs, context), dtype)
    attrs = to_attrs(r, values, attrs, context, has_dtype=dtype is not None)
    if r.kind == "list" and _inferred(values) != "list":
        attrs[TYPE] = "list"
    return values, attrs


def _inferred(objects: Any) -> str:
    """What a column of objects is written as."""
    kind = pd.api.types.infer_dtype(objects, skipna=True)
    if kind == "date" and any(hasattr(value, "hour") and value is not pd.NaT for value in objects):
        return "list"
    return (
        str(kind)
        if kind in ("string", "date", "boolean", "integer", "floating") and not pd.isna(objects).all()
        else "list"
    )


def _from_objects(objects: Any, attrs: Attrs, context: Context) -> tuple[RObject, str | None]:
    kind = "list" if attrs.get(TYPE) == "list" else _inferred(objects)
    if kind == "string" or (attrs.get(TYPE) == "character" and pd.isna(objects).all()):
        return strings(objects), _dtypes.for_objects("character")
    if kind == "list":
        return items_to_r(objects, [], context), None
    if kind == "integer" and max(abs(int(value)) for value in objects[pd.notna(objects)]) >= 2**63:
        whole = [None if pd.isna(value) else int(value) for value in objects]
        if max(abs(value or 0) for value in whole) >= 2**127:
            raise Error("R has no type that holds an integer this large")
        return RObject("huge", whole, {"python.dtype": character(["int64"])}), _dtypes.for_objects("huge")
    r = from_values(from_arrow(pa.array(objects, from_pandas=True)), attrs, context)[0]
    return r, _dtypes.for_objects(type_of(r))


def strings(objects: Any) -> RObject:
    """Takes strings and missing values."""
    if all(type(text) is str or not isinstance(text, str) for text in objects):
        try:
            return RObject("character", pa.array(objects, pa.large_string(), from_pandas=True))
        except UnicodeEncodeError:
            pass
    return character([text if isinstance(text, str) else None for text in objects])


def from_arrow(array: Any) -> Any:
    """An Arrow array as one of pandas', with its nulls."""
    kind = array.type
    if pa.types.is_floating(kind):
        mask = array.is_null().to_numpy(zero_copy_only=False)
        return pd.arrays.FloatingArray(np.asarray(array.cast(pa.float64()).to_numpy(zero_copy_only=False)), mask)
    if pa.types.is_date(kind):
        return pd.arrays.ArrowExtensionArray(array.cast(pa.date32()))
    if pa.types.is_null(kind) or pa.types.is_string_view(kind):
        return from_arrow(array.cast(pa.bool_() if pa.types.is_null(kind) else pa.large_string()))
    if pa.types.is_dictionary(kind):
        plain = pa.large_string() if pa.types.is_string_view(kind.value_type) else kind.value_type
        return array.cast(pa.dictionary(pa.int32(), plain, kind.ordered)).to_pandas().array
    if kind in _NULLABLE or pa.types.is_timestamp(kind) or pa.types.is_duration(kind):
        return array.to_pandas(types_mapper=_NULLABLE.get).array
    return object_array(array.to_pylist())


def from_values(values: Any, attrs: Attrs, context: Context) -> tuple[RObject, str | None]:
    """Takes what it needs from `attrs`. Also gives the dtype, unless a reader would choose it anyway."""
    if type(values) is pd.arrays.NumpyExtensionArray or isinstance(values.dtype, np.dtype):
        values = np.asarray(values)
    dtype = values.dtype
    if isinstance(values, np.ndarray) and dtype.kind in "OUST":
        return _from_objects(values.astype(object, copy=False), attrs, context)
    if isinstance(values, np.ndarray) and dtype.kind == "M":
        return _times.from_times(values, None, attrs, context)
    if isinstance(values, np.ndarray) and dtype.kind == "m":
        return _times.from_durations(values, attrs, context)
    if isinstance(values, _MASKED) or (isinstance(values, np.ndarray) and dtype.kind in "biufc"):
        data, mask = (values._data, values._mask) if isinstance(values, _MASKED) else (values, None)
        if attrs.get(TYPE) == "raw" and dtype == np.uint8:
            return RObject("raw", data), None
        is_integer64 = attrs.get(TYPE) == "integer64" and dtype.kind in "iu"
        r = _numbers.from_masked(data, mask, nan_is_missing=mask is None, is_integer64=is_integer64)
        return r, None if dtype.name == _numbers.natural_dtype(r, is_integer64) else dtype.name
    if isinstance(dtype, pd.StringDtype):
        if dtype.storage == "python":
            r = strings(np.asarray(values, object))
        else:
            array = pa.array(values, pa.large_string())
            r = RObject("character", array.combine_chunks() if isinstance(array, pa.ChunkedArray) else array)
        is_natural = dtype.na_value is pd.NA and (dtype.storage != "python" or isinstance(r.values, list))
        return r, None if is_natural else "string[python]" if dtype.na_value is pd.NA else "str"
    if isinstance(dtype, pd.CategoricalDtype):
        return from_categorical(values, attrs, context), None
    if isinstance(dtype, pd.DatetimeTZDtype):
        return _times.from_times(np.asarray(values.tz_convert(None)), dtype.tz, attrs, context)
    if isinstance(dtype, pd.ArrowDtype) and pa.types.is_date(dtype.pyarrow_dtype):
        return _times.from_dates(np.asarray(pa.array(values).cast(pa.date32())), attrs), None
    if isinstance(dtype, pd.ArrowDtype):
        return from_values(from_arrow(pa.array(values)), attrs, context)[0], str(dtype)
    if isinstance(dtype, pd.PeriodDtype):
        return character([None if period is pd.NaT else str(period) for period in values]), str(dtype)
    raise Error(f"R has no type that holds {dtype}")


def from_column(values: Any, attrs: Attrs, context: Context) -> tuple[RObject, str | None]:
    # A wide table has thousands of such columns.
    if type(values) is np.ndarray and values.dtype == np.float64 and not attrs:
        return _numbers.from_masked(values, None, nan_is_missing=True), None
    attrs = dict(attrs)
    r, dtype = from_values(values, attrs, context)
    return attach(r, values, attrs, context), dtype
