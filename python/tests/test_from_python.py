"""Python's objects keep their types and shapes, through a file and by way of R."""

import datetime as dt
import decimal
import os
from zoneinfo import ZoneInfo

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from comparing import assert_same

import statdataml as sd

INTEGERS = [f"{sign}int{bits}" for sign in ("", "u") for bits in (8, 16, 32, 64)]
NUMBERS = [*INTEGERS, "float16", "float32", "float64", "complex64", "complex128", "bool"]
UNITS = ["s", "ms", "us", "ns"]
WORDS = ["", "NA", "a b", " <&>\n", "é漢\U0001f600", "bell\a", "\\x41"]
ZONES = [None, "UTC", "America/New_York", dt.timezone(dt.timedelta(hours=5, minutes=30))]


def numbers(rng, dtype, count):
    if dtype in INTEGERS:
        limits = np.iinfo(dtype)
        return rng.choice(np.array([0, 1, 7, *([limits.min, limits.max] if rng.random() < 0.6 else [])], dtype), count)
    return (
        rng.choice([rng.normal(), -0.0, 0.1, np.inf, np.nan], count).astype(dtype)
        if dtype != "bool"
        else rng.random(count) < 0.5
    )


def ticks(rng, kind, count):
    unit = rng.choice(UNITS)
    values = rng.integers(-(10**9), 2 * 10**9, count) * 1000 ** UNITS.index(unit) + rng.integers(0, 1000, count)
    return np.where(rng.random(count) < 0.2, np.iinfo(np.int64).min, values).view(f"{kind}8[{unit}]")


def column(rng, count):
    def with_gaps(values, dtype):
        return pd.Series(values, dtype=dtype).mask(rng.random(count) < 0.3)

    dtype, words, zone = str(rng.choice(NUMBERS)), list(map(str, rng.choice(WORDS, count))), ZONES[rng.integers(4)]
    whole = str(rng.choice(INTEGERS))
    makers = [
        lambda: pd.Series(numbers(rng, dtype, count)),
        lambda: with_gaps(numbers(rng, whole, count), whole.capitalize().replace("Ui", "UI")),
        lambda: with_gaps(rng.random(count), rng.choice(["Float32", "Float64", "double[pyarrow]"])),
        lambda: with_gaps(rng.random(count) < 0.5, "boolean"),
        lambda: with_gaps(words, rng.choice(["string", "string[python]"])),
        lambda: pd.Series(words) if count else pd.Series(words, dtype="string"),
        lambda: with_gaps(words, pd.CategoricalDtype(WORDS[::-1], ordered=rng.random() < 0.5)),
        lambda: with_gaps(rng.integers(1, 3, count), pd.CategoricalDtype([3, 2, 1])),
        lambda: pd.Series(pd.cut(rng.random(count), [0, 0.5, 1])),
        lambda: (
            pd.Series(ticks(rng, "M", count))
            if zone is None
            else pd.Series(ticks(rng, "M", count)).dt.tz_localize("UTC").dt.tz_convert(zone)
        ),
        lambda: pd.Series(ticks(rng, "m", count)),
        lambda: pd.Series([[1, "a"], None, {"k": 2.5}, "b", 3][:count], dtype=object),
        lambda: pd.Series(pd.period_range("2020-03", periods=count, freq="M")),
    ]
    return makers[rng.integers(len(makers))]()


def index(rng, count):
    return [
        pd.RangeIndex(count),
        pd.RangeIndex(1, count + 1),
        pd.Index(rng.permutation(count) * 3),
        pd.Index([f"r{at}" for at in range(count)]),
        pd.Index(["same"] * count, name="c0"),
        pd.date_range("2026-03-01", periods=count, freq="D", tz="Europe/Vienna"),
        pd.period_range("2020Q3", periods=count, freq="Q"),
        pd.MultiIndex.from_arrays([rng.integers(0, 2, count), rng.random(count)], names=["a", None]),
    ][rng.integers(8) if count else 0]


def value(rng, depth=0):
    count, choice = int(rng.integers(0, 6)), rng.integers(5 if depth < 2 else 4)
    if choice == 0:
        frame = pd.concat([column(rng, count) for _ in range(3)], axis=1).set_axis(index(rng, count))
        return frame.set_axis(
            [["c0", "c1", "c2"], [0, 1, 2], ["a", "a", "b"], pd.MultiIndex.from_tuples([("a", 1), ("a", 2), ("b", 1)])][
                rng.integers(4)
            ],
            axis=1,
        )
    if choice == 1:
        return column(rng, count).set_axis(index(rng, count)).rename([None, "name", 3][rng.integers(3)])
    if choice == 4:
        items = [value(rng, depth + 1) for _ in range(count)]
        return [items, tuple(items), {f"k{at}": item for at, item in enumerate(items)}][rng.integers(3)]
    shape = tuple(rng.integers(0, 4, rng.integers(0, 4)))
    size = int(np.prod(shape))
    flat = [
        numbers(rng, str(rng.choice(NUMBERS)), size),
        ticks(rng, rng.choice(["M", "m"]), size),
        rng.choice(WORDS, size),
    ][rng.integers(3)]
    array = flat.reshape(shape).copy(rng.choice(["C", "F"]))
    return (
        np.ma.MaskedArray(array, rng.random(shape) < 0.3)
        if choice == 3 and shape and array.dtype.kind not in "mM"
        else array
    )


SAMPLES = [
    *[
        None,
        True,
        1,
        -(2**31),
        2**53 + 1,
        2**70,
        0.1,
        float("nan"),
        -0.0,
        1j,
        "",
        "NA",
        b"\x00\xff",
        pd.NA,
        np.float32(0.1),
        np.int8(3),
    ],
    *[
        dt.date(2026, 1, 5),
        dt.datetime(2026, 1, 5, 1, 2, 3, 4),
        dt.datetime(2026, 7, 1, tzinfo=ZoneInfo("Asia/Tokyo")),
        dt.timedelta(1, 2, 3),
    ],
    *[
        pd.Timestamp("2026-01-05 01:02:03.123456789+00:00"),
        pd.Timedelta(1),
        np.datetime64("2026-01-05"),
        np.array(["2026-01"], "M8[M]"),
    ],
    *[
        pd.Categorical(["b"], ["b", "a"]),
        pd.array([1, None], "Int16"),
        np.array([b"a", b"\xff"]),
        np.array([1, "a"], object),
        np.array(["a"], object),
    ],
    pd.DataFrame({"text": pd.Series(["a", None], dtype=object), "day": [dt.date(2026, 1, 5), None]}),
    pd.DataFrame(),
    pd.DataFrame({"time": [pd.Timestamp.max, pd.Timestamp.min], "span": [pd.Timedelta.max, pd.Timedelta.min]}),
    xr.DataArray(np.array(["2026-01-05T12", "NaT"], "M8[ns]"), dims=["visit"]),
    xr.DataArray(
        np.arange(6.0).reshape(2, 3),
        {"site": ["a", "b"], "year": [2020, 2021, 2022]},
        ["site", "year"],
        "rain",
        {"units": "mm"},
    ),
    xr.DataArray(np.array([[1, 2]], "int8")),
]


def through_r(values, tmp_path, r):
    for number, sample in enumerate(values):
        sd.write(sample, tmp_path / f"{number}.sdml")
    r(
        "for (file in dir(pattern = 'sdml$')) "
        "writeSDML(suppressWarnings(readSDML(file, validate = TRUE)), paste0(file, '.back'))"
    )
    failures = []
    for number, sample in enumerate(values):
        for extension in ("sdml", "sdml.back"):
            back = sd.read(tmp_path / f"{number}.{extension}")
            try:
                assert_same(back, sample)
            except AssertionError as failure:
                failures.append(f"{number}.{extension}: {failure}")
                break
    assert not failures, "\n".join(failures)


def test_samples_come_back_the_same(tmp_path, r):
    through_r(SAMPLES, tmp_path, r)


def test_random_objects_come_back_the_same(tmp_path, r):
    through_r(
        [value(np.random.default_rng(seed)) for seed in range(int(os.environ.get("SDML_SEEDS", "600")))], tmp_path, r
    )


def test_r_gets_plain_columns_and_na(file, r):
    frame = pd.DataFrame(
        {"n": [1, 2], "x": [0.5, np.nan], "s": ["a", None], "f": pd.Categorical(["b", "a"])}, ["u", "v"]
    )
    frame["t"] = pd.to_datetime(["2026-07-01 12:00", None]).tz_localize("Europe/Vienna")
    sd.write({"frame": frame, "array": np.array([np.nan, 1])}, file, title="Two rows")
    assert r("""x <- readSDML("x.sdml", read.description = TRUE)
    expected <- data.frame(n = 1:2, x = c(0.5, NA), s = c("a", NA), f = factor(c("b", "a")), row.names = c("u", "v"))
    expected$t <- as.POSIXct(c("2026-07-01 12:00", NA), "Europe/Vienna")
    cat(identical(x$frame[1:5], expected), is.nan(x$array[1]),
        attr(x, "SDMLdescription")$title)
    """) == ["TRUE TRUE Two rows"]


def test_a_note_on_a_type_is_ignored_once_r_has_changed_the_values(file, r):
    sd.write(pd.DataFrame({"n": np.array([1, 100], "int8"), "m": np.array([1, 2], "uint8")}), file)
    r("x <- readSDML('x.sdml'); x$n <- x$n * 10L; x$m[2] <- NA; writeSDML(x, 'x.sdml')")
    assert_same(sd.read(file), pd.DataFrame({"n": [10, 1000], "m": [1, None]}, dtype="Int32"))


@pytest.mark.parametrize(
    ("value", "message"),
    [
        ({"a": [1, {2}]}, r"in \$a\[\[2\]\]: R has no type that holds a set"),
        (pd.DataFrame({"d": [decimal.Decimal("inf")]}), r"in \$d.*decimals"),
        (pd.DataFrame({"t": [dt.time(1, tzinfo=dt.UTC)]}), r"in \$t.*time"),
        (np.zeros(1, [("a", "i4")]), "R has no type"),
        ("a\0", "NUL"),
        (np.array([1], "m8[Y]"), "R has no type"),
    ],
)
def test_what_cannot_be_kept_is_an_error_and_the_old_file_stays(file, value, message):
    sd.write(1, file)
    with pytest.raises(sd.Error, match=message):
        sd.write(value, file)
    assert sd.read(file) == 1
    assert list(file.parent.iterdir()) == [file]


def test_losses_are_one_warning(file):
    frame = pd.DataFrame({"x": [1]})
    frame.attrs = {"kept": ["a", "b"], "lost": object()}
    with pytest.warns(sd.LossWarning, match="keys that are not strings.*@lost") as caught:
        sd.write({1: frame}, file)
    assert len(caught) == 1
    assert sd.read(file)["1"].attrs["kept"] == ["a", "b"]


def test_own_attrs_come_back_equal(file):
    frame = pd.DataFrame({"x": [1.5]})
    frame.attrs = {"n": 2**40, "day": dt.date(2026, 1, 5), "pair": (1, "a"), "tags": ["a"], "more": {"a": {"b": 0.5}}}
    sd.write(frame, file)
    assert sd.read(file).attrs == frame.attrs


def test_a_list_that_holds_itself_is_an_error(file):
    loop = []
    loop.append(loop)
    with pytest.raises(sd.Error, match="holds itself"):
        sd.write(loop, file)
