"""How a problem tells a local search which changes are worth trying. The model scores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from wardplan.core.tables import Tally
from wardplan.core.variables import Var


class Gets(IntEnum):
    """The value that a move tries first for a variable. Any other that has room comes second."""

    SAME = 0
    ANY = 1
    # One that is a few steps from its own.
    NEAR = 2
    # The one that the move's other item had.
    THEIRS = 3
    # That of some item whose first variable has the same value, by choice one of its own family.
    ALIKE = 4
    IDLE = 5
    # The one in the schedule that is being repaired.
    OLD = 6


class Need(NamedTuple):
    """Room that an item needs in a tally. A move passes over the places that lack it.

    The item adds `amount` to `length` cells, from the column that is its first value. The row is
    the value of its variable number `by`, less 1; if `by` is 0 it is the first. `most` has each
    cell's limit.
    """

    tally: Tally
    by: int
    length: int
    amount: int
    most: Sequence[Sequence[int]]


class Item(NamedTuple):
    variables: Sequence[Var]
    needs: Sequence[Need] = ()


@dataclass(frozen=True, eq=False)
class Items:
    """Things that each have the same few variables, such as a day, a room and a theatre.

    `idle` are the values of one that is left out. It has all of them, or none.
    """

    families: Sequence[Sequence[Item]]
    idle: Sequence[int]


@dataclass(frozen=True)
class Move:
    """One item gets `first`. With a `partner`, another item gets that.

    The partner is not idle. Its first value is `within` so much of the item's new one, and if
    `related` it is of the same family. With `or_idle` it is left out if it finds no place.
    """

    items: Items
    weight: float
    first: Sequence[Gets]
    partner: Sequence[Gets] = ()
    within: int | None = None
    related: bool = False
    or_idle: bool = False
    # The rest of the family follow, if they agreed with it on the first variable and on what moves.
    together: bool = False
    # The change of the first variable is repeated, at the same places, in up to so many families
    # before and after.
    along: int = 0
