"""The command `statdataml`."""

import argparse
import os
import sys
import warnings
from collections.abc import Sequence
from typing import Any

from . import _core
from ._checking import inspect, validate
from ._errors import Error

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
        "convert": "convert between StatDataML, CSV, workbooks and Parquet",
    }
    inspecting, heading, validating, converting = (
        commands.add_parser(name, help=text, description=text) for name, text in helps.items()
    )
    for command in (inspecting, heading, converting):
        command.add_argument("file", help="a path, or - for standard input")
    validating.add_argument("files", nargs="+", metavar="file")
    heading.add_argument("-n", "--rows", type=int, default=10, help="how many rows (default: 10)")
    converting.add_argument("target", help="a path whose extension names the format, or - for CSV on standard output")
    converting.add_argument(
        "--remove-parts",
        action="store_true",
        help="when a table is converted onto itself, remove the parts that are joined",
    )
    _add_csv_options(converting)
    sheets = converting.add_argument_group("reading a workbook", "--header applies too.")
    sheets.add_argument("--sheet", help="its name, or its position from 1")
    sheets.add_argument("--range", help="the cells of the table, such as B3:F20")
    for command in (heading, converting):
        command.add_argument(
            "--select", action="append", metavar="NAME", help="a column to keep; give it once for each"
        )
        command.add_argument("--element", action="append", metavar="NAME", help="a step into a nested list")
    return parser


def _add_csv_options(converting: argparse.ArgumentParser) -> None:
    reading = converting.add_argument_group("reading CSV", "What you do not state is found from the file.")
    reading.add_argument("--sep", help="the separator")
    reading.add_argument("--dec", choices=[".", ","], metavar="MARK", help="the decimal mark: a point or a comma")
    reading.add_argument("--encoding", help="such as latin2")
    reading.add_argument("--na", action="append", metavar="TEXT", help="a missing value; give it once for each")
    reading.add_argument("--date-order", choices=["dmy", "mdy", "ymd"], help="for dates that can be read two ways")
    reading.add_argument("--header", action=argparse.BooleanOptionalAction, help="whether the first row has names")
    reading.add_argument("--quote", action=argparse.BooleanOptionalAction, help="whether quotes enclose fields")
    reading.add_argument("--skip", type=_count, metavar="LINES", help="the number of lines above the table")
    converting.add_argument_group("writing CSV").add_argument(
        "--mark-formulas", action="store_true", help="put an apostrophe before text that a spreadsheet would run"
    )


def _count(text: str) -> int:
    if not 0 <= int(text) < 2**63:
        raise argparse.ArgumentTypeError("it must be 0 or more")
    return int(text)


def _source(name: str) -> Any:
    return sys.stdin.buffer if name == "-" else name


def _validate(files: Sequence[str]) -> int:
    status = 0
    for file in files:
        problems = validate(_source(file))
        status |= any(problem.severity == "error" for problem in problems)
        print("\n".join(f"{file}: {problem}" for problem in problems) or f"{file}: valid")
    return status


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
                from ._head import head

                head(_source(arguments.file), arguments)
            else:
                from ._converting import convert

                convert(_source(arguments.file), arguments, parser)
            sys.stdout.flush()
    except BrokenPipeError:
        # Whatever reads the output has all that it wants. Python would complain again as it exits.
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
    except (Error, OSError) as error:
        print(f"statdataml: {error}", file=sys.stderr)
        return 1
    except KeyboardInterrupt:
        return 130
    return 0
