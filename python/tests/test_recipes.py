"""The shell commands in the manual, and what a release must carry."""

import importlib.metadata
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pandas as pd
import pytest

import statdataml as sd

ROOT = Path(__file__).parents[2]


def shell_blocks(page):
    return re.findall(r"```sh\n(.*?)```", (ROOT / page).read_text("utf-8"), re.S)


@pytest.fixture
def shell(tmp_path):
    variables = {name: value for name, value in os.environ.items() if not name.startswith("GIT_")}
    variables["PATH"] = f"{Path(sys.executable).parent}{os.pathsep}{variables['PATH']}"

    def run(code):
        result = subprocess.run(["sh", "-ec", code], cwd=tmp_path, env=variables, capture_output=True, text=True)
        assert result.returncode == 0, result.stderr
        return result.stdout.splitlines()

    return run


@pytest.mark.parametrize("recipe", [0, 1], ids=["python", "r"])
def test_git_shows_the_rows_that_changed(tmp_path, shell, recipe):
    table = pd.DataFrame({"id": range(30), "dose": 0.5})
    sd.write(table, tmp_path / "my table.sdml")
    sd.write({"note": ["old", 1]}, tmp_path / "list.sdml")
    shell("git init -q .\n" + shell_blocks("vignettes/StatDataML.Rmd")[recipe] + "git add .")
    table.loc[20, "dose"] = 0.1 + 0.2
    sd.write(table.drop(3), tmp_path / "my table.sdml", index=False)
    sd.write({"note": ["new", 1]}, tmp_path / "list.sdml")
    changed = [line for line in shell("git diff 'my table.sdml'") if re.match("[+-][^+-]", line)]
    assert changed == ["-3,0.5", "-20,0.5", "+20,0.30000000000000004"]
    assert any(re.match("[+].*new", line) for line in shell("git diff list.sdml"))


def test_xmllint_checks_a_file_and_a_table_of_parts(tmp_path, shell, r):
    shutil.copy(ROOT / "inst" / "dtd" / "StatDataML.dtd", tmp_path)
    r("writeSDML(iris, 'iris.sdml'); for (rows in split(iris, iris$Species)) appendSDML(rows, 'log.sdml')")
    recipes = shell_blocks("vignettes/format.Rmd")
    assert [shell(recipe) for recipe in recipes] == [[], []]


def test_the_commands_of_the_manual(tmp_path, shell):
    sd.write(pd.DataFrame({"dose": [0.1, 2.5]}), tmp_path / "trial.sdml")
    shell(shell_blocks("python/README.md")[-1])
    assert [sd.read(tmp_path / name)["dose"].tolist() for name in ("again.sdml", "copy.sdml.zst")] == [[0.1, 2.5]] * 2


def test_source_date_epoch_gives_the_default_date(file, monkeypatch):
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "1767229261")
    sd.write([1], file)
    assert sd.inspect(file).description["date"] == "2026-01-01T01:01:01+00:00"
    monkeypatch.setenv("SOURCE_DATE_EPOCH", "-1")
    with pytest.raises(sd.Error, match="SOURCE_DATE_EPOCH must be"):
        sd.write([1], file)


def test_the_wheel_has_the_notices_of_the_code_in_it():
    notices = importlib.metadata.distribution("statdataml").read_text("licenses/NOTICES")
    assert [words for words in ("\npyo3 ", "For Zstandard software", "Apache License") if words not in notices] == []
