"""R's objects arrive as ordinary Python ones, and go back identical."""

import datetime as dt
import pickle
import warnings
from pathlib import Path

import numpy as np
import pandas as pd
import pytest
import xarray as xr
from conftest import FIXTURES, run_r

import statdataml as sd

OBJECTS = Path(__file__).with_name("objects.R").read_text("utf-8")
DATA_SETS = """
objects <- list()
for (package in c("datasets", "MASS", "nlme")) for (item in data(package = package)$results[, "Item"]) {
  name <- sub(" .*", "", item)
  data(list = sub(".*[(](.*)[)]", "\\\\1", item), package = package, envir = found <- new.env())
  objects[[paste0(package, "-", name)]] <- found[[name]]
}
"""
WRITE = (
    "for (name in names(objects)) writeSDML(objects[[name]], paste0(name, '.sdml')); saveRDS(objects, 'objects.rds')"
)
COMPARE = """
objects <- readRDS("objects.rds")
for (name in setdiff(names(objects), "keyed")) {
  back <- readSDML(paste0(name, ".back"), validate = TRUE)
  # An environment is never identical to its copy, not even after readRDS().
  has_environment <- !identical(unserialize(serialize(back, NULL)), back)
  differences <- all.equal(back, objects[[name]], tolerance = 0)
  is_same <- if (has_environment) isTRUE(differences) else identical(back, objects[[name]], num.eq = FALSE)
  if (!is_same) cat(name, head(differences, 2), "\\n")
}
"""


def there_and_back(folder):
    values = {}
    for path in folder.glob("*.sdml"):
        with warnings.catch_warnings():
            if path.stem == "odd_times":
                warnings.simplefilter("ignore")
            values[path.stem] = sd.read(path)
        sd.write(values[path.stem], path.with_suffix(".back"))
    return values


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    folder = tmp_path_factory.mktemp("objects")
    run_r(OBJECTS + WRITE, folder)
    return folder


@pytest.fixture
def read(folder):
    return lambda name, **arguments: sd.read(folder / f"{name}.sdml", **arguments)


def test_objects_of_every_kind_go_back_identical(folder):
    there_and_back(folder)
    assert not run_r(COMPARE, folder)


def test_every_data_set_goes_back_identical(tmp_path, r):
    r(DATA_SETS + WRITE)
    values = there_and_back(tmp_path)
    assert len(values) > 200
    ordinary = (pd.DataFrame, pd.Series, pd.Categorical, np.ndarray, xr.DataArray, dict, list, float)
    assert [name for name, value in values.items() if not isinstance(value, ordinary)] == []
    assert r(COMPARE) == []
    assert values["datasets-AirPassengers"]["1949-02"] == 118
    assert values["datasets-Titanic"].sel(Class="Crew", Survived="Yes").sum() == 212
    assert values["datasets-mtcars"].loc["Fiat 128", "mpg"] == 32.4


def test_columns_have_pandas_types(read):
    table = read("table")
    assert list(table.index) == ["a", "b", "c"]
    assert [str(dtype) for dtype in table.dtypes] == [
        *["Int32", "float64", "Float64", "float64", "boolean", "string", "category", "date32[day][pyarrow]"],
        *["datetime64[us, Asia/Tokyo]", "timedelta64[us]", "Int64", "complex128", "uint8"],
    ]
    first = table.iloc[0]
    assert (first["day"], first["span"], first["big"]) == (dt.date(2026, 1, 5), pd.Timedelta("90min"), 2**53 + 1)
    assert first["time"] == pd.Timestamp("2023-11-15 07:13:20.25+09:00")
    assert table["both"].iloc[0] is pd.NA
    assert np.isnan(table["both"].array._data[1]) and not table["both"].array._mask[1]
    assert table["level"].dtype == pd.CategoricalDtype(["lo", "mid", "hi"], ordered=True)
    assert table["text"].iloc[2] == "é\a"
    assert table.attrs["columns"]["x"]["label"] == "Length"
    assert (table["x"] * 2).sum() == np.inf


def test_other_objects_have_ordinary_types(read):
    assert read("scalars")[:6] == [1.0, 2, True, "s", 1j, pd.NA]
    assert read("vector").tolist() == [1, None]
    assert read("matrix").tolist() == [[1, 3, 5], [2, 4, None]]
    assert read("named").index.tolist() == ["a", "a", ""]
    assert read("weekly").index.tolist() == [2020, 2020 + 1 / 52, 2020 + 2 / 52]
    assert read("labelled").attrs["labels"] == {"no": 1.0, "yes": 2.0}
    assert read("some_rows").index.tolist() == [9, 3]
    assert read("packed")["m"][0].tolist() == [1, 4]
    with pytest.warns(sd.LossWarning, match="infinite.*whole days.*Not/AZone") as caught:
        read("odd_times")
    assert len(caught) == 1


def test_code_can_be_looked_into(read):
    call = read("call")
    assert (call.type, repr(call), call[0].value) == ("call", "<R call: f(x, n = 2.0)>", "f")
    terms = read("model")["terms"]
    assert (repr(terms), terms.attrs["term.labels"], terms.attrs[".Environment"].name) == (
        "<R call: mpg ~ wt>",
        "wt",
        "global",
    )
    environment = read("counter")["get"]["environment"]
    assert (environment.value, environment.parent.name) == ({"n": 1.0}, "global")
    assert read("s4").attrs["Dim"] == [2, 2]
    assert pickle.loads(pickle.dumps(terms)) == terms


def test_functions_keep_what_they_share_however_they_are_taken_apart(read, tmp_path, r):
    one, other = read("counter"), read("counter")
    sd.write([one["get"], other["get"], one["add"], read("counter", element="get")], tmp_path / "mixed.sdml")
    assert r("f <- readSDML('mixed.sdml'); f[[3]](); cat(f[[1]](), f[[2]](), f[[4]]())")[-1] == "2 1 1"


def test_attributes_are_left_out_once_they_no_longer_fit(read, file, r):
    for value, lost in [
        (read("grouped").iloc[:, :0], "groups"),
        (read("labelled").astype(str), "labels"),
    ]:
        with pytest.warns(sd.LossWarning, match=f"no longer fit: .*{lost}"):
            sd.write(value, file)
        assert lost not in sd.inspect(file).nodes["attributes"][0]
    sd.write([read("labelled")[:1], read("weekly").iloc[1:], read("table")["x"].iloc[:2]], file)
    assert r("x <- readSDML('x.sdml'); cat(attr(x[[1]], 'label'), start(x[[2]]), attr(x[[3]], 'label'))") == [
        "Agrees 2020 2 Length"
    ]


def test_every_fixture_has_the_values_that_r_reads(tmp_path, r):
    files = sorted(
        path
        for name in ("2.0.0", "2.1.0", "2.2.0", "legacy", "early")
        for path in (FIXTURES / name).rglob("*")
        if path.is_file()
    )
    assert len(files) > 80
    with warnings.catch_warnings():
        warnings.simplefilter("ignore", sd.LossWarning)
        for number, path in enumerate(files, 1):
            value = sd.read(path, frame="arrow") if path.name == "arrow.sdml" else sd.read(path)
            sd.write(value, tmp_path / f"{number}.sdml")
    (tmp_path / "files.txt").write_text("\n".join(map(str, files)) + "\n")
    # Two environments are never identical, so their documents are compared.
    different = r("""
    as_text <- function(x) capture.output(writeSDML(x, title = "", date = "", unsupported = "reset", promises = "keep"))
    files <- readLines("files.txt")
    for (number in seq_along(files)) {
      both <- suppressWarnings(lapply(c(files[number], paste0(number, ".sdml")), readSDML))
      is_same <- identical(both[[1]], both[[2]], num.eq = FALSE) || identical(as_text(both[[1]]), as_text(both[[2]]))
      if (!is_same) cat(files[number], "\\n")
    }""")
    assert different == []
