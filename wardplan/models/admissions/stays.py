"""A person's stay in hospital, as expressions."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from wardplan import Var, pick
from wardplan.models import Operand
from wardplan.models.admissions.data import Patient, Person

if TYPE_CHECKING:
    from wardplan.models.admissions.problem import Admissions


class Stay:
    """`day` counts from 0. Rooms and nurses count from 1, and 0 is none.

    `nurses`, `workload` and `skill` have an item for each shift of the stay.
    """

    def __init__(self, hospital: Admissions, person: Person, day: Operand, room: Operand) -> None:
        self.id, self.person, self.day, self.room = person.id, person, day, room
        shifts, days = len(hospital.data.shifts), min(person.stay_days, len(hospital.days))
        self.nurses = [
            pick(hospital.nurse, room - 1, shifts * day + k) for k in range(shifts * days)
        ]
        self.workload = _by_shift(person.workload, shifts, days)
        self.skill = _by_shift(person.skill, shifts, days)


class Admission(Stay):
    """The stay of someone on the waiting list. If not admitted, `day` is the day after the last."""

    person: Patient
    day: Var
    room: Var

    def __init__(self, hospital: Admissions, patient: Patient) -> None:
        def choice(name: str, among: Sequence[object]) -> Var:
            return hospital.model.integer(name, 0, len(among), owner=patient, patient=patient)

        days, data = hospital.days, hospital.data
        super().__init__(hospital, patient, choice("day", days), choice("room", data.rooms))
        self.theatre = choice("theatre", data.theatres)
        self.admitted = self.day.is_in(range(len(days)))
        self.release = hospital.first_day(patient).index


def _by_shift(series: Sequence[int], shifts: int, days: int) -> list[int]:
    """A value for each shift of so many days."""
    last_day = series[-shifts:]
    more = (last_day[i % len(last_day)] for i in range(shifts * days - len(series)))
    return [*series, *more][: shifts * days]
