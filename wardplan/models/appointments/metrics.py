"""Figures that describe a clinic or one of its schedules."""

from __future__ import annotations

import math
from collections import Counter
from itertools import accumulate

from wardplan import ModelError
from wardplan.models import Values, without
from wardplan.models.appointments.rules.built_in import opening
from wardplan.models.appointments.vocabulary import ClinicVocabulary


def utilisation(clinic: ClinicVocabulary, values: Values) -> float:
    """Busy time over the open time from each workplace's first to last appointment of a day."""
    spans: dict[tuple[str, int], list[tuple[int, int]]] = {}
    dawns = [clinic.timeline.day_span(day)[0] for day in clinic.days]
    for visit in clinic.appointments():
        if option := visit.option(value := visit.var.value(values)):
            start = option.start(value)
            day = sum(dawn <= start for dawn in dawns)
            spans.setdefault((option.place.id, day), []).append((start, start + option.minutes))
    hours = {place.id: opening(clinic, place) for place in clinic.workplaces}
    busy = idle = 0
    for (place, _), taken in spans.items():
        outside = [(-(10**9), min(taken)[0]), (max(taken)[1], 10**9)]
        busy += sum(end - start for start, end in taken)
        idle += sum(end - start for start, end in without(hours[place], [*taken, *outside]))
    return busy / max(1, busy + idle)


def _workloads(clinic: ClinicVocabulary) -> Counter[str]:
    loads = Counter(dict.fromkeys((place.id for place in clinic.workplaces), 0))
    for visit in clinic.appointments():
        loads[visit.options[0].place.id] += visit.options[0].minutes
    return loads


def theil_index(clinic: ClinicVocabulary) -> float:
    """How unequal the loads of the workplaces of `clinic` are, by Theil's index.

    It is 0 if all are asked for the same minutes, and at most the logarithm of their number. An
    appointment that several workplaces offer counts at the first of them.
    """
    loads = list(_workloads(clinic).values())
    mean = sum(loads) / len(loads)
    return sum(load / mean * math.log(load / mean) for load in loads if load) / len(loads)


def completion_bound(clinic: ClinicVocabulary) -> int:
    """A lower bound on the total completion time of `clinic`, after Vermeulen and others (2007).

    It keeps only each patient's appointment at the busiest of their workplaces, and has each
    workplace serve its shortest appointments first.

    Raises:
        ModelError: If an appointment has a choice of workplace, or a patient has `arrives`.
    """
    if any(len(v.options) > 1 or v.patient.arrives for v in clinic.appointments()):
        raise ModelError("This bound needs one workplace for each type, and no arrival times.")
    loads = _workloads(clinic)
    queues: dict[str, list[int]] = {}
    for patient in clinic.patients:
        options = [visit.options[0] for visit in clinic.plan(patient)]
        kept = max(options, key=lambda option: loads[option.place.id])
        queues.setdefault(kept.place.id, []).append(kept.minutes)
    return sum(sum(accumulate(sorted(queue))) for queue in queues.values())
