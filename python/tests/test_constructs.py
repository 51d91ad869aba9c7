"""R, Python and Octave write the same objects with the same constructs."""

import os
import subprocess
import sys
import xml.etree.ElementTree as ET

import pytest

OBJECTS = """list(
  plain = factor(c("b", "a")), ordered = ordered(c("lo", "hi"), c("lo", "hi")),
  blank_level = factor(c("", "a")), no_levels = factor(character()),
  coded = structure(factor(c("no", "yes")), SDMLcodes = c(0L, 9L)),
  cyclic = structure(factor(c("am", "pm")), SDMLcyclic = TRUE),
  date = as.Date(c("2026-01-05", NA)), whole_date = .Date(1:2), fraction = .Date(c(1.5, 2)),
  utc = .POSIXct(c(1.7e9, NA), "UTC"), zoned = .POSIXct(c(1.7e9, 1.72e9), "Asia/Tokyo"),
  no_zone = .POSIXct(c(1.7e9, 1.72e9)), mean_time = .POSIXct(c(-4e9, 0), "Europe/Vienna")
)"""


def children(element):
    return {child.tag.split("}")[1]: child for child in element}


def constructs(path):
    """The type, the names of the properties and the values of each item."""
    listed = children(children(children(ET.parse(path).getroot())["dataset"])["list"])
    found = {}
    for name, item in zip(listed["dimension"][0], listed["listdata"], strict=True):
        parts = children(item)
        names = [name.text for name in parts["properties"][0][0][0]] if "properties" in parts else []
        found[name.text] = (ET.tostring(parts["type"]), sorted(names), " ".join(item[-1].itertext()).split())
    return found


def test_the_three_hosts_choose_the_same_constructs(r, tmp_path, monkeypatch):
    if "SDML_OCTAVE_DIR" not in os.environ:
        pytest.fail("build the Octave functions, and name their folder in SDML_OCTAVE_DIR")
    monkeypatch.setenv("TZ", "America/New_York")
    r(f"writeSDML({OBJECTS}, 'r.sdml')")
    copy = "import statdataml as sd; sd.write(sd.read('r.sdml'), 'python.sdml')"
    subprocess.run([sys.executable, "-c", copy], cwd=tmp_path, check=True, capture_output=True)
    copy = "[x, ~, a] = readsdml('r.sdml'); writesdml(x, 'octave.sdml', 'ATTRIBUTES', a)"
    octave = ["octave-cli", "--norc", "--path", os.environ["SDML_OCTAVE_DIR"], "--eval", copy]
    subprocess.run(octave, cwd=tmp_path, check=True, capture_output=True)

    expected = constructs(tmp_path / "r.sdml")
    assert expected["no_zone"][2] == ["2023-11-14T17:13:20-05:00", "2024-07-03T05:46:40-04:00"]
    assert b"categorical" in expected["blank_level"][0]
    assert constructs(tmp_path / "python.sdml") == expected
    assert constructs(tmp_path / "octave.sdml") == expected
