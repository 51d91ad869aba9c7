"""Times queries beside pyarrow on Parquet, and counts what each asks of a server. Writes benchmark_queries.csv.

Run it in this folder, as benchmark.py: python benchmark_queries.py
"""

import runpy
import subprocess
import sys
import tempfile
import time
from collections.abc import Callable
from functools import partial
from pathlib import Path
from typing import Any

HERE = Path(__file__).parent
# This also takes the sources beside this file off the path.
shared = runpy.run_path(str(HERE / "benchmark.py"))

import fsspec  # noqa: E402
import pandas as pd  # noqa: E402
import pyarrow as pa  # noqa: E402
import pyarrow.parquet  # noqa: E402

import statdataml  # noqa: E402

QUERIES: dict[str, dict[str, Any]] = {
    "one column": {"columns": ["count"]},
    "1% of the rows, scattered": {"filters": [("count", ">", 31)]},
    "the last 1% of the rows, by id": {"filters": [("id", ">", 7 * 990_000)]},
}


def ours(file: str, columns: list[str] | None = None, filters: Any = None) -> Any:
    return statdataml.read(file, select=columns, filters=filters, frame="arrow", threads=2)


def theirs(file: str, **query: Any) -> Any:
    # Without a cache, only the ranges that pyarrow asks for are fetched.
    source = fsspec.filesystem("http").open(file, cache_type="none") if "://" in file else file
    return pyarrow.parquet.read_table(source, **query)


def served(folder: Path, work: Callable[[], Any]) -> tuple[float, int]:
    """The megabytes and the requests that it takes."""
    (folder / "log").write_text("")
    work()
    sizes = [int(line.split()[0]) for line in (folder / "log").read_text().splitlines()]
    return sum(sizes) / 1e6, len(sizes)


def measure(folder: Path, url: str, query: dict[str, Any]) -> dict[str, float]:
    read, peer = partial(ours, f"{folder}/x.sdml.zst", **query), partial(theirs, f"{folder}/x.parquet", **query)
    if len(read()) != len(peer()):
        raise AssertionError("the two give different rows")
    megabytes, requests = served(folder, partial(ours, f"{url}/x.sdml.zst", **query))
    peer_megabytes, peer_requests = served(folder, partial(theirs, f"{url}/x.parquet", **query))
    return {
        "time / Parquet": shared["ratio"](read, peer),
        "MB": megabytes,
        "MB for Parquet": peer_megabytes,
        "requests": requests,
        "requests for Parquet": peer_requests,
    }


if __name__ == "__main__":
    pa.set_cpu_count(2)
    with tempfile.TemporaryDirectory() as name:
        folder, frame = Path(name), shared["mixed"]()
        statdataml.write(frame, folder / "x.sdml.zst")
        frame.to_parquet(folder / "x.parquet", row_group_size=100_000)
        # The server ends when its folder goes.
        subprocess.Popen([sys.executable, HERE.parent / "tests/testthat/server.py", folder])
        while not (folder / "port").exists():
            time.sleep(0.05)
        url = f"http://127.0.0.1:{(folder / 'port').read_text().strip()}/well"
        results = pd.DataFrame({name: measure(folder, url, query) for name, query in QUERIES.items()}).T.round(2)
    print(results.to_string())
    results.to_csv("benchmark_queries.csv", index_label="query")
