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
    """Each member's feeling for each other one, weighted by their standing."""
    return sum(a.feeling(b) for a, b in permutations(members, 2))


@dataclass(frozen=True, eq=False)
class Team:
    """`members` has a variable for each position, which counts that position's staff from 1."""

    id: int
    members: dict[str, Var]


@dataclass(frozen=True, eq=False)
class Job(Slotted):
    """A treatment. Its options are the shift's teams, and `room` counts the rooms from 1."""

    data: Treatment
    room: Var | None

    @property
    def id(self) -> str:
        return self.data.id

    @cached_property
    def start(self) -> Expr:
        return weighted_count([self.var], {v: o.start(v) for o in self.options for v in o.values})

    @cached_property
    def end(self) -> Expr:
        return self.start + self.data.minutes * self.booked


@dataclass(frozen=True, eq=False)
class Turn:
    """One shift on one day."""

    day: Day
    shift: Shift
    span: Span
    teams: list[Team]
    jobs: list[Job] = field(default_factory=list)
