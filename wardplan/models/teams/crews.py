"""A shift's teams and treatments in the model."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from itertools import permutations

from wardplan import Expr, Var, weighted_count
from wardplan.models import Day, Slotted, Span
from wardplan.models.roster import Shift
from wardplan.models.teams.data import Colleague, Treatment

NOBODY = 0


def team_utility(members: Sequence[Colleague]) -> int:
    """How well `members` get on: the sum of each one's `feeling` for each of the others.

    For example, a senior (weight 100) who likes the nurse adds 100, and a nurse (weight 40) who
    dislikes the senior takes off 40.
    """
    return sum(a.feeling(b) for a, b in permutations(members, 2))


@dataclass(frozen=True, eq=False)
class Team:
    """One of the teams of a shift.

    Attributes:
        id: Its number, from 1.
        members: For each position, a variable: 0 for nobody, or n for the nth person in that
            position.
    """

    id: int
    members: dict[str, Var]


@dataclass(frozen=True, eq=False)
class Job(Slotted):
    """A treatment in the model. It has one option for each team of its shift.

    Attributes:
        data: The treatment as the file gives it.
        room: A variable: 0 for no room, or n for the nth room. None if rooms are not planned.
    """

    data: Treatment
    room: Var | None

    @property
    def id(self) -> str:
        """The treatment's id."""
        return self.data.id

    @cached_property
    def start(self) -> Expr:
        """Its start in minutes from the start of the period, or 0 if it is not placed."""
        return weighted_count([self.var], {v: o.start(v) for o in self.options for v in o.values})

    @cached_property
    def end(self) -> Expr:
        """Its end in minutes from the start of the period, or 0 if it is not placed."""
        return self.start + self.data.minutes * self.booked


@dataclass(frozen=True, eq=False)
class Turn:
    """One shift on one day.

    Attributes:
        day: The day.
        shift: The type of shift.
        span: Its start and end, in minutes from the start of the period.
        teams: The teams that may be formed.
        jobs: The treatments that belong to it.
    """

    day: Day
    shift: Shift
    span: Span
    teams: list[Team]
    jobs: list[Job] = field(default_factory=list)
