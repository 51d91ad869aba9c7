"""`write` and `append`."""

import datetime as dt
import platform
from collections.abc import Mapping
from typing import Any, TypedDict, Unpack

from . import _core
from ._errors import Error
from ._files import Compression, File, Path, created, label_of
from ._like import describe_like
from ._objects import Converter

CREATOR = f"Python-{platform.python_version()}:StatDataML_{_core.VERSION}"


class WriteOptions(TypedDict, total=False):
    """The options of `write` and `append`."""

    #: Text for the description.
    title: str
    source: str
    version: str
    comment: str
    #: The default is the current time. With a fixed one, the same object gives the same bytes.
    date: str | dt.date | None
    #: More to store in the description.
    properties: Mapping[str, Any] | None
    #: The default goes by the extension: .gz, .bz2, .xz or .zst.
    compress: Compression | None
    #: Waits until the file is on the disk.
    sync: bool
    #: The default is the number of cores, up to 8.
    threads: int | None


def _fields(options: WriteOptions) -> list[str]:
    date = options.get("date")
    date = dt.datetime.now().astimezone().isoformat(timespec="seconds") if date is None else date
    texts = [
        options.get("title", ""),
        options.get("source", "Python"),
        date if isinstance(date, str) else date.isoformat(),
    ]
    return [*texts, options.get("version", " "), options.get("comment", " "), CREATOR]


def _write(obj: Any, path: File, options: WriteOptions, appends: bool, like: Any = None) -> Converter:
    for name in options.keys() - WriteOptions.__annotations__.keys():
        raise TypeError(f"unknown argument {name!r}")
    converter, properties = Converter(is_appending=appends), options.get("properties")
    with created(
        path, options.get("compress"), sync=options.get("sync", False), appends=appends, threads=options.get("threads")
    ) as target:
        dataset = converter.to_r(obj)
        if like is not None:
            describe_like(dataset, like)
        if appends and dataset.kind != "table":
            raise Error("only a data frame or an Arrow stream can be appended")
        try:
            about = converter.to_r(None if properties is None else dict(properties))
            converter.note(_core.write(target, _fields(options), about, dataset))
        except UnicodeEncodeError as error:
            raise Error(f"{error.object!r} is not valid Unicode") from error
    return converter


def write(obj: Any, path: File, *, like: Any = None, **options: Unpack[WriteOptions]) -> None:
    """Writes an object as StatDataML, to a path or a binary file object.

    An old file stays whole until the new one is complete. What R has no type for is an `Error`, and
    any other loss is one `LossWarning`.

    `like` is a data frame, or a file that holds one. Each column of the same name and type gets the
    labels, codes, units and formats that it lacks, as it does after `merge`. No value changes.
    """
    _write(obj, path, options, appends=False, like=like).warn(label_of(path))


def append(obj: Any, path: Path, **options: Unpack[WriteOptions]) -> None:
    """Adds the rows of a data frame or an Arrow stream to a table, and creates the file if need be.

    The rows become a part in a folder beside the file. They must have the table's columns, in any
    order. The table takes in wider numbers and new categories, and anything that would change a value
    is an `Error`. Several processes may append at once, from Python and from R.
    """
    _write(obj, path, options, appends=True).warn(label_of(path))
