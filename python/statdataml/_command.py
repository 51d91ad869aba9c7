"""The command `statdataml`."""

import argparse
import os
import sys
import tempfile
import warnings
from collections.abc import Iterator, Sequence
from contextlib import closing, contextmanager
from typing import Any

import pandas as pd
import pyarrow as pa
import pyarrow.csv
import pyarrow.parquet

from . import _core
from ._checking import inspect, validate
from ._chunks import read_chunks
from ._errors import Error, LossWarning, SelectionError, describe
from ._files import created, opened
from ._reading import read
from ._writing import CREATOR, write

_STATUS = "exit status: 0 for success, 1 for a file that is invalid or cannot be used, 2 for a wrong command"


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(
        "statdataml", description="Looks into StatDataML files, and converts them.", epilog=_STATUS
    )
    parser.add_argument("--version", action="version", version=_core.VERSION)
    commands = parser.add_subparsers(dest="command", required=True)
    helps = {
        "inspect": "print the description and the structure",
        "head": "print the first rows",
        "validate": "list the problems",
        "convert": "convert to CSV, to or from Parquet, or to one .sdml file",
    }
    inspecting, heading, validating, converting = (
        commands.add_parser(name, help=text, description=text) for name, text in helps.items()
    )
    for command in (inspecting, heading, converting):
        command.add_argument("file", help="a path, or - for standard input")
    validating.add_argument("files", nargs="+", metavar="file")
    heading.add_argument("-n", "--rows", type=int, default=10, help="how many rows (default: 10)")
    converting.add_argument(
        "target", help="a path that ends in .csv, .parquet or .sdml, or - for CSV on standard output"
    )
    converting.add_argument(
        "--remove-parts",
        action="store_true",
        help="when a table is converted onto itself, remove the parts that are joined",
    )
    for command in (heading, converting):
        command.add_argument(
            "--select", action="append", metavar="NAME", help="a column to keep; give it once for each"
        )
        command.add_argument("--element", action="append", metavar="NAME", help="a step into a nested list")
    return parser


def _source(name: str) -> Any:
    return sys.stdin.buffer if name == "-" else name


def _head(arguments: argparse.Namespace) -> None:
    with opened(_source(arguments.file), {}) as source:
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


def _validate(files: Sequence[str]) -> int:
    status = 0
    for file in files:
        problems = validate(_source(file))
        status |= any(problem.severity == "error" for problem in problems)
        print("\n".join(f"{file}: {problem}" for problem in problems) or f"{file}: valid")
    return status


def _format(path: str) -> str:
    name = path.lower()
    if name.endswith((".parquet", ".pq")):
        return "parquet"
    return (
        "csv" if name.endswith(".csv") else "sdml" if ".sdml" in os.path.basename(name) or name.endswith(".xml") else ""
    )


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


def _convert(arguments: argparse.Namespace, parser: argparse.ArgumentParser) -> None:
    file, target, select, element = _source(arguments.file), arguments.target, arguments.select, arguments.element
    formats = (_format(arguments.file) or "sdml", "csv" if target == "-" else _format(target))
    if arguments.remove_parts and (select or element or os.path.realpath(arguments.file) != os.path.realpath(target)):
        parser.error("--remove-parts needs the file itself as the target, and all its columns")
    if formats == ("parquet", "sdml"):
        table = pyarrow.parquet.read_table(file, columns=select)
        # pandas keeps its index in the metadata.
        has_index = any(
            isinstance(level, str) for level in (table.schema.pandas_metadata or {}).get("index_columns", [])
        )
        write(
            table.to_pandas(types_mapper=pd.ArrowDtype) if has_index else table,
            target,
            title=os.path.basename(arguments.file),
            source="parquet",
        )
    elif formats == ("sdml", "sdml") and (select or element):
        with closing(_core.CopyLock(arguments.file, target)):
            write(read(file, select=select, element=element), target)
    elif formats == ("sdml", "sdml"):
        with opened(file, {}) as source, created(target, None) as output:
            for problem in _core.copy(source, output, CREATOR, tempfile.gettempdir(), arguments.remove_parts):
                warnings.warn(describe(source.label, problem), LossWarning, stacklevel=1)
    elif formats in (("sdml", "csv"), ("sdml", "parquet")):
        new_writer = pyarrow.csv.CSVWriter if formats[1] == "csv" else pyarrow.parquet.ParquetWriter
        with read_chunks(file, select=select, element=element) as chunks, _replacing(target) as sink:
            batches = pa.RecordBatchReader.from_stream(chunks)
            with new_writer(sink, batches.schema) as writer:
                for batch in batches:
                    writer.write_batch(batch)
    else:
        parser.error("convert goes from .sdml to .csv, .parquet or .sdml, and from .parquet to .sdml")


def main(argv: Sequence[str] | None = None) -> int:
    parser = _parser()
    arguments = parser.parse_args(argv)
    try:
        with warnings.catch_warnings():
            warnings.showwarning = lambda message, *_, **__: print(f"statdataml: warning: {message}", file=sys.stderr)
            if arguments.command == "validate":
                return _validate(arguments.files)
            if arguments.command == "inspect":
                print(inspect(_source(arguments.file)))
            elif arguments.command == "head":
                _head(arguments)
            else:
                _convert(arguments, parser)
            sys.stdout.flush()
    except BrokenPipeError:
        # Whatever reads the output has all that it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Error, OSError, pa.ArrowException) as error:
        print(f"statdataml: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
