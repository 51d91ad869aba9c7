"""The commands `head` and `convert`, which need pandas."""

import argparse
import io
import json
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager, nullcontext
from itertools import chain
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from . import _core
from ._chunks import read_chunks
from ._errors import Error, LossWarning, SelectionError, describe
from ._files import created, opened
from ._reading import read
from ._writing import CREATOR, write

_COMPRESSED = r"(\.(gz|bz2|xz|zst))?$"
#: A name that ends in one of these must not hold StatDataML.
_OTHER_FORMATS = (
    "aida|arrow|avro|csv|db|dta|feather|gnumeric|h5|html?|ipc|jsonl?|mat|md|nc|ndjson|np[yz]|ods|orc|parquet|pdf|"
    "pickle|pkl|pmml|por|pq|rda|rdata|rds|sas7bdat|z?sav|sql|sqlite|tabsml|tar|tsv|txt|xls[xm]?|xpt|ya?ml|zip"
)


def head(source_file: Any, arguments: argparse.Namespace) -> None:
    with opened(source_file, {}, outlives_file=True) as source:
        file, part = (
            source.path if source.is_copy else arguments.file,
            {"select": arguments.select, "element": arguments.element},
        )
        try:
            value = read(file, rows=slice(arguments.rows), **part)
        except SelectionError:
            # It has no rows to choose from, or else this says what is wrong.
            value = read(file, **part)
    print(value.to_string() if isinstance(value, pd.DataFrame) else repr(value))


def _format(path: str) -> str:
    name = path.lower()
    if name.endswith((".parquet", ".pq")):
        return "parquet"
    if name.endswith(".csv"):
        return "csv"
    is_ours = ".sdml" in os.path.basename(name) or name.endswith(".xml")
    return "sdml" if is_ours and not re.search(rf"\.({_OTHER_FORMATS}){_COMPRESSED}", name) else ""


@contextmanager
def _replacing(target: str) -> Iterator[Any]:
    """The old file stays until the new one is complete."""
    if target == "-":
        yield sys.stdout.buffer
        return
    target = os.path.realpath(target)
    with tempfile.TemporaryDirectory(prefix=".sdml-", dir=os.path.dirname(target)) as folder:
        path = os.path.join(folder, "new")
        yield path
        if os.path.exists(target):
            os.chmod(path, os.stat(target).st_mode)
        os.replace(path, target)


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


def _write_parquet(batches: Any, sink: Any) -> None:
    with pyarrow.parquet.ParquetWriter(sink, batches.schema) as writer:
        for batch in batches:
            writer.write_batch(batch)


def _for_csv(column: Any) -> Any:
    """A duration is spelt as pandas spells it, so that it has its unit."""
    if pa.types.is_duration(column.type):
        return pa.array([None if span is pd.NaT else str(span) for span in column.to_pandas()], pa.string())
    if isinstance(column.type, pa.BaseExtensionType):
        return pa.array(
            [
                value and str(value)
                for value in column.to_pandas().astype(object).where(column.is_valid().to_pandas(), None)
            ],
            pa.string(),
        )
    return column


def _write_csv(batches: Any, sink: Any) -> None:
    with nullcontext(sink) if hasattr(sink, "write") else open(sink, "wb") as file:
        for number, batch in enumerate(chain([pa.RecordBatch.from_pylist([], batches.schema)], batches)):
            table, text = pa.table(list(map(_for_csv, batch.columns)), batch.schema.names), io.BytesIO()
            pyarrow.csv.write_csv(table, text, pyarrow.csv.WriteOptions(include_header=number == 0))
            # Readers skip a blank line, which is what the one missing value of a row would be.
            is_one = table.num_columns == 1 and table.column(0).null_count
            file.write(
                re.sub(rb'(?m)"[^"]*"|^(?=\n)', lambda found: found[0] or b"NA", text.getvalue())
                if is_one
                else text.getvalue()
            )


def convert(file: Any, arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    try:
        _convert(file, arguments, parser)
    except pa.ArrowException as error:
        raise Error(str(error)) from error


def _convert(file: Any, arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    target, select, element = arguments.target, arguments.select, arguments.element
    formats = (_format(arguments.file) or "sdml", "csv" if target == "-" else _format(target))
    if arguments.remove_parts and (select or element or os.path.realpath(arguments.file) != os.path.realpath(target)):
        parser.error("--remove-parts needs the file itself as the target, and all its columns")
    if formats == ("parquet", "sdml"):
        write(_from_parquet(file, select), target, title=os.path.basename(arguments.file), source="parquet")
    elif formats == ("sdml", "sdml") and (select or element):
        with closing(_core.CopyLock(arguments.file, target)):
            write(read(file, select=select, element=element), target)
    elif formats == ("sdml", "sdml"):
        with opened(file, {}) as source, created(target, None) as output:
            for problem in _core.copy(source, output, CREATOR, tempfile.gettempdir(), arguments.remove_parts):
                warnings.warn(describe(source.label, problem), LossWarning, stacklevel=1)
    elif formats in (("sdml", "csv"), ("sdml", "parquet")):
        with read_chunks(file, select=select, element=element) as chunks, _replacing(target) as sink:
            (_write_csv if formats[1] == "csv" else _write_parquet)(pa.RecordBatchReader.from_stream(chunks), sink)
    else:
        parser.error("convert goes from .sdml to .csv, .parquet or .sdml, and from .parquet to .sdml")
