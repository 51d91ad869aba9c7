"""`write(like=)`: gives columns the labels, codes, units and formats that edits have taken from them."""

from typing import Any

from . import _core
from ._errors import Error
from ._files import opened
from ._objects import Converter
from ._robject import RObject
from ._selection import Selection


def heading_of(like: Any) -> RObject:
    if isinstance(like, str) or hasattr(like, "__fspath__") or hasattr(like, "read"):
        with opened(like, {}) as source:
            return _core.read(source, Selection(rows=range(0)))[0]
    return Converter().to_r(like)


def _described(column: RObject) -> list[list[str]]:
    return [column.words_of("class"), list(column.attributes)]


def describe_like(table: RObject, heading: RObject) -> None:
    if not table.kind == heading.kind == "table":
        raise Error("with `like`, the object must be a data frame, and `like` must be one or a file that holds one")
    models = dict(zip(heading.words_of("names"), heading.values, strict=False))
    for name, column in zip(table.words_of("names"), table.values, strict=True):
        model = models.get(name)
        if model is None or column.kind in ("list", "table", "inert"):
            continue
        if model.kind.removeprefix("whole ") != column.kind.removeprefix("whole "):
            continue
        own, given = column.attributes, model.attributes
        equal = [key for key in own.keys() & given.keys() if _core.to_bytes(own[key]) == _core.to_bytes(given[key])]
        for key, source in _core.lent_attributes(_described(column), _described(model), equal):
            own[key] = given[source]
