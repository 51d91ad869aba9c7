"""CSV and TSV for the command. The core reads them, as it does for R, and pyarrow writes them."""

import argparse
import io
import os
import re
import tempfile
import warnings
from contextlib import nullcontext
from itertools import chain
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.csv

from . import _core
from ._errors import Error, LossWarning, describe
from ._files import created, opened
from ._writing import description_fields

#: The arguments that say how to read a file.
READING_OPTIONS = ("sep", "dec", "encoding", "na", "date_order", "header", "skip", "quote")
_FORMULA = r"(?s)^\s*[-=+@]\s*\S"
_NUMBER = r"^\s*[-+](\d+([.,]\d+)*\.?|\.\d+)([eE][-+]?\d+)?\s*$"


def _with_flags(message: str) -> str:
    """The core names an option as R does."""
    message = message.replace("`quote = FALSE`", "--no-quote")
    return re.sub(f"`({'|'.join(READING_OPTIONS)})`", lambda found: "--" + found[1].replace("_", "-"), message)


def convert_csv(file: Any, target: str, arguments: argparse.Namespace) -> None:
    fields = description_fields({"title": os.path.basename(arguments.file), "source": "csv"})
    try:
        with (
            created(target, None) as output,
            opened(file, {"encoding": arguments.encoding}, outlives_file=True) as source,
        ):
            problems = _core.convert_csv(source, output, arguments, fields, tempfile.gettempdir())
    except Error as error:
        raise Error(_with_flags(str(error))) from error
    for problem in problems:
        warnings.warn(_with_flags(describe(source.label, problem)), LossWarning, stacklevel=1)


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


def _marked(column: Any) -> Any:
    """The column with an apostrophe before each formula, or None if it has none."""
    column = column.dictionary_decode() if pa.types.is_dictionary(column.type) else column
    if column.type not in (pa.string(), pa.large_string(), pa.string_view()):
        return None
    column = column.cast(pa.large_string())
    is_formula = pc.and_not(pc.match_substring_regex(column, _FORMULA), pc.match_substring_regex(column, _NUMBER))
    if not pc.any(is_formula).as_py():
        return None
    return pc.if_else(is_formula, pc.utf8_replace_slice(column, 0, 0, "'"), column)


def write_csv(batches: Any, sink: Any, separator: str, marks_formulas: bool) -> None:
    names = batches.schema.names
    marked_names = _marked(pa.array(names, pa.string()))
    headings = names if marked_names is None else marked_names.to_pylist()
    with_formulas = {name: None for name, heading in zip(names, headings, strict=True) if name != heading}
    with nullcontext(sink) if hasattr(sink, "write") else open(sink, "wb") as file:
        for number, batch in enumerate(chain([pa.RecordBatch.from_pylist([], batches.schema)], batches)):
            columns = list(map(_for_csv, batch.columns))
            for at, marked in enumerate(map(_marked, list(columns))):
                if marked is not None:
                    with_formulas[names[at]] = None
                    columns[at] = marked if marks_formulas else columns[at]
            table, text = pa.table(columns, headings if marks_formulas else names), io.BytesIO()
            options = pyarrow.csv.WriteOptions(include_header=number == 0, delimiter=separator)
            pyarrow.csv.write_csv(table, text, options)
            # Readers skip a blank line, which is what the one missing value of a row would be.
            is_one = table.num_columns == 1 and table.column(0).null_count
            file.write(
                re.sub(rb'(?m)"[^"]*"|^(?=\n)', lambda found: found[0] or b"NA", text.getvalue())
                if is_one
                else text.getvalue()
            )
    if with_formulas:
        remedy = "so it was marked with an apostrophe" if marks_formulas else "unless you give --mark-formulas"
        listed = ", ".join(f'"{name}"' for name in with_formulas)
        message = f"a spreadsheet would run some text in these columns as a formula, {remedy}: {listed}"
        warnings.warn(message, LossWarning, stacklevel=1)
