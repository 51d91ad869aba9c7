"""Arrow, polars, DuckDB and Dask."""

import datetime as dt
import math
import re

import duckdb
import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pytest
from dask.distributed import Client, LocalCluster

import statdataml as sd

TABLE = pa.table(
    {
        "n": pa.array([1, None, 3], pa.int64()),
        "small": pa.array([1, 2, None], pa.uint8()),
        "x": [math.inf, None, 0.5],
        "single": pa.array([0.1, None, 2], pa.float32()),
        "flag": [True, None, False],
        "text": pa.array(["é", None, ""], pa.large_string()),
        "day": [dt.date(2026, 1, 5), None, dt.date(1, 1, 1)],
        "time": pa.array([1_700_000_000_123_456_789, None, 0], pa.timestamp("ns", "Asia/Tokyo")),
        "span": pa.array([1, None, -5], pa.duration("ms")),
    }
)


def test_arrow_tables_and_streams_come_back_the_same(file):
    for stream in (TABLE, pa.concat_tables([TABLE[:1], TABLE[1:]]).to_reader(), pl.from_arrow(TABLE)):
        sd.write(stream, file)
        assert sd.read(file, frame="arrow").equals(TABLE)
    assert sd.read(file, frame="polars").equals(pl.from_arrow(TABLE))


def test_r_gives_arrow_its_levels_nulls_and_row_names(file, r):
    r("""x <- data.frame(x = c(NA, NaN), f = factor(c("b", NA), c("z", "b")), row.names = c("u", "v"))
    attr(x$x, "label") <- "Length"; writeSDML(x, "x.sdml")""")
    with pytest.warns(sd.LossWarning, match=r"\$x: .*label"):
        frame = sd.read(file, frame="polars")
    assert frame["row.names"].to_list() == ["u", "v"]
    assert (frame["x"][0], math.isnan(frame["x"][1])) == (None, True)
    assert (frame["f"].dtype, frame["f"].to_list()) == (pl.Enum(["z", "b"]), ["b", None])
    sd.write(frame, file)
    assert r("x <- readSDML('x.sdml'); cat(x$x, levels(x$f))") == ["NA NaN z b"]


def test_duckdb_queries_a_stream_and_its_result_is_written(file):
    sd.write(pd.DataFrame({"key": pd.Categorical(["a", "b"] * 50), "x": np.arange(100.0)}), file)
    with sd.read_chunks(file, 30) as stream:
        connection = duckdb.connect()
        connection.register("sales", stream)
        sd.write(
            connection.sql("SELECT key::VARCHAR AS key, sum(x) AS total FROM sales GROUP BY key ORDER BY key"), file
        )
    assert sd.read(file).to_dict("list") == {"key": ["a", "b"], "total": [2450, 2500]}


def test_dask_reads_parts_and_ranges_on_two_processes(file):
    for start in range(0, 300, 100):
        sd.append(
            pd.DataFrame(
                {"key": pd.Categorical([f"k{start}"] * 100), "x": np.arange(start, start + 100.0), "other": 1.5}
            ),
            file,
        )
    file.write_text(re.sub(r' sdml:checksum="[^"]*"', "", file.read_text()))
    frame = sd.read_dask(file, size=60)
    assert frame.npartitions == 6
    with (
        LocalCluster(n_workers=2, threads_per_worker=1, host="127.0.0.1", dashboard_address=None) as cluster,
        Client(cluster),
    ):
        pd.testing.assert_frame_equal(frame.compute(), sd.read(file))
        # Only a read that passes over this column can succeed.
        for part in file.with_name("x.sdml.parts").glob("*.sdml"):
            part.write_text(part.read_text().replace("1.5 1.5", "bad 1.5"))
        assert frame.groupby("key", observed=True)["x"].sum().compute().tolist() == [4950, 14950, 24950]
        with pytest.raises(sd.Error, match="bad"):
            frame["other"].sum().compute()
