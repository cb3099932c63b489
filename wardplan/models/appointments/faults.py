"""What can be wrong between the parts of a clinic's data."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterator
from functools import partial
from graphlib import CycleError, TopologicalSorter

from wardplan import InputError
from wardplan.models import Fault, ambiguous_names, collect, refuse, unknown
from wardplan.models.appointments.data import Appointment, DiagnosticUnit, Patient, Workplace
from wardplan.models.appointments.vocabulary import ClinicVocabulary

_MOST_SLOTS = 200_000


def _known_type(clinic: ClinicVocabulary, name: str, *path: str) -> None:
    if name not in clinic.types:
        raise unknown("workplace that offers", name, clinic.types, *path)


def check_patient(clinic: ClinicVocabulary, item: Patient) -> None:
    timeline = clinic.timeline
    plan = {appointment.id: appointment.after for appointment in item.appointments}

    def appointment(part: Appointment) -> None:
        _known_type(clinic, part.type, "type")
        for name in set(part.after) - plan.keys():
            raise unknown("appointment", name, plan, "after")

    refuse(ambiguous_names(item.appointments, "appointments"))
    refuse(collect(appointment, item.appointments, "appointments"))
    refuse(collect(lambda window: timeline.spans([window]), item.available or (), "available"))
    for key in "arrives", "due":
        if getattr(item, key) is not None:
            timeline.minute(getattr(item, key), key)
    try:
        TopologicalSorter(plan).prepare()
    except CycleError as error:
        problem = f"the order {' before '.join(error.args[1])} is a circle"
        raise InputError(Fault(problem, "Remove one `after`.", ("appointments",))) from None


def faults(clinic: ClinicVocabulary) -> Iterator[Fault]:
    data, timeline = clinic.data, clinic.timeline

    def workplace(item: Workplace) -> None:
        refuse(collect(lambda window: timeline.spans([window]), item.open or (), "open"))
        refuse(collect(timeline.period, item.closed, "closed"))
        for name, times in Counter(offer.type for offer in item.offers).items():
            if times > 1:
                raise InputError(Fault(f"{name!r} is offered twice", "Keep one.", ("offers",)))

    def unit(item: DiagnosticUnit) -> None:
        clinic.workplace_directory.select(item.workplaces)
        for name in item.daily_caps:
            _known_type(clinic, name, "daily_caps", name)

    for key, check in (
        ("workplaces", workplace),
        ("units", unit),
        ("patients", partial(check_patient, clinic)),
    ):
        yield from ambiguous_names(getattr(data, key), key)
        yield from collect(check, getattr(data, key), key)
    yield from collect(lambda now: timeline.minute(now, "now"), [data.now] if data.now else [])
    if timeline.length > _MOST_SLOTS * data.step_minutes:
        fix = "Use a longer step, or fewer days."
        yield Fault(f"there are more than {_MOST_SLOTS:,} start times", fix, ("step_minutes",))
