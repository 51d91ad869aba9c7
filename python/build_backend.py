"""maturin's build backend, which first gathers the licence notices of the crates that the wheel links."""

import json
import subprocess
import tomllib
from collections import defaultdict
from pathlib import Path
from typing import Any

_HERE = Path(__file__).parent
_PREFACE = """This package includes the crates below, and Rust's standard library (MIT or Apache-2.0, by the
Rust Project Developers). The texts of their licences follow the list.
"""


def _cargo(*arguments: str) -> str:
    # A source distribution has the manifest in another folder.
    settings = tomllib.loads((_HERE / "pyproject.toml").read_text("utf-8"))["tool"]["maturin"]
    manifest = _HERE / settings.get("manifest-path", "Cargo.toml")
    command = ["cargo", *arguments, "--quiet", "--locked", "--manifest-path", str(manifest)]
    return subprocess.run(command, check=True, stdout=subprocess.PIPE, encoding="utf-8").stdout


def _linked_crates() -> list[dict[str, Any]]:
    """For every target, since a wheel may be built for another system."""
    tree = _cargo("tree", "--edges", "normal,no-proc-macro", "--prefix", "none", "--no-dedupe", "--target", "all")
    packages = json.loads(_cargo("metadata", "--format-version", "1"))["packages"]
    linked = set(tree.splitlines())
    return [crate for crate in packages if f"{crate['name']} v{crate['version']}" in linked]


def _licence_files(folder: Path) -> list[Path]:
    starts = ("licence", "license", "copying", "copyright", "notice")
    files = sorted(file for file in folder.rglob("*") if file.name.lower().startswith(starts) and file.is_file())
    # zstd offers the GPL as an alternative to the BSD licence that we take.
    return [file for file in files if file != folder / "zstd" / "COPYING"]


def write_notices() -> None:
    lines, owners = [_PREFACE], defaultdict(list)
    for crate in _linked_crates():
        name = f"{crate['name']} {crate['version']}"
        authors = ", ".join(author.split(" <")[0] for author in crate["authors"]) or "its developers"
        lines += [name, f"  Licence: {crate['license']}", f"  Copyright: {authors}", f"  Source: {crate['repository']}"]
        for file in _licence_files(Path(crate["manifest_path"]).parent):
            owners[file.read_text("utf-8", "replace")].append(name)
    for text, names in owners.items():
        lines += ["", "=" * 80, f"From {', '.join(names)}", "", text]
    (_HERE / "NOTICES").write_text("\n".join(lines), "utf-8")


def __getattr__(name: str) -> Any:
    import maturin

    hook = getattr(maturin, name)
    if not name.startswith(("build_", "prepare_metadata_")):
        return hook

    def with_notices(*arguments: Any, **options: Any) -> Any:
        write_notices()
        return hook(*arguments, **options)

    return with_notices


if __name__ == "__main__":
    write_notices()
