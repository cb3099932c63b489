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
    """At most `max` of `patients` are admitted on each of `days`."""

    rule: Literal["daily_admissions"] = "daily_admissions"
    name: Id = "Daily admissions"
    patients: Terms | None = None
    days: Terms | None = None
    max: Amount

    def constraints(self, hospital: HospitalVocabulary, /) -> Iterator[Clause]:
        days = [stay.day for stay in hospital.admissions(self.patients)]
        for day in hospital.calendar.select(self.days):
            yield (count(days, day.index) <= self.max).at(day=day)


class MostRooms(RuleData):
    """Each of `nurses` has at most `max` rooms with someone in them on one shift."""

    rule: Literal["most_rooms"] = "most_rooms"
    name: Id = "Most rooms"
    nurses: Terms | None = None
    shifts: Terms | None = None
    max: Amount

    def constraints(self, hospital: HospitalVocabulary, /) -> Iterator[Clause]:
        nurses, shifts = hospital.nurses.select(self.nurses), hospital.shifts.select(self.shifts)
        for nurse, day, shift in product(nurses, hospital.days, shifts):
            if hospital.max_load(nurse, day, shift) is not None:
                rooms = total(
                    hospital.looks_after(nurse, room, day, shift) & hospital.occupied(room, day)
                    for room in hospital.rooms.items
                )
                yield (rooms <= self.max).at(nurse=nurse, day=day, shift=shift)


CatalogueRule = Annotated[DailyAdmissions | MostRooms, Field(discriminator="rule")]
