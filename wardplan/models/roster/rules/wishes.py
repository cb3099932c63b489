"""Availability, requests and graded preferences."""

from __future__ import annotations

from collections.abc import Iterator
from statistics import fmean
from typing import Any, Literal

from pydantic import model_validator

from wardplan.models import Clause, Id, Terms
from wardplan.models.roster.data import WORK, Person
from wardplan.models.roster.rules.base import RosterRule
from wardplan.models.roster.rules.workload import workload_limits
from wardplan.models.roster.vocabulary import RosterVocabulary


class Wish(RosterRule):
    """A rule that asks for, or against, some shifts on each selected day.

    Attributes:
        shifts: The ids or tags of the shifts, or "off"; by default any work.
    """

    shifts: Terms = (WORK,)

    def each_day(
        self,
        roster: RosterVocabulary,
        person: Person,
        *,
        wanted: bool,
        verb: str,
        weight: float = 1,
    ) -> Iterator[Clause]:
        """Yield one constraint for each of the rule's days.

        Args:
            roster: The ward.
            person: Whose wish it is.
            wanted: Whether the wish is to work the shifts, or not to.
            verb: How the message for an unmet wish begins, such as "asked for".
            weight: A factor on the rule's own weight.
        """
        says = f"{verb} {' or '.join(self.shifts)}"
        for day in roster.select_days(self.days):
            works = roster.works(person, day, self.shifts)
            yield (works if wanted else ~works).at(person=person, day=day, says=says, weight=weight)


class Unavailable(Wish):
    """`people` work none of `shifts` on these days.

    Unlike `Leave`, it does not lower contract hours or minimums.
    """

    rule: Literal["unavailable"] = "unavailable"
    name: Id = "Availability"

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        verb = "is not available for" if self.weight is None else "asked not to have"
        for person in roster.staff(self.people):
            yield from self.each_day(roster, person, wanted=False, verb=verb)


class Request(Wish):
    """`people` work one of `shifts` on each of these days; `shifts: off` asks for a day off."""

    rule: Literal["request"] = "request"
    name: Id = "Requests"

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        for person in roster.staff(self.people):
            yield from self.each_day(roster, person, wanted=True, verb="asked for")


class Preference(Wish):
    """A graded wish, worth the ward's `preference_points` times `weight`.

    A grade with positive points costs them when the shift is not given, and one with negative
    points when it is. Red is hard unless it is given a weight.

    Attributes:
        grade: From "dark_green" (I ask for this shift) to "red" (I refuse it).
    """

    derived = True

    rule: Literal["preference"] = "preference"
    name: Id = "Preferences"
    grade: Literal["dark_green", "light_green", "blue", "yellow", "red"]

    @model_validator(mode="before")
    @classmethod
    def _soft_unless_red(cls, given: Any) -> Any:
        if isinstance(given, dict) and given.get("grade") != "red" and given.get("weight") is None:
            return {**given, "weight": 1}
        return given

    def constraints(self, roster: RosterVocabulary, /) -> Iterator[Clause]:
        table = roster.data.preference_points
        points = getattr(table, self.grade)
        wanted = points > 0 and self.grade != "red"
        verb = f"{self.grade.replace('_', ' ')} for"
        for person in roster.staff(self.people):
            weight = abs(points) * (_scale(roster, person) if table.normalise else 1)
            yield from self.each_day(roster, person, wanted=wanted, verb=verb, weight=weight)


def _scale(roster: RosterVocabulary, person: Person) -> float:
    """The ward's mean workload over this person's, so a wish weighs more the less one works."""
    middles = {p.id: max(1, fmean(workload_limits(roster, p))) for p in roster.people}
    return round(fmean(middles.values()) / middles[person.id], 2)
