"""The commands `head` and `convert`, which need pandas."""

import argparse
import json
import os
import re
import sys
import tempfile
import warnings
from collections.abc import Iterator
from contextlib import closing, contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.parquet

from . import _core
from ._chunks import read_chunks
from ._csv import READING_OPTIONS, convert_csv, write_csv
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


def _format(path: str, is_source: bool = False) -> str:
    name = path.lower()
    if name.endswith((".parquet", ".pq")):
        return "parquet"
    if re.search(rf"\.(csv|tsv|txt){_COMPRESSED}" if is_source else r"\.(csv|tsv)$", name):
        return "csv"
    is_ours = ".sdml" in os.path.basename(name) or name.endswith(".xml")
    return "sdml" if is_ours and not re.search(rf"\.({_OTHER_FORMATS}){_COMPRESSED}", name) else ""


def _source_format(path: str) -> str:
    found = _format(path, is_source=True) or "sdml"
    if found == "csv" and os.path.isfile(path):
        # Whatever its name, a file that holds StatDataML is read as that.
        with open(path, "rb") as stream:
            return "sdml" if re.match(rb"(?s)\W*<.*<StatDataML|<StatDataML", stream.read(1024)) else "csv"
    return found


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


def convert(file: Any, arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    try:
        _convert(file, arguments, parser)
    except pa.ArrowException as error:
        raise Error(str(error)) from error


def _convert(file: Any, arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    target, select, element = arguments.target, arguments.select, arguments.element
    formats = (_source_format(arguments.file), "csv" if target == "-" else _format(target))
    if arguments.remove_parts and (select or element or os.path.realpath(arguments.file) != os.path.realpath(target)):
        parser.error("--remove-parts needs the file itself as the target, and all its columns")
    if formats[0] != "csv" and any(getattr(arguments, name) is not None for name in READING_OPTIONS):
        parser.error("the options for reading CSV need a file that ends in .csv, .tsv or .txt")
    if formats[0] == "csv" and formats[1]:
        _from_csv(file, formats[1], arguments, parser)
    elif formats == ("parquet", "sdml"):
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
            batches = pa.RecordBatchReader.from_stream(chunks)
            if formats[1] == "csv":
                write_csv(batches, sink, "\t" if target.lower().endswith(".tsv") else ",", arguments.mark_formulas)
            else:
                _write_parquet(batches, sink)
    else:
        parser.error("convert goes from .sdml or .csv to .csv, .tsv, .parquet or .sdml, and from .parquet to .sdml")


def _from_csv(file: Any, target_format: str, arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    if target_format == "sdml" and not (arguments.select or arguments.element):
        convert_csv(file, arguments.target, arguments)
        return
    with tempfile.TemporaryDirectory() as folder:
        convert_csv(file, whole := os.path.join(folder, "whole.sdml"), arguments)
        rest = {**vars(arguments), **dict.fromkeys(READING_OPTIONS), "file": whole}
        _convert(whole, argparse.Namespace(**rest), parser)
