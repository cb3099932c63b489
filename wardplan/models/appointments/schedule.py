"""Turns values into bookings, and back."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

import numpy as np

from wardplan import InputError, Violation
from wardplan.models import REFUSED, Fault, Values, collect, refuse
from wardplan.models.appointments.data import Booking
from wardplan.models.appointments.refusals import Reasons
from wardplan.models.appointments.vocabulary import ClinicVocabulary, Visit


def from_values(clinic: ClinicVocabulary, values: Values) -> list[Booking]:
    rows, reasons, label = [], Reasons(clinic, values), clinic.timeline.label
    for visit in clinic.appointments():
        value = visit.var.value(values)
        names = {"patient": visit.patient.id, "appointment": visit.id}
        if option := visit.option(value):
            start = option.start(value)
            times = {"start": label(start), "end": label(start + option.minutes)}
            rows.append(Booking(**names, workplace=option.place.id, **times))
        else:
            rows.append(Booking(**names, reason=reasons.of(visit.patient)))
    return rows


def _read(clinic: ClinicVocabulary, row: Booking) -> tuple[Visit, int, str]:
    """The row's appointment and nearest value, and what is wrong if that value is not the row."""
    visit = clinic.appointment(row.patient, row.appointment)
    if row.workplace is None:
        return visit, visit.var.domain[0], "" if REFUSED in visit.var.domain else "is not booked"
    workplace = clinic.workplace_directory.one(row.workplace, "workplace")
    start = clinic.timeline.minute(row.start, "start")
    option = next(clinic.options(visit, workplace), None)
    if visit.data.cancelled:
        return visit, REFUSED, "is cancelled"
    if option is None:
        return visit, visit.var.domain[0], f"{workplace.id} does not offer {visit.type}"
    value, wrong = option.nearest(start)
    return visit, value or visit.var.domain[0], wrong


def exact_value(clinic: ClinicVocabulary, row: Booking) -> tuple[Visit, int]:
    visit, value, wrong = _read(clinic, row)
    if wrong:
        raise InputError(
            Fault(f"{row.patient}'s {row.appointment}: {wrong}", "Choose another slot.")
        )
    return visit, value


def standing_bookings(clinic: ClinicVocabulary) -> dict[Visit, int]:
    """The slots that the data says appointments have already."""
    standing: dict[Visit, int] = {}

    def read(visit: Visit) -> None:
        if slot := visit.data.booked:
            row = Booking(patient=visit.patient.id, appointment=visit.id, **vars(slot))
            standing[visit] = exact_value(clinic, row)[1]

    refuse(
        collect(
            lambda p: refuse(collect(read, clinic.plan(p), "appointments")),
            clinic.patients,
            "patients",
        )
    )
    return standing


def with_defaults(clinic: ClinicVocabulary, known: Mapping[Visit, int]) -> Values:
    return np.array([known.get(v, v.var.domain[0]) for v in clinic.appointments()], dtype=np.int64)


def to_values(clinic: ClinicVocabulary, rows: Sequence[Booking]) -> tuple[Values, list[Violation]]:
    known: dict[Visit, int] = {}
    wrongs: list[tuple[Visit, str]] = []

    def read(row: Booking) -> None:
        visit, value, wrong = _read(clinic, row)
        wrongs.append((visit, "is listed twice" if visit in known else wrong))
        known.setdefault(visit, value)

    refuse(collect(read, rows, "schedule"))
    missing = [v for v in clinic.appointments() if v not in known and REFUSED not in v.var.domain]
    wrongs += [(visit, "is not booked") for visit in missing]
    violations = [Violation("A proper slot", v.var.where, 1, wrong) for v, wrong in wrongs if wrong]
    return with_defaults(clinic, known), violations
