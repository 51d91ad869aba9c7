"""Dates, times and durations. R has doubles where NumPy has whole ticks."""

from datetime import UTC
from typing import Any

import numpy as np
import pandas as pd

from ._containers import Attrs
from ._context import Context
from ._errors import Error
from ._numbers import NA_REAL, is_na
from ._robject import NA_INTEGER, NA_INTEGER64, RObject, character
from ._zones import name_of, zone_named

_TICKS_PER_SECOND = {"s": 1, "ms": 10**3, "us": 10**6, "ns": 10**9}
_SECONDS = {"secs": 1, "mins": 60, "hours": 3600, "days": 86400, "weeks": 604800}
_NAT = NA_INTEGER64
#: The double of the last tick may lie just past it. Its ticks then wrap, and the residue wraps them back.
_PAST_LAST_TICK = 9.3e18
#: What a double is too coarse to hold of each value.
RESIDUE = "python.nanoseconds"
#: Ends the note of the dtype, which outlasts the residue when R drops that.
_HAD_RESIDUE = "+nanoseconds"
ORIGINAL = "r.original"


class Original(str):
    """The doubles that some ticks stand for, where ticks could not hold them exactly."""

    ticks: Any
    doubles: Any

    # pandas copies `.attrs` at every step.
    def __deepcopy__(self, memo: Any) -> "Original":
        return self


def is_duration(r: RObject) -> bool:
    units = r.words_of("units")
    return (
        r.kind in ("double", "integer")
        and len(units) == 1
        and units[0] in _SECONDS
        and "difftime" in r.words_of("class")
    )


def _to_ticks(doubles: Any, per_unit: int, most: float = 9.2e18) -> Any:
    """What is missing or out of range is NaT."""
    with np.errstate(invalid="ignore", over="ignore"):
        scaled = np.rint(doubles * per_unit)
        if max(-scaled.min(initial=0), scaled.max(initial=0)) < min(2**52, most):
            return scaled.astype(np.int64)
        fits = np.abs(scaled) < most
    doubles = np.where(fits, doubles, 0)
    whole = np.trunc(doubles)
    return np.where(
        fits, whole.astype(np.int64) * per_unit + np.rint((doubles - whole) * per_unit).astype(np.int64), _NAT
    )


def _to_doubles(ticks: Any, per_unit: int) -> Any:
    doubles = ticks / per_unit
    if len(ticks) and max(-int(ticks.min()), int(ticks.max())) > 2**53:
        whole, rest = np.divmod(ticks, per_unit)
        doubles = np.where(np.abs(doubles) * per_unit > 2**53, whole + rest / per_unit, doubles)
        doubles[ticks == _NAT] = NA_REAL
    return doubles


def _is_exact(ticks: Any, doubles: Any, per_unit: int) -> bool:
    with np.errstate(invalid="ignore"):
        differs = _to_doubles(ticks, per_unit) != doubles
    return not differs.any() or bool(is_na(doubles[differs]).all())


def _keep_original(ticks: Any, doubles: Any, attrs: Attrs, context: Context) -> None:
    attrs[ORIGINAL] = original = Original("R's own numbers")
    original.ticks, original.doubles = ticks.copy(), doubles
    if (~np.isnan(doubles[ticks == _NAT])).any():
        context.lose("values that are infinite or out of range show as missing")


def _doubles_for(ticks: Any, per_unit: int, attrs: Attrs) -> tuple[Any, bool]:
    """The doubles, and whether they are those that R had."""
    original = attrs.pop(ORIGINAL, None)
    if isinstance(original, Original) and np.array_equal(original.ticks, ticks):
        return original.doubles, True
    return _to_doubles(ticks, per_unit), False


def _natural_ticks(doubles: Any, seconds: int, units: list[str]) -> tuple[Any, str, bool]:
    """The ticks in the first unit that is exact, or else in the finest that has the range."""
    best = None
    for unit in units:
        ticks = _to_ticks(doubles, seconds * _TICKS_PER_SECOND[unit])
        if _is_exact(ticks, doubles, seconds * _TICKS_PER_SECOND[unit]):
            return ticks, unit, True
        if best is None or (unit == "ns" and (ticks == _NAT).sum() <= (best[0] == _NAT).sum()):
            best = (ticks, unit, False)
    return best or (doubles, "us", False)


def _tags(doubles: Any) -> Any:
    """A checksum of each double, as a fraction under a half. Added to a residue, it says whose that is."""
    bits = np.where(np.isnan(doubles), 0, doubles).view(np.uint64)
    return (1 + (bits * np.uint64(0x9E37_79B9_7F4A_7C15) >> np.uint64(32)) % np.uint64(49_999)) / 1e5


def _is_residue_of(residue: RObject, doubles: Any) -> bool:
    if residue.kind != "double" or len(residue) != len(doubles) or residue.has_missing:
        return False
    # Release 2.1.0 wrote no tags.
    tags = residue.values - np.floor(residue.values)
    return bool(((tags == 0) | (np.abs(tags - _tags(doubles)) < 5e-6)).all())


def _noted(dtype: str, attributes: dict[str, RObject]) -> str:
    return dtype + _HAD_RESIDUE if RESIDUE in attributes else dtype


def _ticks_of(r: RObject, seconds: int, dtype: str | None, attrs: Attrs, context: Context) -> tuple[Any, str]:
    doubles = r.values
    if r.kind in ("integer", "whole time"):
        attrs["r.storage"] = "integer"
        doubles = np.where(doubles == NA_INTEGER, NA_REAL, doubles)
    noted = [unit for unit in _TICKS_PER_SECOND if f"64[{unit}]" in (dtype or "") or f"64[{unit}," in (dtype or "")]
    residue = r.attributes.pop(RESIDUE, None)
    if residue is not None and _is_residue_of(residue, doubles):
        unit = [*noted, "ns"][0]
        ticks = _to_ticks(doubles, seconds * _TICKS_PER_SECOND[unit], _PAST_LAST_TICK)
        ticks += np.where(ticks == _NAT, 0, _to_ticks(np.floor(residue.values) / 1e9, _TICKS_PER_SECOND[unit]))
        if _is_exact(ticks, doubles, seconds * _TICKS_PER_SECOND[unit]):
            return ticks, unit
    if residue is not None or (dtype or "").endswith(_HAD_RESIDUE):
        context.lose("the times were edited in R, so they lack the nanoseconds that its doubles cannot hold")
    units = [*noted, "us", "ns"][: 1 if context.is_uniform else None]
    ticks, unit, is_exact = _natural_ticks(doubles, seconds, units)
    if not is_exact:
        _keep_original(ticks, doubles, attrs, context)
    return ticks, unit


def _from_ticks(values: Any, seconds: int, attrs: Attrs, context: Context) -> tuple[Any, dict[str, RObject], bool]:
    """The doubles, any residue, and whether the unit is the one that a reader would choose."""
    unit = np.datetime_data(values.dtype)[0]
    if unit not in _TICKS_PER_SECOND:
        if unit in ("ps", "fs", "as") or (unit in "YM" and values.dtype.kind == "m"):
            raise Error(f"R has no type that holds {values.dtype}")
        values, unit = values.astype(f"{values.dtype.kind}8[s]"), "s"
    ticks, per_unit = values.view(np.int64), seconds * _TICKS_PER_SECOND[unit]
    doubles, is_original = _doubles_for(ticks, per_unit, attrs)
    is_coarse = not is_original and len(ticks) and max(ticks.max(), -ticks.min(where=ticks != _NAT, initial=0)) > 2**51
    residue = ticks - _to_ticks(doubles, per_unit, _PAST_LAST_TICK) if is_coarse else np.zeros(0)
    if residue.any() and context.is_appending:
        context.lose("the times were rounded, since parts hold them only as doubles")
    elif residue.any():
        return doubles, {RESIDUE: RObject("double", residue * (1e9 / _TICKS_PER_SECOND[unit]) + _tags(doubles))}, False
    return doubles, {}, unit == "us" or (unit == "ns" and _natural_ticks(doubles, seconds, ["us", "ns"])[1] == "ns")


def _is_whole(doubles: Any, attrs: Attrs) -> bool:
    if attrs.pop("r.storage", None) != "integer":
        return False
    present = doubles[~np.isnan(doubles)]
    return bool(((present == np.rint(present)) & (np.abs(present) < 2**31)).all())


def to_dates(r: RObject, attrs: Attrs, context: Context) -> Any:
    """NumPy's days."""
    if r.kind == "whole date":
        attrs["r.storage"] = "integer"
    with np.errstate(invalid="ignore"):
        days = _to_ticks(np.floor(r.values), 1, 2**31)
    if not _is_exact(days, r.values, 1):
        _keep_original(days, r.values, attrs, context)
        if (days != r.values)[days != _NAT].any():
            context.lose("dates with a fraction show as whole days")
    return days.view("M8[D]")


def from_dates(values: Any, attrs: Attrs) -> RObject:
    days, _ = _doubles_for(values.astype("M8[D]").view(np.int64), 1, attrs)
    return RObject("whole date" if _is_whole(days, attrs) else "date", days, {"class": character(["Date"])})


def to_times(r: RObject, dtype: str | None, attrs: Attrs, context: Context) -> Any:
    """A pandas array, which has no zone if `dtype` says that it had none."""
    ticks, unit = _ticks_of(r, 1, dtype, attrs, context)
    names = r.words_of("tzone")
    times = pd.DatetimeIndex(ticks.view(f"M8[{unit}]"), copy=False)
    if dtype and dtype.startswith("datetime64") and "," not in dtype and names == ["UTC"]:
        del r.attributes["tzone"]
        return times.array
    zone = zone_named(names[0] or "" if names else "")
    if zone is None:
        context.lose(f"the zone {names[0]!r} is unknown, so the times show in UTC")
    if not names:
        attrs["tzone"] = None
    elif zone is not None and names == [name_of(zone)] and not r.attributes["tzone"].attributes:
        del r.attributes["tzone"]
    # By name, so that it is of the class that this pandas would choose.
    return times.tz_localize(UTC).tz_convert(getattr(zone, "key", zone) or UTC).array


def from_times(values: Any, zone: Any, attrs: Attrs, context: Context) -> tuple[RObject, str | None]:
    """Takes NumPy's times in UTC. Also gives their dtype, unless a reader would choose it anyway."""
    doubles, attributes, is_natural = _from_ticks(values, 1, attrs, context)
    name = "UTC" if zone is None else name_of(zone)
    if name is None:
        context.lose(f"R has no name for the zone {zone}, so the times are in UTC")
    if "tzone" in attrs:
        first = attrs["tzone"][0] if isinstance(attrs["tzone"], list) else attrs["tzone"]
        if name_of(zone_named(first if isinstance(first, str) else "") or UTC) != name:
            del attrs["tzone"]
    attributes["class"] = character(["POSIXct", "POSIXt"])
    if "tzone" not in attrs:
        attributes["tzone"] = character([name or "UTC"])
    r = RObject("whole time" if _is_whole(doubles, attrs) else "time", doubles, attributes)
    if zone is None:
        return r, _noted(str(values.dtype), attributes)
    return r, None if is_natural else _noted(f"datetime64[{np.datetime_data(values.dtype)[0]}, tz]", attributes)


def to_durations(r: RObject, dtype: str | None, attrs: Attrs, context: Context) -> Any:
    units = r.words_of("units")[0]
    if units == "secs":
        del r.attributes["units"]
    ticks, unit = _ticks_of(r, _SECONDS[units], dtype, attrs, context)
    return ticks.view(f"m8[{unit}]")


def from_durations(values: Any, attrs: Attrs, context: Context) -> tuple[RObject, str | None]:
    units = attrs.pop("units") if str(attrs.get("units")) in _SECONDS else "secs"
    doubles, attributes, is_natural = _from_ticks(values, _SECONDS[units], attrs, context)
    r = RObject("double", doubles, {"class": character(["difftime"]), "units": character([units]), **attributes})
    if _is_whole(doubles, attrs):
        r.kind, r.values = "integer", np.where(np.isnan(doubles), NA_INTEGER, doubles).astype(np.int32)
    return r, None if is_natural else _noted(str(values.dtype), attributes)
