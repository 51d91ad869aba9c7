"""`read`."""

import tempfile
from contextlib import suppress
from dataclasses import replace
from typing import Any, Unpack

from . import _core, _selection
from ._context import Frame
from ._errors import SelectionError
from ._files import File, ReadOptions, Source, opened
from ._frames import index_columns
from ._objects import Converter
from ._robject import RObject
from ._selection import Keys, Rows, Selection


def checked_frame(frame: Frame) -> Frame:
    if frame not in ("pandas", "polars", "arrow"):
        raise ValueError('`frame` must be "pandas", "polars" or "arrow"')
    return frame


def with_index(selection: Selection, r: RObject) -> Selection | None:
    """The selection and the columns that hold a pandas index, if `r` was read without them."""
    lacking = [name for name in index_columns(r) if name not in r.words_of("names")]
    return (
        replace(selection, select=[*selection.select, *lacking]) if lacking and selection.select is not None else None
    )


def row_count(source: Source, selection: Selection) -> int:
    if not selection.element:
        # The outline of a large file is quick even if the file has no index.
        for _, _, _, sizes, _, rows, _ in _core.inspect(source)[1][:1]:
            return rows if rows is not None else [*sizes, 0][0]
    return _core.Chunks(source, selection, 2**40, tempfile.gettempdir()).rows


def read_selection(source: Source, selection: Selection, converter: Converter) -> Any:
    r, _, warnings = _core.read(source, selection)
    wider = with_index(selection, r)
    if wider is not None:
        # R may have removed those columns since.
        with suppress(SelectionError):
            r, _, warnings = _core.read(source, wider)
    converter.note(warnings)
    return converter.to_python(r, selection.rows)


def read(
    path: File,
    *,
    select: Keys | None = None,
    rows: Rows | None = None,
    element: Keys | None = None,
    frame: Frame = "pandas",
    **options: Unpack[ReadOptions],
) -> Any:
    """Reads the object in a StatDataML file, or a part of it. Nothing in the file is run.

    `path` is a path or a binary file object. `select` chooses columns or list items, by name or
    position. `rows` chooses rows as `iloc` does. `element` is the way down to one item of a nested
    list. All positions count from 0. `frame` says what data frames become.
    """
    selection, converter = _selection.of(element, select), Converter(checked_frame(frame))
    with opened(path, options) as source:
        if rows is not None:
            count = row_count(source, selection) if _selection.needs_count(rows) else 0
            selection = replace(selection, rows=_selection.positions(rows, count))
        value = read_selection(source, selection, converter)
    converter.warn(source.label)
    return value
