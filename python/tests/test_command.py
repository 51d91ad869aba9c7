import datetime
import subprocess
import sys

import pandas as pd
import pytest

import statdataml as sd
from statdataml._command import main

FRAME = pd.DataFrame(
    {"x": [0.1 + 0.2, None, 3], "s": pd.array(["a,b", None, "c"], "string[pyarrow]"), "f": pd.Categorical(list("uvu"))}
)


pytestmark = pytest.mark.filterwarnings("always::statdataml.LossWarning")


@pytest.fixture
def run(file, capfd, monkeypatch):
    sd.write(FRAME, file, title="Three rows")
    monkeypatch.chdir(file.parent)
    return lambda *words: (main(words), *capfd.readouterr())


def test_inspect_and_head(run):
    assert "Three rows" in run("inspect", "x.sdml")[1]
    assert run("head", "x.sdml", "-n", "1", "--select", "s") == (0, "     s\n0  a,b\n", "")
    sd.write({"a": 1}, "x.sdml")
    assert run("head", "x.sdml") == (0, "{'a': 1}\n", "")


def test_the_status_tells_valid_from_invalid_and_missing(run, file):
    assert run("validate", "x.sdml") == (0, "x.sdml: valid\n", "")
    file.write_text(file.read_text().replace("0.30", "x.30"))
    status, output, _ = run("validate", "x.sdml")
    assert (status, "in $x" in output) == (1, True)
    assert run("head", "gone.sdml")[::2] == (
        1,
        "statdataml: gone.sdml: cannot open the file: No such file or directory\n",
    )
    with pytest.raises(SystemExit, match="2"):
        run("convert", "x.sdml", "x.sav")


def test_convert_to_csv_and_through_parquet(run, file):
    assert run("convert", "x.sdml", "-")[1] == '"x","s","f"\n0.30000000000000004,"a,b","u"\n,,"v"\n3,"c","u"\n'
    for source, target in [("x.sdml", "x.parquet"), ("x.parquet", "y.sdml"), ("y.sdml", "z.sdml.zst")]:
        assert run("convert", source, target) == (0, "", "")
    pd.testing.assert_frame_equal(sd.read("z.sdml.zst"), FRAME)


def test_a_failed_conversion_leaves_the_old_file(run, file):
    (target := file.with_name("old.csv")).write_text("old")
    sd.write([1, 2], file)
    assert run("convert", "x.sdml", "old.csv")[0] == 1
    assert (target.read_text(), len(list(file.parent.iterdir()))) == ("old", 2)


def test_it_reads_standard_input(run, file):
    result = subprocess.run(
        [sys.executable, "-m", "statdataml", "head", "-", "-n2"],
        input=file.read_bytes(),
        capture_output=True,
        check=True,
    )
    assert len(result.stdout.splitlines()) == 3


def test_parquet_keeps_what_pandas_put_in_it(run):
    frame = pd.DataFrame({"month": pd.period_range("2026-01", periods=2, freq="M")}, pd.RangeIndex(2, name="row"))
    frame.attrs["study"] = "S1"
    frame.to_parquet("x.parquet")
    assert run("convert", "x.parquet", "y.sdml") == (0, "", "")
    pd.testing.assert_frame_equal(sd.read("y.sdml"), frame)
    assert sd.read("y.sdml").attrs == frame.attrs


def test_csv_is_read_as_people_save_it(run, file):
    text = "Orders\r\n\r\ntown;zip;price;day\r\nKöln;01067;1,50;01.02.2020\r\nUlm;-;2;02.03.2020\r\n"
    file.with_name("a.csv").write_bytes(text.encode("cp1252"))
    status, _, said = run("convert", "a.csv", "a.sdml")
    assert (status, "give --encoding" in said, "--date-order" in said) == (0, True, True)
    assert run("convert", "a.csv", "a.sdml", "--encoding", "cp1252", "--date-order", "dmy", "--na", "-") == (0, "", "")
    assert sd.read("a.sdml", frame="arrow").to_pydict() == {
        "town": ["Köln", "Ulm"],
        "zip": ["01067", None],
        "price": [1.5, 2],
        "day": [datetime.date(2020, 2, 1), datetime.date(2020, 3, 2)],
    }
    assert run("convert", "a.csv", "-", "--select", "price")[1] == '"price"\n1.5\n2\n'
    assert run("convert", "a.csv", "a.sdml", "--sep", "ab")[0] == 1
    with pytest.raises(SystemExit, match="2"):
        run("convert", "x.sdml", "x.xlsx", "--sep", ";")


@pytest.mark.parametrize("name", ["x.csv", "x.tsv"])
def test_csv_keeps_every_digit_there_and_back(run, name):
    assert run("convert", "x.sdml", name) == run("convert", name, "y.sdml") == (0, "", "")
    assert sd.read("y.sdml", frame="arrow").to_pydict() == sd.read("x.sdml", frame="arrow").to_pydict()


def test_formulas_in_csv_are_reported_and_marked_on_request(run):
    sd.write(pd.DataFrame({"s": ["=1+1", "-5", None], "@f": pd.Categorical(["a", "+b", "-"]), "n": -1}), "x.sdml")
    _, plain, said = run("convert", "x.sdml", "-")
    assert ('"=1+1"' in plain, said.endswith('--mark-formulas: "s", "@f"\n')) == (True, True)
    assert run("convert", "x.sdml", "-", "--mark-formulas")[1].replace('"', "").splitlines() == [
        "s,'@f,n",
        "'=1+1,a,-1",
        "-5,'+b,-1",
        ",-,-1",
    ]


def test_csv_has_units_and_no_blank_rows(run):
    spans = pd.to_timedelta(["36h", None, "1ms"])
    for values in spans, [1.5, None, 2], ["a\n\nb", None, "c"]:
        sd.write(pd.DataFrame({"v": values}), "x.sdml")
        run("convert", "x.sdml", "x.csv")
        column = pd.read_csv("x.csv").v
        assert (pd.to_timedelta(column) if values is spans else column).equals(pd.Series(values))


@pytest.mark.parametrize("name", ["x.xlsx", "x.gnumeric", "x.csv.gz", "x.tsv.zst", "x.txt.xz"])
def test_workbooks_and_compressed_csv_go_there_and_back(run, name):
    assert (run("convert", "x.sdml", name)[0], run("convert", name, "y.sdml")) == (0, (0, "", ""))
    assert sd.read("y.sdml", frame="arrow").to_pydict() == sd.read("x.sdml", frame="arrow").to_pydict()
    assert run("convert", name, "-", "--select", "f")[1] == '"f"\n"u"\n"v"\n"u"\n'


def test_a_sheet_is_chosen_by_name_or_else_by_position(run):
    sd.write({"2": pd.DataFrame({"a": [1]}), "other": pd.DataFrame({"b": [2, 3]})}, "x.sdml")
    assert run("convert", "x.sdml", "x.xlsx") == (0, "", "")
    status, _, said = run("convert", "x.xlsx", "-")
    assert (status, said.endswith('choose one with --sheet: "2", "other"\n')) == (1, True)
    assert run("convert", "x.xlsx", "-", "--sheet", "2")[1] == run("convert", "x.xlsx", "-", "--sheet", "1")[1]
    assert run("convert", "x.xlsx", "-", "--sheet", "other", "--range", "A1:A2")[1] == '"b"\n2\n'


def test_rows_that_are_all_missing_come_back_from_csv(run):
    sd.write(pd.DataFrame({"a": [None, 1.5, None], "b": [None, "x", None]}), "x.sdml")
    assert run("convert", "x.sdml", "-")[1] == '"a","b"\nNA,\n1.5,"x"\nNA,\n'
    assert run("convert", "x.sdml", "x.csv") == run("convert", "x.csv", "y.sdml") == (0, "", "")
    assert sd.read("y.sdml", frame="arrow").to_pydict() == {"a": [None, 1.5, None], "b": [None, "x", None]}


@pytest.mark.parametrize(
    ("values", "fields"),
    [
        (pd.array([0.1, 2], "float32"), ["0.1", "2"]),
        ([float("inf"), 1e20], ["inf", "1e+20"]),
        ([True, False], ["true", "false"]),
        (pd.to_datetime([1_700_000_000_123_456_789]), ["2023-11-14 22:13:20.123456789"]),
        (pd.to_datetime(["2020-07-02"]).as_unit("s").tz_localize("Europe/Berlin"), ["2020-07-02 00:00:00+0200"]),
        (pd.to_datetime(["2020-07-02"], utc=True).as_unit("us"), ["2020-07-02 00:00:00.000000Z"]),
        (pd.to_timedelta(["-1.5s", "1ns"]), ['"-1 days +23:59:58.500000"', '"0 days 00:00:00.000000001"']),
        ([datetime.time(1, 2, 3)], ["01:02:03.000000"]),
        (pd.interval_range(0, 1), ['"(0, 1]"']),
        (pd.Categorical([5, 7]), ["5", "7"]),
        ([b"ab", None], ['"ab"', "NA"]),
    ],
)
def test_csv_spells_values_as_pandas_and_arrow_do(run, values, fields):
    sd.write(pd.DataFrame({"v": values}), "x.sdml")
    assert run("convert", "x.sdml", "-") == (0, "\n".join(['"v"', *fields, ""]), "")


def test_an_index_comes_first_in_csv_whatever_is_selected(run):
    frame = pd.DataFrame({"a": [1], "b": [2]}, ["x"])
    for index, name in (frame.index, "row.names"), (frame.index.rename("key"), "key"):
        sd.write(frame.set_axis(index), "x.sdml")
        assert run("convert", "x.sdml", "-", "--select", "b") == (0, f'"{name}","b"\n"x",2\n', "")


def test_a_target_must_not_name_another_format(run):
    with pytest.raises(SystemExit, match="2"):
        run("convert", "x.sdml", "x.sdml.json")
    assert run("convert", "x.sdml", "x.sdml.bak")[0] == 0


def test_inspect_and_validate_do_not_load_pandas(run):
    calls = "main(['inspect', 'x.sdml']); main(['validate', 'x.sdml'])"
    code = f"import sys; from statdataml._command import main; {calls}; sys.exit('numpy' in sys.modules)"
    assert subprocess.run([sys.executable, "-c", code], capture_output=True, check=False).returncode == 0


@pytest.mark.parametrize("name", ["back.csv", "back.xlsx"])
def test_like_brings_a_table_back(run, name):
    frame = pd.DataFrame(
        {
            "arm": pd.Categorical(["b", "a"], ["b", "a", "c"]),
            "batch": ["2020-01-01", "7"],
            "seen": pd.to_datetime([0, 10**9], unit="s", utc=True).tz_convert("Asia/Tokyo"),
            "stay": pd.to_timedelta([-90, 100_000], unit="s"),
        }
    )
    sd.write(frame, "visits.sdml")
    run("convert", "visits.sdml", name)
    assert run("convert", name, "back.sdml", "--like", "visits.sdml") == (0, "", "")
    pd.testing.assert_frame_equal(sd.read("back.sdml"), sd.read("visits.sdml"))


def test_each_guess_can_be_overruled(run, file):
    file.with_name("wells.dat").write_text("Wells\n:Depth:\nwell:a=b:seen\n1E1:..:2021-07-01\n")
    stated = ["--sep", ":", "--skip", "1", "--header-rows", "2", "--na", "..", "--tz", "Asia/Tokyo"]
    types = ["--col-type", "character", "--col-type", "Depth_a=b=double", "--col-type", "Depth_seen=POSIXct"]
    assert run("convert", "wells.dat", "wells.sdml", *stated, *types) == (0, "", "")
    back = sd.read("wells.sdml")
    assert (back["well"][0], back["Depth_a=b"].isna().all()) == ("1E1", True)
    assert back["Depth_seen"][0] == pd.Timestamp("2021-07-01", tz="Asia/Tokyo")
    names = [word for name in "pqr" for word in ("--col-name", name)]
    status, _, said = run("convert", "wells.dat", "wells.sdml", *stated, *names, "--col-type", "p=Date")
    assert (status, 'line 4: "1E1" in the column "p" does not fit the type Date that --col-type' in said) == (1, True)


@pytest.mark.parametrize("name", ["sums.sdml", "sums.parquet", "sums.xlsx"])
def test_csv_is_written_with_the_stated_marks(run, name):
    sd.write(pd.DataFrame({"a": [1.5, None], "b": [0.5, 2.5]}), "first.sdml")
    run("convert", "first.sdml", name)
    assert run("convert", name, "-", "--sep", ";", "--dec", ",", "--na", ".")[1] == '"a";"b"\n1,5;0,5\n.;2,5\n'
