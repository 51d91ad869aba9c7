import signal
import subprocess
from pathlib import Path

import pytest

FIXTURES = Path(__file__).parents[2] / "tests" / "testthat" / "fixtures"


def run_r(code, folder):
    """Runs R in a folder, with the package loaded, and gives the lines that it prints."""
    script = Path(folder) / "script.R"
    script.write_text(f"library(StatDataML)\n{code}\n", encoding="utf-8")
    result = subprocess.run(["Rscript", "--vanilla", script], cwd=folder, capture_output=True, text=True, check=False)
    assert result.returncode == 0, result.stderr
    return result.stdout.splitlines()


@pytest.fixture
def r(tmp_path):
    return lambda code: run_r(code, tmp_path)


@pytest.fixture
def file(tmp_path):
    return tmp_path / "x.sdml"


@pytest.fixture
def ctrl_c():
    """Under nohup, or in the background, a process starts with SIGINT ignored."""
    before = signal.signal(signal.SIGINT, signal.default_int_handler)
    yield
    signal.signal(signal.SIGINT, before)
