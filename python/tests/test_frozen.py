"""What Python wrote in a release, which every later one must read the same."""

import datetime as dt
import uuid
from decimal import Decimal

import numpy as np
import pandas as pd
import pyarrow as pa
import xarray as xr
from comparing import assert_same
from conftest import FIXTURES

import statdataml as sd


def arrow_2_2_0():
    return pa.table(
        {
            "price": pa.array([Decimal("12345678901234567890.12"), None], pa.decimal128(22, 2)),
            "clock": pa.array([dt.time(1, 2, 3, 4), None], pa.time64("us")),
            "moment": pa.array([1_700_000_000_000_000_001, None], pa.timestamp("ns", "UTC")),
            "id": pa.array([uuid.UUID(int=5).bytes, None], pa.uuid()),
            "sizes": pa.array([[1, 2], []], pa.list_(pa.int16())),
            "point": pa.array([{"x": 0.5}, None], pa.struct({"x": pa.float32()})),
            "counts": pa.array([[(1, 2)], None], pa.map_(pa.int8(), pa.uint8())),
            "span": pa.array([(1, 2, 3), None], pa.month_day_nano_interval()),
            "nothing": pa.nulls(2),
        }
    )


def objects_2_2_0():
    times = pd.to_datetime([1_700_000_000_000_000_001, 1_600_000_000_000_000_005], utc=True)
    coordinates = {"depth": ("depth", [10, 20], {"units": "m"}), "station": "north"}
    return {
        "frame": pd.DataFrame({"time": times, "small": np.array([1, 2], "int8"), "size": pd.Categorical([10, 5])}),
        "array": xr.DataArray([0.5, 1.5], coordinates, ["depth"], "salt"),
    }


def test_arrow_types_from_2_2_0():
    assert sd.read(FIXTURES / "2.2.0" / "arrow.sdml", frame="arrow").equals(arrow_2_2_0())


def test_pandas_and_xarray_from_2_2_0():
    assert_same(sd.read(FIXTURES / "2.2.0" / "python.sdml"), objects_2_2_0())
