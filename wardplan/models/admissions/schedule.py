"""Turns values into placements, and back."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from wardplan import Var, Violation
from wardplan.models import Values, collect, refuse
from wardplan.models.admissions.data import Placement
from wardplan.models.admissions.vocabulary import HospitalVocabulary


def from_values(hospital: HospitalVocabulary, values: Values) -> list[Placement]:
    rows = []
    for stay in hospital.admissions():
        given: dict[str, Any] = {
            var.name: hospital.show(var, value)
            for var in (stay.room, stay.theatre)
            if (value := var.value(values))
        }
        if stay.admitted.value(values):
            given["day"] = hospital.days[stay.day.value(values)].id
        rows.append(Placement(patient=stay.id, **given))
    held = ((var, value) for var in hospital.nurse if (value := var.value(values)))
    return rows + [Placement(nurse=hospital.show(var, value), **var.where) for var, value in held]


def values_in(hospital: HospitalVocabulary, row: Placement) -> dict[Var, int]:
    day = None if row.day is None else hospital.calendar.day(str(row.day), "day")
    room = row.room and hospital.rooms.one(row.room, "room")
    if row.nurse:
        var = hospital.nurse[room, day, hospital.shifts.one(row.shift, "shift")]
        return {var: hospital.number(hospital.nurses.one(row.nurse, "nurse"))}
    stay = hospital.admission(row.patient)
    theatre = row.theatre and hospital.theatres.one(row.theatre, "theatre")
    found = {stay.day: day.index} if day else {}
    return found | {
        v: hospital.number(x) for v, x in ((stay.room, room), (stay.theatre, theatre)) if x
    }


def to_values(
    hospital: HospitalVocabulary, rows: Sequence[Placement]
) -> tuple[Values, list[Violation]]:
    values, violations = np.zeros(len(hospital.model.variables), dtype=np.int64), []
    values[[stay.day.index for stay in hospital.admissions()]] = len(hospital.days)
    listed: set[str] = set()

    def read(row: Placement) -> None:
        given = values_in(hospital, row)
        if row.patient in listed:
            violations.append(
                Violation("One admission", {"patient": row.patient}, 1, "listed twice")
            )
            return
        listed.update(filter(None, [row.patient]))
        for var, value in given.items():
            if row.nurse and (earlier := var.value(values)):
                detail = f"given to {hospital.show(var, earlier)} and to {row.nurse}"
                violations.append(Violation("One nurse to a room", var.where, 1, detail))
            else:
                values[var.index] = value

    refuse(collect(read, rows, "schedule"))
    return values, violations
