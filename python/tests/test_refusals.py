"""Wrong arguments, and what cannot be kept."""

import collections
import io
import pickle

import numpy as np
import pandas as pd
import pyarrow as pa
import pytest

import statdataml as sd

FRAME = pd.DataFrame({"x": [1.5, 2.5]}, pd.Index([7, 8], name="key"))


@pytest.mark.parametrize(
    ("call", "error", "message"),
    [
        (lambda file: sd.read(file, frame="modin"), ValueError, "`frame` must be"),
        (lambda file: sd.read(file, select=[-1]), ValueError, "positions from 0"),
        (lambda file: sd.read(file, select=["x", "x"]), ValueError, "no repeats"),
        (lambda file: sd.read(file, rows=[True]), sd.SelectionError, "has 1 values, but there are 2 rows"),
        (lambda file: sd.read(file, rows=[-3]), IndexError, "there are 2 rows"),
        (lambda file: sd.read(file, rows=[2]), sd.Error, "has 2 rows"),
        (lambda file: sd.read(file, tz="Not/AZone"), ValueError, "no known zone"),
        (lambda file: sd.read(file, threads=0), ValueError, "1 or more"),
        (lambda file: sd.read(3), TypeError, "a path or a binary file"),
        (lambda file: sd.read(file.parent), OSError, "it is a folder"),
        (lambda file: sd.read_chunks(file, 0), ValueError, "1 or more"),
        (lambda file: sd.read_dask(io.BytesIO()), ValueError, "needs a path"),
        (lambda file: sd.read_dask(file, element="x"), sd.Error, "needs a data frame"),
        (lambda file: sd.write(1, file, compress="zip"), ValueError, "`compress` must be"),
        (lambda file: sd.write(1, file, name="a"), TypeError, "unknown argument 'name'"),
        (lambda file: sd.write("\ud800", file), sd.Error, "not valid Unicode"),
        (lambda file: sd.write(2**127, file), sd.Error, "this large"),
        (lambda file: sd.write(pd.Categorical([1, "1"]), file), sd.Error, "the same text"),
        (lambda file: sd.append([1], file), sd.Error, "only a data frame"),
        (lambda file: sd.append(FRAME, io.BytesIO()), TypeError, "only to a path"),
    ],
)
def test_a_wrong_call_says_why(file, call, error, message):
    sd.write(FRAME, file)
    with pytest.raises(error, match=message):
        call(file)
    pd.testing.assert_frame_equal(sd.read(file), FRAME)


@pytest.mark.parametrize(
    ("write", "value", "message"),
    [
        (sd.write, collections.namedtuple("Point", "x")(1), "named tuple"),
        (sd.write, pd.Index([1]), "an array of its values"),
        (sd.append, pd.DataFrame({"x": [1.5]}, [7]), "numbered on"),
    ],
)
def test_a_loss_is_named(file, write, value, message):
    with pytest.warns(sd.LossWarning, match=message):
        write(value, file)


def test_chunks_keep_the_index_until_they_are_closed(file):
    sd.write(FRAME, file)
    with sd.read_chunks(file, 1, select="x") as chunks:
        pd.testing.assert_frame_equal(next(chunks), FRAME.iloc[:1])
    with pytest.raises(ValueError, match="closed"):
        next(chunks)


def test_arrow_takes_nested_and_complex_columns_but_not_code(file, r):
    r("""x <- data.frame(z = 1i); x$m <- matrix(c(1L, NA), 1); x$inner <- data.frame(a = 2); x$f <- list(sum)
    writeSDML(x, "x.sdml")""")
    table = sd.read(file, select=["z", "m", "inner"], frame="arrow")
    assert table.to_pylist() == [{"z": {"real": 0, "imag": 1}, "m": [1, None], "inner": {"a": 2}}]
    with pytest.raises(sd.Error, match=r"in \$f: Arrow cannot hold"):
        sd.read(file, frame="arrow")
    sd.write(pa.array([1.5, None]), file)
    assert sd.read(file).tolist() == [1.5, None]


def test_errors_and_arrays_with_attrs_survive_a_pickle(file, r):
    r("writeSDML(list(structure(1:2, label = 'a'), structure(c(1L, NA), label = 'b')), 'x.sdml')")
    plain, masked = pickle.loads(pickle.dumps(sd.read(file)))
    assert (plain.attrs, masked.attrs, masked.tolist(), plain.sum()) == ({"label": "a"}, {"label": "b"}, [1, None], 3)
    assert type(plain.sum()) is np.int64
    with pytest.raises(sd.Error) as caught:
        sd.read(file.with_name("gone"))
    assert str(pickle.loads(pickle.dumps(caught.value))) == str(caught.value)
