"""The errors that wardplan raises on purpose. Each message says what to do about it."""

from __future__ import annotations

import difflib
from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any

KeyPath = tuple[str | int, ...]
"""The keys and list positions that lead to a part of a document, such as `("staff", 2, "id")`."""


class WardplanError(Exception):
    """Base class of every deliberate error."""


class ModelError(WardplanError):
    """The modelling API was misused."""


class InternalError(ModelError):
    """Two parts of wardplan contradict each other. It is a bug of ours, and not the user's."""


class MethodError(WardplanError):
    """A method is unknown, is not installed, or cannot take this model or these options."""


class Unsuitable(MethodError):  # noqa: N818
    """A method cannot take this model, though others can. Raise it before starting work."""


class MethodFailed(MethodError):  # noqa: N818
    """A user's method raised an exception, or handed in something that is no schedule.

    The message has the traceback, and `__cause__` the exception. `result` is the best that the
    method had handed in by then, if anything.
    """

    result: Any = None


@dataclass(frozen=True)
class Fault:
    """One thing that is wrong or doubtful in the input: what, where, and the likely fix.

    Attributes:
        problem: What is wrong, with the offending value and no full stop.
        fix: What to do about it, as a sentence.
        path: The keys and list positions that lead to the value.
        file: The file, if it is known.
        line: The line in that file, if it is known.
        cell: The sheet, row and column, in place of a line.

    Example:
        ```python
        raise InputError(Fault("the chair 'C9' is closed", "Choose another.", ("chair",)))
        ```
    """

    problem: str
    fix: str = ""
    path: KeyPath = ()
    file: str = ""
    line: int | None = None
    cell: str = ""

    def under(self, *path: str | int) -> Fault:
        """The same fault with `path` put in front of its own, as an enclosing part sees it."""
        return replace(self, path=(*path, *self.path))

    def __str__(self) -> str:
        source = ", ".join(
            filter(None, [self.file, self.cell, f"line {self.line}" if self.line else ""])
        )
        keys = "".join(f"[{k + 1}]" if isinstance(k, int) else f".{k}" for k in self.path)
        text = ": ".join(filter(None, [source, keys.lstrip("."), self.problem]))
        return f"{text}. {self.fix}" if self.fix else text


class InputError(WardplanError):
    """The input data is wrong. The message has one line for each fault.

    Args:
        *faults: Everything that was found wrong. They are kept as the attribute `faults`.
    """

    def __init__(self, *faults: Fault) -> None:
        super().__init__(*faults)
        self.faults = faults

    def __str__(self) -> str:
        return "\n".join(map(str, self.faults))


class InputWarning(UserWarning):
    """Input was taken, but on an assumption that the user should know of."""


def suggest(given: object, known: Iterable[object]) -> str:
    """Advice for a name, `given`, that is not among `known`: the closest one, or the choices."""
    names = [str(name) for name in known]
    folded = {name.casefold(): name for name in names}
    # One letter is too little to be like anything: AL is leave, and no slip for the shift L.
    word = str(given).casefold()
    if close := difflib.get_close_matches(word, [x for x in folded if x[1:] or x == word], n=1):
        return f"Did you mean {folded[close[0]]!r}?"
    if not names:
        return "None is defined."
    return f"Choose from {', '.join(names[:16])}{', ...' if len(names) > 16 else '.'}"
