"""The package's exceptions and its one warning."""

import errno
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager

#: The message, line, column, place and part of a problem.
ProblemFields = tuple[str, int | None, int | None, str, str | None]


#: The core's advice is for R, where loading a package helps.
_ADVICE = [
    (
        r"no `\[` method for the class (.+) is loaded, so (.+); load its package and read again",
        r"only R can cut the class \1, so \2; read the whole object to keep it right",
    ),
    (
        r"dplyr is not loaded, so the part has no groups; .*",
        "only some of the table was read, so it has none of dplyr's groups",
    ),
    (r"load its package, or read all of it", "read all of it"),
    (r"text or a connection has no folder", "a file object has no folder"),
    (r"`xinclude` is off", "`xinclude` is False"),
    (r"so ungroup it first", 'so delete attrs["groups"] and attrs["class"] first'),
    (r"`rows` ends at (\d+)", lambda found: f"`rows` has the position {int(found[1]) - 1}"),
]


def in_python(fields: ProblemFields) -> ProblemFields:
    """A problem from the core, in Python's words."""
    reason = fields[0]
    for pattern, words in _ADVICE:
        reason = re.sub(pattern, words, reason)  # type: ignore[call-overload]
    return (reason, *fields[1:])


def describe(file: str | None, fields: ProblemFields) -> str:
    """A message with its place, such as ``a.sdml, line 4, in $x: "b" is not a number``."""
    reason, line, _, path, part = fields
    places = [file, part and f"part {part}", line and f"line {line}", path and f"in {path}"]
    place = ", ".join(str(place) for place in places if place)
    return f"{place}: {reason}" if place else reason


class Error(ValueError):
    """A file that cannot be read, or an object that cannot be written.

    ``reason`` is the bare message. ``file``, ``part``, ``line``, ``column`` and ``path`` say where,
    as far as that is known. ``path`` is a place in the object as R spells it, such as ``$waves[[2]]``.
    """

    def __init__(
        self, reason: str, line: int | None = None, column: int | None = None, path: str = "", part: str | None = None
    ) -> None:
        super().__init__(reason)
        self.reason, self.line, self.column, self.path, self.part = reason, line, column, path, part
        self.file: str | None = None

    def __reduce__(self) -> tuple[object, ...]:
        # So that it reaches the caller from a Dask worker.
        return type(self), (self.reason, self.line, self.column, self.path, self.part), self.__dict__

    def __str__(self) -> str:
        return describe(self.file, (self.reason, self.line, self.column, self.path, self.part))


class SelectionError(Error, IndexError):
    """The file has no such rows, columns or element."""


class FileError(Error, OSError):
    """The system could not read or write the file."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file or folder."""


class LossWarning(UserWarning):
    """Something could not be kept, or had to be guessed. One call gives at most one."""


def from_core(kind: str, number: int | None, fields: ProblemFields) -> Error:
    """The exception for an error in Rust, which has the system's error number if it is about a file."""
    fields = in_python(fields)
    if kind == "file":
        if sys.platform == "win32" and number is not None:
            # Windows has numbers of its own, which Python translates.
            number = OSError(0, "", None, number).errno
        error = (MissingFileError if number == errno.ENOENT else FileError)(*fields)
        error.errno = number
        return error
    return (SelectionError if kind == "selection" else Error)(*fields)


@contextmanager
def naming(file: str | None) -> Iterator[None]:
    """Puts the file's name in any error."""
    try:
        try:
            yield
        except RecursionError:
            raise Error("lists nest too deep for Python, or one holds itself") from None
    except Error as error:
        error.file = error.file or file
        raise
