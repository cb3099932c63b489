"""What wards and the agents of transport say. No message holds a roster or names a nurse."""

from __future__ import annotations

from typing import NamedTuple

# A day's index, a shift and a town.
Place = tuple[int, str, str]
# A cell of the seats table: a day's index, a shift and a line.
Cell = tuple[int, str, str]
Table = dict[Place, int]
# What one passenger fewer would save, and what one more would cost. A cheap place is one of the
# paper's alternative time slots.
Prices = dict[Place, tuple[int, int]]


class Start(NamedTuple):
    """From outside: roster your ward alone."""


class Begin(NamedTuple):
    """From outside: negotiate."""


class TimeUp(NamedTuple):
    """A reminder to oneself, to stop waiting for answers."""

    loop: int


class Demands(NamedTuple):
    """Seats on the receiver's lines. `quality` is the roster's cost; a later `version` wins."""

    version: int
    table: Table
    quality: int


class Seats(NamedTuple):
    version: int
    prices: Prices


class Ask(NamedTuple):
    """Have fewer from these `towns` on this shift; or with `clear`, nobody."""

    day: int
    shift: str
    towns: tuple[str, ...]
    clear: bool


class SuggestionForChange(NamedTuple):
    loop: int
    ask: Ask
    lines: tuple[str, ...]
    prices: Prices


class RequestForChange(SuggestionForChange):
    """As a suggestion, but a ward that declines gives up those seats."""


class Approve(NamedTuple):
    """`cost` is the ward's loss of quality, with what it expects on lines of other managers."""

    loop: int
    demands: Demands
    cost: int


class Decline(NamedTuple):
    loop: int
    busy: bool = False


class Keep(NamedTuple):
    loop: int


class Drop(NamedTuple):
    loop: int


class Appoint(NamedTuple):
    """To a ward: launch this line's manager."""

    line: str
    demands: dict[str, Demands]


class Launch(NamedTuple):
    demands: dict[str, Demands]


class FinalRequest(NamedTuple):
    demands: dict[str, Demands]
