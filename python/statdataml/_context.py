"""What a conversion knows as it walks an object: where it is, and what has been lost."""

import warnings
from abc import ABC, abstractmethod
from collections.abc import Iterable
from types import TracebackType
from typing import Any, Literal

from ._errors import Error, LossWarning, ProblemFields, describe
from ._robject import RObject

Frame = Literal["pandas", "polars", "arrow"]


class Context(ABC):
    """`with context.at(name):` goes one step into the object."""

    def __init__(self, frame: Frame = "pandas", *, is_uniform: bool = False, is_appending: bool = False) -> None:
        self.frame = frame
        #: A column's type may not depend on its values, as other rows must get the same one.
        self.is_uniform = is_uniform
        self.is_appending = is_appending
        self._steps: list[str | int] = []
        self._losses: list[ProblemFields] = []

    @abstractmethod
    def to_python(self, r: RObject) -> Any:
        """Any R object as a Python one."""

    @abstractmethod
    def to_r(self, value: Any) -> RObject:
        """Any Python object as an R one."""

    @abstractmethod
    def wrap(self, r: RObject) -> Any:
        """An R object in a `Node`, unconverted."""

    def at(self, step: str | int) -> "Context":
        self._steps.append(step)
        return self

    def __enter__(self) -> "Context":
        return self

    def __exit__(
        self, kind: type[BaseException] | None, error: BaseException | None, trace: TracebackType | None
    ) -> None:
        if isinstance(error, Error) and not error.path:
            error.path = self._path()
        self._steps.pop()

    def _path(self) -> str:
        def spelt(step: str | int) -> str:
            if isinstance(step, int):
                return f"[[{step + 1}]]"
            return step if step.startswith("@") else f"${step}"

        return "".join(map(spelt, self._steps))

    def lose(self, message: str) -> None:
        self._losses.append((message, None, None, self._path(), None))

    def note(self, problems: Iterable[ProblemFields]) -> None:
        self._losses.extend(problems)

    def warn(self, file: str | None) -> bool:
        """Gives one warning for all the losses so far, and says whether there were any."""
        most = 20
        messages = list(dict.fromkeys(describe(None, loss) for loss in self._losses))
        self._losses.clear()
        if len(messages) > most:
            messages[most:] = [f"and {len(messages) - most} more"]
        if messages:
            warnings.warn(describe(file, ("; ".join(messages), None, None, "", None)), LossWarning, stacklevel=3)
        return bool(messages)
