"""Arrays, lists and dicts that have `.attrs`, for R objects that have attributes."""

from typing import Any

import numpy as np

Attrs = dict[str, Any]


class Array(np.ndarray[Any, Any]):
    """An ndarray with `.attrs`."""

    attrs: Attrs

    def __array_finalize__(self, source: Any) -> None:
        self.attrs = dict(getattr(source, "attrs", {}))

    def __array_wrap__(self, array: Any, context: Any = None, return_scalar: bool = False) -> Any:
        return array[()] if array.ndim == 0 else super().__array_wrap__(array, context)

    def __reduce__(self) -> tuple[Any, ...]:
        return with_attrs, (np.asarray(self), self.attrs)


class MaskedArray(np.ma.MaskedArray[Any, Any]):
    """A masked array with `.attrs`."""

    # NumPy passes this dict on to slices and copies.
    _optinfo: dict[str, Any]

    @property
    def attrs(self) -> Attrs:
        return self._optinfo.setdefault("attrs", {})  # type: ignore[no-any-return]

    @attrs.setter
    def attrs(self, attrs: Attrs) -> None:
        self._optinfo["attrs"] = attrs

    def __reduce__(self) -> tuple[Any, ...]:
        return with_attrs, (np.ma.MaskedArray(self.data, self.mask), self.attrs)


class List(list[Any]):
    """A list with `.attrs`."""

    def __init__(self, *items: Any) -> None:
        super().__init__(*items)
        self.attrs: Attrs = {}


class Dict(dict[Any, Any]):
    """A dict with `.attrs`."""

    def __init__(self, *items: Any, **named: Any) -> None:
        super().__init__(*items, **named)
        self.attrs: Attrs = {}


def with_attrs(value: Any, attrs: Attrs) -> Any:
    """The value, or if it needs one, the same in a subclass that has `.attrs`."""
    if not attrs:
        return value
    if isinstance(value, np.ndarray):
        value = value.view(MaskedArray if isinstance(value, np.ma.MaskedArray) else Array)
    elif isinstance(value, list | dict):
        value = (List if isinstance(value, list) else Dict)(value)
    value.attrs = attrs
    return value


def attrs_of(value: Any) -> Attrs:
    return dict(getattr(value, "attrs", {}))


def object_array(items: Any) -> Any:
    """One dimension of any objects, even sequences."""
    return np.fromiter(items, object, len(items))
