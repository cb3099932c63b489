"""Turns values into trips and passenger lists, and back."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np

from wardplan import InputError, Var, Violation
from wardplan.models import Fault, Values, collect, refuse
from wardplan.models.transport.data import DIRECTIONS, Trip
from wardplan.models.transport.parts import Departure, Seat
from wardplan.models.transport.tariff import cheapest_type
from wardplan.models.transport.vocabulary import TransportVocabulary


def from_values(hospital: TransportVocabulary, values: Values) -> list[Trip]:
    rows = []
    for ward in hospital.wards:
        for row in ward.schedule(values):
            day, ride = ward.day(row.day), dict[str, Any]()
            for way in DIRECTIONS:
                if seat := hospital.seat(ward, row.person, Departure(day, row.shift, way)):
                    ride |= {"line": seat.line.id, way: seat.var.value(values) or None}
            rows.append(Trip.model_construct(ward=ward.id, **vars(row), **ride))
    return rows


def seats_of(hospital: TransportVocabulary, row: Trip) -> Iterator[tuple[Var, int]]:
    day = hospital.calendar.day(str(row.day), "day")
    for way in (way for way in DIRECTIONS if getattr(row, way)):
        seat, number = (
            hospital.seat(row.ward, row.person, Departure(day, row.shift, way)),
            getattr(row, way),
        )
        if seat is None:
            problem = f"no line serves {row.person} for {row.shift} on {day}"
            raise InputError(Fault(problem, "Leave this blank.", (way,)))
        if number > seat.line.max_vehicles:
            fix = f"It hires at most {seat.line.max_vehicles}; see `max_vehicles`."
            raise InputError(Fault(f"the line {seat.line.id} has no vehicle {number}", fix, (way,)))
        yield seat.var, number


def to_values(
    hospital: TransportVocabulary, rows: Sequence[Trip]
) -> tuple[Values, list[Violation]]:
    values = np.zeros(len(hospital.model.variables), dtype=np.int64)
    by_ward: dict[str, list[Trip]] = {ward.id: [] for ward in hospital.wards}

    def read(row: Trip) -> None:
        ward = hospital.ward(row.ward)
        ward.check_row(row)
        by_ward[ward.id].append(row)
        for var, number in seats_of(hospital, row):
            values[var.index] = number

    refuse(collect(read, rows, "schedule"))
    violations = []
    for ward in hospital.wards:
        # A ward's values are 0 everywhere but in its own duties.
        duties, wrong = ward.assignment(by_ward[ward.id])
        values += duties
        violations += wrong
    return values, violations


def passenger_lists(hospital: TransportVocabulary, values: Values) -> list[dict[str, Any]]:
    """Each vehicle that goes, and for each line's run those who have no seat, as vehicle None."""
    lists = []
    for run in hospital.runs:
        for line in hospital.lines.items:
            aboard: dict[int, list[Seat]] = {}
            for seat in hospital.queues.get((run, line.id), ()):
                if seat.needed.value(values):
                    aboard.setdefault(seat.var.value(values), []).append(seat)
            for number, seats in sorted(aboard.items(), key=lambda item: (not item[0], item[0])):
                kind = cheapest_type(hospital.data.vehicles, len(seats) if number else 0)
                lists.append(
                    {
                        **run.where,
                        "day": run.day.id,
                        "line": line.id,
                        "vehicle": number or None,
                        "type": kind and kind.id,
                        "towns": [x for x in line.towns if any(s.person.town == x for s in seats)],
                        "passengers": [f"{s.ward}/{s.person.id}" for s in seats],
                    }
                )
    return lists
