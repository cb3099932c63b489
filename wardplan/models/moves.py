"""How a problem tells a local search which changes are worth trying. The model scores them."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from enum import IntEnum
from typing import NamedTuple

from wardplan.core.tables import Tally
from wardplan.core.variables import Var


class Gets(IntEnum):
    """The value that a `Move` tries first for a variable. Any other that has room comes second."""

    SAME = 0
    """The value that it has."""
    ANY = 1
    """Any value."""
    NEAR = 2
    """One of the four values on either side of its own in its domain."""
    THEIRS = 3
    """The value that the move's other item had."""
    ALIKE = 4
    """That of an item whose first variable has the same value, preferably in its own family."""
    IDLE = 5
    """The value of an item that is left out."""
    OLD = 6
    """Its value in the schedule that is being repaired."""


class Need(NamedTuple):
    """Room that an item needs in a tally, such as a bed. A move skips the places that lack it.

    Attributes:
        tally: The totals that the item adds to.
        by: Which of the item's variables chooses the row, which is that variable's value less 1.
            With 0, the row is always the first.
        length: How many cells it adds to. The value of its first variable is the first column.
        amount: What it adds to each cell.
        most: Each cell's limit, by row and column.
    """

    tally: Tally
    by: int
    length: int
    amount: int
    most: Sequence[Sequence[int]]


class Item(NamedTuple):
    """One thing that a `Move` can change, such as a patient.

    Attributes:
        variables: Its variables, in the same order as in every other item.
        needs: The room that it needs wherever it goes.
    """

    variables: Sequence[Var]
    needs: Sequence[Need] = ()


@dataclass(frozen=True, eq=False)
class Items:
    """Things that each have the same few variables, such as a day, a room and a theatre.

    Attributes:
        families: The items, in groups of related ones.
        idle: The values of an item that is left out. An item has all of them, or none.
            Give none if no item can be left out.
    """

    families: Sequence[Sequence[Item]]
    idle: Sequence[int] = ()


@dataclass(frozen=True)
class Move:
    """A kind of change that annealing should try. See `Stage`.

    Attributes:
        items: The items, of which the move picks one.
        weight: How often to try this move, relative to the others.
        first: The value that each of that item's variables gets.
        partner: If given, a second item that is not idle is picked, and its variables get these.
        within: The most by which the partner's first value may differ from the item's new one.
        related: Whether the partner must be of the same family.
        or_idle: Whether the partner is left out if it finds no place.
        together: Whether the rest of the family follow, if they agreed with the item on the first
            variable and on the variables that move.
        along: The change of the first variable is repeated, at the same positions, in up to so many
            families before and after.
    """

    items: Items
    weight: float
    first: Sequence[Gets]
    partner: Sequence[Gets] = ()
    within: int | None = None
    related: bool = False
    or_idle: bool = False
    together: bool = False
    along: int = 0
