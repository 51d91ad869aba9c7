"""The package's exceptions and its one warning."""

import errno
import sys
from collections.abc import Iterator
from contextlib import contextmanager

#: The message, line, column, place and part of a problem.
ProblemFields = tuple[str, int | None, int | None, str, str | None]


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


class SelectionError(Error, LookupError):
    """The file has no such rows, columns or element."""


class FileError(Error, OSError):
    """The system could not read or write the file."""


class MissingFileError(FileError, FileNotFoundError):
    """There is no such file or folder."""


class LossWarning(UserWarning):
    """Something could not be kept, or had to be guessed. One call gives at most one."""


def from_core(kind: str, number: int | None, fields: ProblemFields) -> Error:
    """The exception for an error in Rust, which has the system's error number if it is about a file."""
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
