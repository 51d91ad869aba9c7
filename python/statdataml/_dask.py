"""`read_dask`."""

import os
from dataclasses import dataclass, replace
from itertools import accumulate, pairwise
from typing import Any, Unpack

import pandas as pd

from . import _core, _selection
from ._errors import Error, naming
from ._files import Path, ReadOptions, Source, opened
from ._objects import Converter
from ._reading import read_selection, row_count
from ._selection import Keys, Selection


@dataclass(frozen=True)
class _Partitions:
    """Reads a range of rows on a worker. Dask passes `columns` if it needs only some."""

    source: Source
    selection: Selection
    #: What the file calls each column.
    keys: dict[Any, str | int]

    def __call__(self, rows: range, columns: list[Any] | None = None) -> Any:
        select = self.selection.select if columns is None else [self.keys[label] for label in columns]
        converter = Converter(is_uniform=True)
        with naming(self.source.label):
            frame = read_selection(self.source, replace(self.selection, select=select, rows=rows), converter)
        converter.warn(self.source.label)
        return frame


def read_dask(
    path: Path,
    *,
    select: Keys | None = None,
    element: Keys | None = None,
    size: int = 1_000_000,
    **options: Unpack[ReadOptions],
) -> Any:
    """Makes a Dask data frame, whose workers must all be able to open the path.

    Each partition is a part of the table, or a range of `size` rows, and reads only the columns that
    are needed. A file that is gzip, bzip2 or xz is decompressed once for each partition.
    """
    try:
        import dask
        import dask.dataframe as dd
    except ImportError as error:
        raise ImportError("read_dask needs Dask: pip install 'statdataml[dask]'") from error
    if not isinstance(path, str | os.PathLike) or size < 1:
        raise ValueError("read_dask needs a path, and a `size` of 1 or more")
    selection = _selection.of(element, select)
    with opened(path, options) as source:
        empty = read_selection(source, replace(selection, rows=range(0)), Converter(is_uniform=True))
        if not isinstance(empty, pd.DataFrame):
            raise Error("read_dask needs a data frame")
        sizes = (None if selection.element else _core.part_sizes(source)) or [row_count(source, selection)]
        parts = pairwise(accumulate(sizes, initial=0))
        ranges = [
            range(start, min(start + size, end)) for first, end in parts for start in range(first, end, size)
        ] or [range(0)]
        partitions = _Partitions(
            source, selection, dict(zip(empty.columns, selection.select or range(empty.shape[1]), strict=False))
        )
        # Row names show only where there are rows.
        meta = partitions(range(1)).iloc[:0] if ranges[0] else empty
    # Dask would turn the cells of list columns into strings.
    with dask.config.set({"dataframe.convert-string": False}):
        return dd.from_map(partitions, ranges, meta=meta, label="read-sdml", enforce_metadata=False)
