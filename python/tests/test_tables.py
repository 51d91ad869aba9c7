"""Tables of parts: what an append takes, and housekeeping."""

import shutil

import numpy as np
import pandas as pd
import pytest

import statdataml as sd
from statdataml._command import main


def grown(file, *columns):
    for column in columns:
        sd.append(pd.DataFrame({"v": column}), file)
    return file


def times(text, unit, zone=None):
    return pd.DatetimeIndex([text], tz=zone).as_unit(unit)


@pytest.mark.parametrize(
    "columns",
    [
        ([1], [2**40], [3]),
        ([1], [2.5]),
        (np.array([1], "int8"), np.array([1000], "int16")),
        (np.array([2**40], "uint64"), np.array([2**63 + 1], "uint64"), np.array([2**41], "uint64")),
        (times("2026-01-05", "s"), times("2026-01-05 00:00:00.25", "ms")),
        (pd.to_timedelta([1], "s").as_unit("s"), pd.to_timedelta([5], "ms").as_unit("ms")),
    ],
)
def test_blocks_of_other_types_come_to_what_concat_gives(file, columns):
    expected = pd.concat([pd.DataFrame({"v": column}) for column in columns], ignore_index=True)
    pd.testing.assert_frame_equal(sd.read(grown(file, *columns)), expected)
    assert [value for chunk in sd.read_chunks(file, 1) for value in chunk["v"]] == expected["v"].tolist()


def test_a_column_that_is_all_missing_takes_the_type_of_the_others(file):
    back = sd.read(grown(file, [None], [np.nan], ["a"], [None]))["v"]
    assert (back.isna().tolist(), back[2]) == ([True, True, False, True], "a")


def test_times_in_another_zone_keep_their_instants(file):
    blocks = times("2026-01-05", "us", "UTC"), times("2026-01-05", "us", "Asia/Tokyo")
    assert sd.read(grown(file, *blocks))["v"].tolist() == [block[0] for block in blocks]


@pytest.mark.parametrize(
    "values", [[3, 1, 7], [0.5, 2.0, 1.5], pd.date_range("2026", periods=3), pd.interval_range(0, 3)]
)
def test_new_categories_need_not_be_strings(file, values):
    back = sd.read(grown(file, pd.Categorical(values[:2]), pd.Categorical(values[1:])))["v"]
    assert back.tolist() == [*values[:2], *values[1:]]
    assert back.cat.categories.dtype == pd.Index(values).dtype


def test_a_renamed_table_keeps_its_rows_and_a_swapped_part_is_named(file):
    old = file.with_name("old.sdml")
    grown(file, [1], [2]).rename(old)
    shutil.move(f"{file}.parts", f"{old}.parts")
    grown(file, [8], [9])
    assert sd.read(old)["v"].tolist() == [1, 2]
    shutil.copy(f"{file}.parts/000002.sdml", f"{old}.parts")
    for read in (sd.read, lambda path: list(sd.read_chunks(path, 1))):
        with pytest.raises(sd.Error, match=r"000002\.sdml.*not the part that the link means"):
            read(old)


def test_the_command_joins_a_table_in_place(file):
    assert main(["convert", str(grown(file, [1], [2])), str(file), "--remove-parts"]) == 0
    assert (list(file.parent.iterdir()), sd.read(file)["v"].tolist()) == ([file], [1, 2])
