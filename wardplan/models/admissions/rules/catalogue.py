"""The rules that a hospital can add. Each is an item of a file's `rules`, and a Python class."""

from __future__ import annotations

from collections.abc import Iterator
from itertools import product
from typing import Annotated, Literal

from pydantic import Field

from wardplan import count, total
from wardplan.models import Amount, Clause, Id, RuleData, Terms
from wardplan.models.admissions.vocabulary import HospitalVocabulary


class DailyAdmissions(RuleData):
    """At most `max` of `patients` are admitted on each of `days`.

    Attributes:
        rule: Always "daily_admissions", which names the rule in a file.
        patients: The ids or tags of the patients who count; by default all.
        days: The days on which it applies, such as "weekdays"; by default all.
        max: How many may be admitted on one day.
        name: What reports call the rule.
        weight: The cost of each admission too many. Without a weight the rule is hard.
        level: The priority level of that cost; 1 is the most important.

    Example:
        DailyAdmissions(patients="frail", max=2)
    """

    rule: Literal["daily_admissions"] = "daily_admissions"
    name: Id = "Daily admissions"
    patients: Terms | None = None
    days: Terms | None = None
    max: Amount

    def constraints(self, hospital: HospitalVocabulary, /) -> Iterator[Clause]:
        """A limit for each selected day of `hospital`."""
        days = [stay.day for stay in hospital.admissions(self.patients)]
        for day in hospital.calendar.select(self.days):
            yield (count(days, day.index) <= self.max).at(day=day)


class MostRooms(RuleData):
    """Each of `nurses` has at most `max` rooms with someone in them on one shift.

    Attributes:
        rule: Always "most_rooms", which names the rule in a file.
        nurses: The ids or tags of the nurses to whom it applies; by default all.
        shifts: The shifts on which it applies; by default all.
        max: How many occupied rooms one nurse may have.
        name: What reports call the rule.
        weight: The cost of each room too many. Without a weight the rule is hard.
        level: The priority level of that cost; 1 is the most important.

    Example:
        MostRooms(shifts="night", max=3, weight=10)
    """

    rule: Literal["most_rooms"] = "most_rooms"
    name: Id = "Most rooms"
    nurses: Terms | None = None
    shifts: Terms | None = None
    max: Amount

    def constraints(self, hospital: HospitalVocabulary, /) -> Iterator[Clause]:
        """A limit for each selected shift that a selected nurse of `hospital` works."""
        nurses, shifts = hospital.nurses.select(self.nurses), hospital.shifts.select(self.shifts)
        for nurse, day, shift in product(nurses, hospital.days, shifts):
            if hospital.max_load(nurse, day, shift) is not None:
                rooms = total(
                    hospital.looks_after(nurse, room, day, shift) & hospital.occupied(room, day)
                    for room in hospital.rooms.items
                )
                yield (rooms <= self.max).at(nurse=nurse, day=day, shift=shift)


CatalogueRule = Annotated[DailyAdmissions | MostRooms, Field(discriminator="rule")]
