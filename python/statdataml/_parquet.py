"""Parquet for the command, through pyarrow."""

import json
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from ._chunks import read_chunks
from ._writing import write


def _from_parquet(file: Any, select: list[str] | None) -> Any:
    """Arrow's table, unless the metadata say that the frame had what only pandas can show."""
    schema = pyarrow.parquet.read_schema(file)
    about = schema.pandas_metadata or {}
    counting = {"kind": "range", "name": None, "start": 0, "step": 1}
    has_index = any(
        isinstance(level, str) or not counting.items() <= level.items() for level in about.get("index_columns", [])
    )
    has_attrs = about.get("attributes") or json.loads((schema.metadata or {}).get(b"PANDAS_ATTRS", "{}"))
    has_periods = any(
        str(column["numpy_type"]).startswith(("period", "interval")) for column in about.get("columns", [])
    )
    if has_index or has_attrs or has_periods:
        return pd.read_parquet(file, columns=select)
    return pyarrow.parquet.read_table(file, columns=select)


def read_parquet(file: str, path: str, select: list[str] | None) -> None:
    write(_from_parquet(file, select), path)


def write_parquet(source: Any, path: str, select: list[str] | None, element: list[str] | None) -> None:
    with read_chunks(source, select=select, element=element) as chunks:
        batches = pa.RecordBatchReader.from_stream(chunks)
        with pyarrow.parquet.ParquetWriter(path, batches.schema) as writer:
            for batch in batches:
                writer.write_batch(batch)
