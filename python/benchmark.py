"""Times statdataml against the CSV readers and writers of polars and pyarrow, and Parquet. Writes benchmark.csv.

Run it in this folder, on Linux, with the package and polars installed: python benchmark.py
"""

import gc
import os
import statistics
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from typing import Any

os.environ["POLARS_MAX_THREADS"] = "2"
# The sources beside this file would hide the installed package.
sys.path.pop(0)

import numpy as np
import pandas as pd
import polars as pl
import pyarrow as pa
import pyarrow.csv

import statdataml

ROWS = 10**6
rng = np.random.default_rng(1)
WORDS = np.array(["".join(rng.choice(list("abcdefghijklmnopqrstuvwxyz"), rng.integers(4, 13))) for _ in range(5000)])

PEAK_GROWTH = """
import re, sys, statdataml
peak = lambda: int(re.search(r"VmHWM:\\s*(\\d+)", open("/proc/self/status").read())[1]) * 1024
statdataml.read(sys.argv[1], rows=[0], select=[0])
open("/proc/self/clear_refs", "w").write("5")
before = peak()
frame = statdataml.read(sys.argv[1], threads=2)
print((peak() - before) / frame.memory_usage(deep=True).sum())
"""


def mixed() -> Any:
    return pd.DataFrame(
        {
            "normal": rng.normal(size=ROWS),
            "uniform": rng.random(ROWS),
            "price": rng.lognormal(3, size=ROWS).round(2),
            "id": pd.array(7 * np.arange(1, ROWS + 1), "Int32"),
            "count": pd.array(rng.poisson(20, ROWS), "Int32"),
            "flag": pd.arrays.BooleanArray(rng.random(ROWS) < 0.5, rng.random(ROWS) < 1 / 3),
            "group": pd.Categorical(rng.choice(WORDS[:50], ROWS)),
            "word": pd.array(rng.choice(WORDS, ROWS), "string"),
            "time": pd.to_datetime(1_600_000_000 + rng.integers(0, 10**8, ROWS), unit="s", utc=True).as_unit("us"),
        }
    )


def text() -> Any:
    parts = zip(rng.choice(WORDS, ROWS), rng.choice(WORDS, ROWS), rng.permutation(ROWS), strict=True)
    return pd.DataFrame({"line": pd.array([f"{one} {other} {number}" for one, other, number in parts], "string")})


WORKLOADS: dict[str, Callable[[], Any]] = {
    "mixed": mixed,
    "doubles": lambda: pd.DataFrame({"normal": rng.normal(size=5 * ROWS)}),
    "wide": lambda: pd.DataFrame({f"V{at}": rng.random(1000).round(3) for at in range(5000)}),
    "text": text,
}


def seconds(work: Callable[[], Any]) -> float:
    gc.collect()
    start = time.perf_counter()
    work()
    return time.perf_counter() - start


def ratio(ours: Callable[[], Any], *peers: Callable[[], Any]) -> float:
    """Our time over that of the fastest peer. They take turns, so that a busy moment slows all."""
    return statistics.median(seconds(ours) / min(map(seconds, peers)) for _ in range(7))


def measure(frame: Any, sdml: str, csv: str) -> dict[str, float]:
    in_polars = pl.from_pandas(frame)
    writing = ratio(lambda: statdataml.write(frame, sdml, threads=2), lambda: in_polars.write_csv(csv))
    pd.testing.assert_frame_equal(statdataml.read(sdml), frame, check_exact=True)
    peers = [lambda: pl.read_csv(csv, try_parse_dates="time" in frame), lambda: pyarrow.csv.read_csv(csv)]

    frame.to_parquet(parquet := csv + ".parquet")
    statdataml.write(frame, sdml + ".zst")

    def ours() -> Any:
        return statdataml.read(sdml, threads=2)

    return {
        "write / polars": writing,
        "read / faster reader": ratio(ours, *peers),
        "read / faster reader into pandas": ratio(ours, lambda: peers[0]().to_pandas(), lambda: peers[1]().to_pandas()),
        "read / Parquet into pandas": ratio(ours, lambda: pd.read_parquet(parquet)),
        "zstd size / Parquet": os.path.getsize(sdml + ".zst") / os.path.getsize(parquet),
        "peak memory / result": float(subprocess.check_output([sys.executable, "-P", "-c", PEAK_GROWTH, sdml])),
    }


def cost_of_labels(sdml: str) -> float:
    """The time of everyday work on a survey of 300 labelled columns, over that with no `.attrs`."""
    survey = pd.DataFrame(rng.integers(1, 8, (2000, 300)).astype(float)).add_prefix("q")
    labels = {f"answer {code}": float(code) for code in range(1, 8)}
    survey.attrs["columns"] = {name: {"label": f"Question {name}", "labels": labels} for name in survey}
    statdataml.write(survey, sdml)
    labelled, bare = statdataml.read(sdml), statdataml.read(sdml)
    bare.attrs = {}

    def work(frame: Any) -> Any:
        return [frame[name].mean() for name in frame], frame[frame.q1 > 3].groupby("q2").q3.mean(), frame.describe()

    return ratio(lambda: work(labelled), lambda: work(bare))


if __name__ == "__main__":
    pa.set_cpu_count(2)
    with tempfile.TemporaryDirectory() as folder:
        results = pd.DataFrame(
            {name: measure(make(), f"{folder}/x.sdml", f"{folder}/x.csv") for name, make in WORKLOADS.items()}
        )
        print(f"work with labels / without: {cost_of_labels(f'{folder}/x.sdml'):.2f}")
    print(results.round(2))
    results.round(2).to_csv("benchmark.csv", index_label="measure")
