"""Writes the reference of the installed Python package, from its docstrings, to the file that is named."""

import re
import sys
from pathlib import Path

from pdoc import doc, render

import statdataml

# The package imports most of its names only when they are first used.
for name in statdataml.__all__:
    getattr(statdataml, name)

module = doc.Module.from_name("statdataml")
functions = ["read", "write", "append", "read_chunks", "read_dask", "scan_polars", "inspect", "validate"]
for name in functions:
    member = module.members[name]
    member.decorators = []
    # The docstring lists the options, and their type is private.
    member.obj.__annotations__.pop("options")
    # help() shows each option on a line of its own, which Markdown would run together.
    member.docstring = re.sub(r"(?m)^([a-z_]+(?:, [a-z_]+)*): ", r"- **\1**: ", member.docstring)
for member in module.classes:
    # Users get these objects, and do not make them.
    member.members.pop("__init__", None)
module.members = {name: module.members[name] for name in functions} | module.members

render.configure(show_source=False, search=False)
Path(sys.argv[1]).write_text(render.html_module(module, {"statdataml": module}), "utf-8")
