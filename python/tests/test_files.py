"""Parts, files, errors and interruption."""

import io
import os
import signal
import threading
import time
from contextlib import nullcontext

import numpy as np
import pandas as pd
import pytest
from comparing import assert_same

import statdataml as sd

FRAME = pd.DataFrame(
    {
        "n": np.arange(10),
        "f": pd.Categorical(list("abcabcabca")),
        "t": pd.to_datetime(1_700_000_000 * 10**9 + np.arange(10)),
    }
)


@pytest.mark.parametrize(
    "rows", [slice(2, 5), slice(-3, None), slice(None, None, -2), range(3, 6), [7, 0, 7], [-1], np.array([], int)]
)
@pytest.mark.parametrize("index", [None, list("qrstuvwxyz"), pd.Index(range(10, 20), name="key")])
def test_rows_are_those_of_iloc(file, rows, index):
    frame = FRAME if index is None else FRAME.set_axis(index)
    sd.write({"table": frame}, file)
    expected = frame.iloc[rows][["t", "n"]]
    pd.testing.assert_frame_equal(
        sd.read(file, element="table", rows=rows, select=["t", 0]),
        expected,
        check_index_type=len(expected) > 0 and "equiv",
    )


@pytest.mark.parametrize(
    ("extension", "start"), [(".gz", b"\x1f\x8b"), (".zst", b"\x28\xb5"), (".bz2", b"BZ"), (".xz", b"\xfd7")]
)
def test_the_extension_compresses(tmp_path, extension, start):
    sd.write(FRAME, path := tmp_path / f"x.sdml{extension}")
    assert path.read_bytes().startswith(start)
    assert_same(sd.read(str(path)), FRAME)


def test_file_objects_serve_as_paths(file):
    sd.write(FRAME, buffer := io.BytesIO(), date="")
    sd.write(FRAME, file, date="", threads=1)
    assert buffer.getvalue() == file.read_bytes()
    assert_same(sd.read(io.BytesIO(buffer.getvalue())), FRAME)
    with file.open("rb") as stream:
        assert [len(chunk) for chunk in sd.read_chunks(stream, 4)] == [4, 4, 2]
    with file.open() as text, pytest.raises(TypeError, match="binary"):
        sd.read(text)


def test_errors_have_their_line_and_place(file):
    sd.write({"a": {"b": np.array([1.5, 2.5])}}, file)
    with pytest.raises(LookupError, match="no element has that name"):
        sd.read(file, select="z")
    file.write_text(file.read_text().replace("2.5", "two"))
    with pytest.raises(sd.Error, match=r'x.sdml, line \d+, in \$a\$b: "two" is not a number') as caught:
        sd.read(file)
    assert "two" in file.read_text().splitlines()[caught.value.line - 1]
    assert [(problem.severity, problem.path, problem.line) for problem in sd.validate(file)] == [
        ("error", "$a$b", caught.value.line)
    ]
    with pytest.raises(FileNotFoundError, match=r"gone\.sdml"):
        sd.read(file.with_name("gone.sdml"))
    with pytest.raises(TypeError, match="unknown argument 'columns'"):
        sd.read(file, columns=["a"])


@pytest.mark.parametrize("edit", [("", ""), ("<e>w150000&", "<e><![CDATA[w]]>150000&"), ("<e>w150000&", "<e>W150000&")])
def test_long_columns_of_strings_are_the_same_on_any_number_of_threads(file, edit):
    words = pd.array([None if at % 7 == 0 else f"w{at}&é" for at in range(300_000)], "string")
    sd.write(pd.DataFrame({"words": words}), file)
    file.write_text(file.read_text("utf-8").replace(*edit), "utf-8")
    words[150_000] = "W150000&é" if "W" in edit[1] else words[150_000]
    for threads in (1, 3):
        with pytest.warns(sd.LossWarning, match="damaged or edited") if "W" in edit[1] else nullcontext():
            assert_same(sd.read(file, threads=threads), pd.DataFrame({"words": words}))


def test_a_limit_stops_expansion(file):
    sd.write(np.zeros(10**5), file, compress="gzip")
    with pytest.raises(sd.Error, match="raise `limit`"):
        sd.read(file, limit=1000)


def test_inspect_and_like(file):
    sd.write(FRAME, file, title="Ten rows")
    outline = sd.inspect(file)
    assert (outline.description["title"], outline.nodes["rows"][0]) == ("Ten rows", 10)
    assert outline.nodes["path"].tolist() == ["", "$n", "$f", "$t"]
    assert "levels: ['a', 'b', 'c']" in repr(outline)
    assert sd.validate(file, like=FRAME.iloc[:0]) == []
    assert [problem.path for problem in sd.validate(file, like=FRAME.astype({"n": float}))] == ["$n"]


def test_python_and_r_append_to_one_table(file, r):
    sd.append(pd.DataFrame({"n": [1], "f": pd.Categorical(["b"])}), file)
    r("appendSDML(data.frame(n = 2:3, f = factor(c('a', 'b'))), 'x.sdml')")
    sd.append(pd.DataFrame({"n": [4], "f": pd.Categorical(["c"])}, range(7, 8)), file, compress="zstd")
    whole = pd.DataFrame({"n": [1, 2, 3, 4], "f": pd.Categorical(list("babc"), list("bac"))})
    assert_same(sd.read(file), whole)
    assert_same(sd.read(file, rows=[3, 1]), whole.iloc[[3, 1]])
    assert_same(pd.concat(sd.read_chunks(file, 3)), whole)
    assert r("cat(readSDML('x.sdml')$n)") == ["1 2 3 4"]
    with pytest.raises(sd.Error, match=r"in \$n: the column is integer in the table, but character"):
        sd.append(whole.astype({"n": str}), file)


def test_small_integers_can_follow_large_ones(file):
    for number in (2**40, 1):
        sd.append(pd.DataFrame({"n": [number]}), file)
    assert sd.read(file)["n"].tolist() == [2**40, 1]


def test_threads_append_at_once(file):
    def work(first):
        for number in range(first, first + 15):
            sd.append(pd.DataFrame({"n": [number]}), file)

    threads = [threading.Thread(target=work, args=(first,)) for first in (0, 15)]
    for step in ("start", "join"):
        for thread in threads:
            getattr(thread, step)()
    assert sorted(sd.read(file)["n"]) == list(range(30))


@pytest.mark.skipif(os.name == "nt", reason="os.kill would end the process")
@pytest.mark.usefixtures("ctrl_c")
def test_ctrl_c_stops_a_write_and_the_old_file_stays(file):
    sd.write(1, file)

    # This thread can run only if the write has released the GIL.
    def interrupt():
        while not list(file.parent.glob(".sdml-*")):
            time.sleep(0.005)
        os.kill(os.getpid(), signal.SIGINT)

    threading.Thread(target=interrupt, daemon=True).start()
    with pytest.raises(KeyboardInterrupt):
        sd.write(np.random.default_rng(1).random(10**7), file, compress="xz")
    assert list(file.parent.iterdir()) == [file]
    assert sd.read(file) == 1
