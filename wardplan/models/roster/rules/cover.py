"""Rules on who is on duty together."""

from __future__ import annotations

import math
from collections.abc import Iterator
from fractions import Fraction
from itertools import combinations
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from wardplan import Unit
from wardplan.models import Amount, Clause, Day, Id, Terms, check_limits
from wardplan.models.roster.rules.base import RosterRule
from wardplan.models.roster.vocabulary import RosterVocabulary

Share = Annotated[float, Field(ge=0, le=1)]


class ShiftRule(RosterRule):
    """A rule that holds on each selected shift of each selected day.

    Attributes:
        shifts: The ids or tags of the shifts; by default all.
        combined: Whether a day's selected shifts are taken together as one.
    """

    shifts: Terms | None = None
    combined: bool = False

    def slots(self, roster: RosterVocabulary) -> Iterator[tuple[Day, Any]]:
        """Yield each day of `roster` with each shift's id, or with all the ids if `combined`."""
        names = roster.duties.names(self.shifts)
        shifts = sorted(names, key=lambda name: roster.duties.shifts.position.get(name, -1))
        for day in roster.select_days(self.days):
            for shift in [tuple(shifts)] if self.combined else shifts:
                yield day, shift


class Cover(ShiftRule):
    """How many of `people` each shift needs.

    Attributes:
        tasks: Count only those who have one of these tasks.
        min: The fewest people on each of `shifts`.
        max: The most people on each of `shifts`.
        exactly: Both limits at once.

    Example:
        ```python
        Cover(shifts="N", people="senior", days="weekends", min=1)
        ```
    """

    rule: Literal["cover"] = "cover"
    name: Id = "Cover"
    tasks: Terms | None = None
    min: Amount | None = None
    max: Amount | None = None
    exactly: Amount | None = None

    @model_validator(mode="after")
    def _check_limits(self) -> Self:
        if self.exactly is None:
            check_limits(self.min, self.max, "exactly, or min or max")
        elif (self.min, self.max) != (None, None):
            raise ValueError("Give `exactly`, or `min` and `max`, not both")
        return self

    @property
    def limits(self) -> tuple[int | None, int | None]:
        """The fewest and the most people, each None if there is no such limit."""
        return (self.min, self.max) if self.exactly is None else (self.exactly, self.exactly)

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        low, high = self.limits
        task = self.tasks[0] if self.tasks and len(self.tasks) == 1 else self.tasks
        for day, shift in self.slots(roster):
            present = roster.on_duty(day, shift, people=self.people, task=self.tasks)
            yield present.between(low, high).at(day=day, shift=shift, task=task)


class SkillMix(ShiftRule):
    """The number or share of a shift's staff who belong to a group, such as seniors.

    Attributes:
        people: The group.
        min: The fewest of them on each of `shifts`.
        max: The most of them.
        min_share: Their smallest share of all who are on the shift, from 0 to 1.
        max_share: Their largest share.
    """

    rule: Literal["skill_mix"] = "skill_mix"
    name: Id = "Skill mix"
    people: Terms
    min: Amount | None = None
    max: Amount | None = None
    min_share: Share | None = None
    max_share: Share | None = None

    @model_validator(mode="after")
    def _limits(self) -> Self:
        pairs = [(self.min, self.max), (self.min_share, self.max_share)]
        for low, high in [pair for pair in pairs if pair != (None, None)] or [(None, None)]:
            check_limits(low, high, "min or max, or min_share or max_share")
        return self

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        who = " or ".join(self.people)
        for day, shift in self.slots(roster):
            skilled = roster.on_duty(day, shift, people=self.people)
            everyone = roster.on_duty(day, shift)
            if (self.min, self.max) != (None, None):
                yield skilled.between(self.min, self.max).at(day=day, shift=shift)
            for share, sign, side in (self.min_share, 1, "short of"), (self.max_share, -1, "over"):
                if share is not None:
                    part = Fraction(share).limit_denominator(1000)
                    margin = sign * (part.denominator * skilled - part.numerator * everyone)
                    says = f"{{amount}} {side} a {math.floor(share * 100 + 0.5)}% share of {who}"
                    unit = Unit(per=part.denominator)
                    yield (margin >= 0).at(day=day, shift=shift, unit=unit, says=says)


class Apart(ShiftRule):
    """No two of `people` work the same shift.

    Attributes:
        people: Those who are kept apart.
    """

    rule: Literal["apart"] = "apart"
    name: Id = "Apart"
    people: Terms

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        for day, shift in self.slots(roster):
            present = roster.on_duty(day, shift, people=self.people)
            yield (present <= 1).at(person=roster.staff(self.people), day=day, shift=shift)


class Together(ShiftRule):
    """`people` work the same shifts, or work only alongside one of `with_one_of`.

    Attributes:
        people: Those who work together, or who need company.
        with_one_of: If given, each of `people` works a shift only when one of these does too, as a
            student works with a mentor.
    """

    rule: Literal["together"] = "together"
    name: Id = "Together"
    people: Terms
    with_one_of: Terms | None = None

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        people = roster.staff(self.people)
        partners = roster.directory.select(self.with_one_of, "with_one_of")
        for day, shift in self.slots(roster):
            if self.with_one_of is None:
                for a, b in combinations(people, 2):
                    same = roster.works(a, day, shift) == roster.works(b, day, shift)
                    yield same.at(person=(a, b), day=day, shift=shift, says="only one is on duty")
                continue
            for person in people:
                others = roster.on_duty(day, shift, people=[p for p in partners if p is not person])
                says = f"on duty without {' or '.join(self.with_one_of)}"
                accompanied = roster.works(person, day, shift) <= others
                yield accompanied.at(person=person, day=day, shift=shift, says=says)
