"""What is doubtful between the parts of a clinic's data."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wardplan.models import Fault, namesakes, selecting_nothing
from wardplan.models.appointments.data import Patient
from wardplan.models.appointments.rules.catalogue import ClinicRule
from wardplan.models.appointments.vocabulary import ClinicVocabulary


def doubts(clinic: ClinicVocabulary, rules: Sequence[ClinicRule]) -> Iterator[Fault]:
    """Notes on a clinic's workplaces and patients, and on the `rules` of its file."""
    data, timeline = clinic.data, clinic.timeline
    yield from namesakes(data.patients, "patients")
    if len(clinic.days) >= 7:
        # In a shorter period it is usual for a workplace's own weekdays to be absent.
        for i, place in enumerate(data.workplaces):
            if place.open is not None and not timeline.spans(place.open):
                problem = f"{place.id} is never open in the period"
                yield Fault(problem, "Check its `days`.", ("workplaces", i, "open"))
    for i, unit in enumerate(data.units):
        places = clinic.workplace_directory.select(unit.workplaces)
        if unit.staff is None and not unit.daily_caps:
            fix = "Give it `staff` or `daily_caps`."
            yield Fault(f"the unit {unit.id} limits nothing", fix, ("units", i))
        offered = {offer.type for place in places for offer in place.offers}
        for name in (name for name in unit.daily_caps if name not in offered):
            problem = f"no workplace of {unit.id} offers {name!r}, so the cap has no effect"
            yield Fault(problem, "Check `workplaces`.", ("units", i, "daily_caps", name))
    for i, patient in enumerate(data.patients):
        yield from (fault.under("patients", i) for fault in patient_doubts(clinic, patient))
    yield from selecting_nothing(rules, "rules", days=clinic.calendar.select)
    for i, rule in enumerate(rules if clinic.patients else ()):
        places_given = getattr(rule, "workplaces", None)
        if not any(next(clinic.options(v, places_given), None) for v in rule.visits(clinic)):
            problem = f"the rule {rule.name!r} selects no appointment, so it has no effect"
            yield Fault(problem, "Check its `patients`, `types` and `workplaces`.", ("rules", i))


def patient_doubts(clinic: ClinicVocabulary, patient: Patient) -> Iterator[Fault]:
    """Notes on a patient whose own times leave no room for an appointment."""
    timeline = clinic.timeline
    if patient.arrives is not None and patient.due is not None:
        due = timeline.minute(patient.due, end=True)
        if 0 < due <= timeline.minute(patient.arrives) < timeline.length:
            problem = f"{patient.id} is due by {timeline.show(patient.due)}, before arriving"
            yield Fault(problem, "Check `arrives` and `due`.", ("due",))
    if patient.available is not None and not timeline.spans(patient.available):
        problem = f"{patient.id} is available on no day of the period, so cannot be booked"
        yield Fault(problem, "Check the `days`.", ("available",))
