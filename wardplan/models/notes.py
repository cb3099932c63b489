"""Notes: doubts about input that was accepted. Each is a `Fault`, issued as an `InputWarning`."""

from __future__ import annotations

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass, field, replace

from wardplan.core.errors import Fault, InputWarning

_MOST_LISTED = 6


@dataclass
class Held:
    """The notes that wait to be issued, and each (id, tag) that a selection has picked out."""

    notes: list[Fault] = field(default_factory=list)
    selected: set[tuple[str, str]] = field(default_factory=set)


_HELD: ContextVar[Held | None] = ContextVar("held", default=None)


def held() -> Held | None:
    """What the innermost `holding_notes` has gathered, if there is one."""
    return _HELD.get()


@contextmanager
def holding_notes() -> Iterator[Held]:
    """Gather notes and issue none. Use it to rebuild a problem whose notes were given already."""
    gathered = Held()
    token = _HELD.set(gathered)
    try:
        yield gathered
    finally:
        _HELD.reset(token)


def note(fault: Fault) -> None:
    """Report `fault` as a doubt about input that is accepted. It becomes an `InputWarning`.

    Inside `collect`, it is given its place in the data just as an error is.
    """
    if gathered := held():
        gathered.notes.append(fault)
    else:
        issue([fault])


def issue(notes: Iterable[Fault], locate: Callable[[Fault], Fault] = lambda fault: fault) -> None:
    """Warn once for each kind of note: those of one column that have the same fix."""
    kinds: dict[object, list[Fault]] = {}
    for fault in dict.fromkeys(notes):
        column = tuple(key for key in fault.path if isinstance(key, str))
        kinds.setdefault((column, fault.fix) if column else fault, []).append(fault)
    for faults in kinds.values():
        first, *others = map(locate, faults)
        places = dict.fromkeys(_place(other, first) for other in others)
        places.pop(_place(first, first), None)
        if places:
            first = replace(first, fix=f"{first.fix} Likewise at {listed(list(places), '; ')}.")
        warnings.warn(InputWarning(first), stacklevel=2)


def _place(fault: Fault, first: Fault) -> str:
    """Where a fault is, without what a reader knows from the first of its kind."""
    file = "" if fault.file == first.file else fault.file
    return str(replace(fault, problem="", fix="", file=file, path=() if fault.line else fault.path))


def listed(texts: Sequence[str], between: str = ", ") -> str:
    """The first six `texts` joined by `between`, followed by how many more there are."""
    more = len(texts) - _MOST_LISTED
    return between.join(texts[:_MOST_LISTED]) + (f" and {more} more" if more > 0 else "")
