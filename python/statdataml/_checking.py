"""`inspect` and `validate`."""

from dataclasses import dataclass
from typing import Any, Literal, Unpack

import pandas as pd

from . import _core
from ._attributes import to_attr
from ._errors import describe
from ._files import File, ReadOptions, opened
from ._objects import Converter

_FIELDS = ("title", "source", "date", "version", "comment", "creator")


@dataclass(frozen=True, eq=False)
class Outline:
    """The description of a file, and a table with a row for each of its lists and arrays."""

    description: dict[str, str | None]
    #: Has the columns path, type, shape, class, rows, depth and attributes. Parents come first.
    nodes: pd.DataFrame

    def __repr__(self) -> str:
        lines = [f"{name + ':':8} {text.strip()}" for name, text in self.description.items() if text and text.strip()]
        for path, kind, shape, name, rows, _, attributes in self.nodes.head(200).itertuples(index=False):
            notes = [
                name,
                None if pd.isna(rows) else f"{rows} rows",
                *(f"{key}: {value}" for key, value in attributes.items()),
            ]
            size, note = " x ".join(map(str, shape)), ", ".join(note for note in notes if isinstance(note, str))
            lines.append(f"{path or 'dataset':24} {kind:12} {size:10} {note:.80}".rstrip())
        if len(self.nodes) > 200:
            lines.append(f"... and {len(self.nodes) - 200} more nodes")
        return "\n".join(lines)


@dataclass(frozen=True)
class Problem:
    """One thing that is wrong with a file. `line` is in the linked file `part`, if there is one."""

    severity: Literal["error", "warning"]
    message: str
    line: int | None
    column: int | None
    path: str
    part: str | None

    def __str__(self) -> str:
        return describe(self.severity, (self.message, self.line, self.column, self.path, self.part))


def inspect(path: File, **options: Unpack[ReadOptions]) -> Outline:
    """Gives the description and the structure of a file without loading its values."""
    with opened(path, options) as source:
        fields, entries, warnings = _core.inspect(source)
    converter, steps, nodes = Converter(), list[str](), []
    for step, depth, kind, shape, name, rows, attributes in entries:
        steps[depth:] = [step]
        named = zip(attributes.words_of("names"), attributes.values, strict=True)
        nodes.append(
            (
                "".join(steps),
                kind,
                tuple(shape),
                name,
                rows,
                depth,
                {key: to_attr(value, converter) for key, value in named},
            )
        )
    converter.note(warnings)
    converter.warn(source.label)
    table = pd.DataFrame(nodes, columns=["path", "type", "shape", "class", "rows", "depth", "attributes"])
    return Outline(dict(zip(_FIELDS, fields, strict=True)), table.astype({"rows": "Int64"}))


def validate(path: File, *, like: Any = None, **options: Unpack[ReadOptions]) -> list[Problem]:
    """Lists the problems in a file without loading it. The list is empty for a good file.

    With `like`, such as a data frame with no rows, the names, types and categories must also match.
    """
    with opened(path, options) as source:
        found = _core.validate(source, None if like is None else Converter().to_r(like))
    return [Problem("error" if is_error else "warning", *fields) for is_error, fields in found]
