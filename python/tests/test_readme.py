import contextlib
import io
import re
from pathlib import Path


def run_examples(folder):
    """Checks that each prints what the README shows, and counts them."""
    blocks, names = re.findall(r"```python\n(.*?)```", (folder / "README.md").read_text("utf-8"), re.S), {}
    for block in blocks:
        with contextlib.redirect_stdout(io.StringIO()) as printed:
            exec(block, names)
        assert printed.getvalue().splitlines() == re.findall(r"^#> (.*)$", block, re.M)
    return len(blocks)


def test_the_examples_of_the_manual(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    assert run_examples(Path(__file__).parents[1]) == 6


def test_the_main_readme_goes_from_r_to_python(tmp_path, monkeypatch, r):
    monkeypatch.chdir(tmp_path)
    r("writeSDML(iris, 'iris.sdml')")
    assert run_examples(Path(__file__).parents[2]) == 1
    assert r("cat(dim(readSDML('long.sdml')))") == ["9 5"]
