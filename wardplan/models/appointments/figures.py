"""Gantt charts of appointments."""

from __future__ import annotations

from collections.abc import Iterator

from wardplan.models import Values
from wardplan.models.appointments.metrics import utilisation
from wardplan.models.appointments.vocabulary import ClinicVocabulary
from wardplan.models.figures import Bar, Cell, Figure, Gantt, Table, lanes, palette, spread


def figures(clinic: ClinicVocabulary, values: Values) -> Iterator[Figure]:
    colours, at_place, of_patient = palette(clinic.types), [], []
    spans: dict[str, list[int]] = {}
    for visit in clinic.appointments():
        if option := visit.option(value := visit.var.value(values)):
            start, patient = option.start(value), visit.patient.id
            cell = Cell(patient, colours[visit.type], visit.var.where)
            bar = Bar(start, start + option.minutes, cell, f"{visit.id} at {option.place.id}")
            at_place.append((option.place.id, bar))
            of_patient.append((patient, bar._replace(cell=cell._replace(text=visit.id))))
            spans.setdefault(patient, []).extend(bar[:2])
    places = clinic.workplace_directory.by_id
    yield Gantt("By workplace", clinic.timeline, lanes("workplace", places, at_place), colours)
    yield Gantt("By patient", clinic.timeline, lanes("patient", (), of_patient), colours)
    refused = {row.patient: row.reason for row in clinic.schedule(values) if not row.workplace}
    yield Table(
        "Refused", ["Patient", "Why"], list(refused.items()), [{"patient": x} for x in refused]
    )
    waits = [max(x) - min(x) - sum(x[1::2]) + sum(x[::2]) for x in spans.values() if len(x) > 2]
    yield spread("Fairness between patients", {"Minutes between appointments": waits})
    busy = [["Utilisation", f"{utilisation(clinic, values):.1%}"]]
    yield Table("Workplaces", ["Measure", "Value"], busy)
