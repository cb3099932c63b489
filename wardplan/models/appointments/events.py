"""What can happen to a clinic's day."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING, Annotated, Any, Literal

from pydantic import Field

from wardplan.core.errors import Fault, InputError
from wardplan.models.appointments.faults import check_patient
from wardplan.models.appointments.parts import Booking, Minutes, Patient
from wardplan.models.appointments.visits import REFUSED
from wardplan.models.data import Data, Id, unknown
from wardplan.models.events import Disturbance, Events
from wardplan.models.selection import collect, refuse
from wardplan.models.timeline import Moment, Period

if TYPE_CHECKING:
    from wardplan.models.appointments.problem import Appointments


class Arrival(Patient):
    """A new patient, who by default `arrives` now."""

    event: Literal["arrival"] = "arrival"


class Emergency(Patient):
    """A new patient who outranks the others, and is due `within_minutes` from now."""

    event: Literal["emergency"] = "emergency"
    priority: Annotated[float, Field(gt=0, le=10**6)] = 1000
    within_minutes: Minutes = 120


class Cancellation(Data):
    """One appointment, or by default all of the patient's that have not begun."""

    event: Literal["cancellation"] = "cancellation"
    patient: Id
    appointment: Id | None = None


class Overrun(Data):
    event: Literal["overrun"] = "overrun"
    patient: Id
    appointment: Id
    extra_minutes: Minutes


class WorkplaceDown(Data):
    """By default from now, and for good."""

    event: Literal["workplace_down"] = "workplace_down"
    workplace: Id
    start: Moment | None = None
    end: Moment | None = None


Event = Arrival | Emergency | Cancellation | Overrun | WorkplaceDown


class ClinicEvents(Events):
    """Those who were refused stay so, unless they are on a `waiting_list`."""

    waiting_list: bool = False
    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = ()


def disturb(
    clinic: Appointments,
    schedule: Sequence[Booking],
    events: ClinicEvents,
    whole: Appointments | None = None,
) -> Disturbance:
    """`whole` is a clinic with more patients, whose rules and pins the newcomers bring along."""
    whole = whole or clinic
    now = max(clinic.now, 0 if events.now is None else clinic.timeline.minute(events.now, "now"))
    editor = _Editor(clinic, schedule, now)
    refuse(collect(editor.apply, events.events, "events"))
    pins = {(pin.patient, pin.appointment): pin for pin in (*whole.data.pins, *clinic.data.pins)}
    pins |= {key: row for key, row in editor.booked.items() if editor.has_begun(*key)}
    remaining = {(p.id, item.id) for p in editor.patients.values() for item in p.appointments}
    changed = clinic.with_data(
        now=clinic.timeline.label(now),
        workplaces=list(editor.workplaces.values()),
        patients=list(editor.patients.values()),
        pins=[pin for key, pin in pins.items() if key in remaining],
        rules=_rules_for(whole, editor.patients.values()),
    )
    previous = changed.assignment([row for key, row in editor.booked.items() if key in remaining])[
        0
    ]
    unbooked = [v for v in changed.appointments() if (v.patient.id, v.id) not in editor.booked]
    turned_away = [
        v for v in unbooked if v.patient.id not in editor.new and not events.waiting_list
    ]
    turned_away = [v for v in turned_away if REFUSED in v.var.domain and not v.patient.required]
    changed.model.add("Refused earlier", ((~v.booked).at(**v.var.where) for v in turned_away))
    return Disturbance(changed, previous, frozenset(v.var for v in {*unbooked} - {*turned_away}))


def among(clinic: Appointments, patients: Sequence[Patient]) -> Appointments:
    """The clinic with only these of its patients."""
    pins = [pin for pin in clinic.data.pins if any(pin.patient == p.id for p in patients)]
    return clinic.with_data(patients=patients, pins=pins, rules=_rules_for(clinic, patients))


def _rules_for(clinic: Appointments, patients: Iterable[Patient]) -> list[Any]:
    """The rules, with no mention of other patients or of tags that only those have."""
    staying = {name for p in patients for name in (p.id, *p.tags)}
    lost = {name for p in clinic.patients for name in (p.id, *p.tags)} - staying
    rules = []
    for rule in clinic.catalogue_rules():
        terms = rule.patients or ()
        kept = tuple(term for term in terms if term.removeprefix("not ") not in lost)
        named = [any(not term.startswith("not ") for term in group) for group in (terms, kept)]
        if named[0] == named[1]:
            rules.append(rule.model_copy(update={"patients": kept or None}))
    return rules


class _Editor:
    def __init__(self, clinic: Appointments, schedule: Sequence[Booking], now: int) -> None:
        self.clinic, self.now = clinic, now
        self.workplaces = {place.id: place for place in clinic.workplaces}
        self.booked = {(row.patient, row.appointment): row for row in schedule if row.workplace}
        self.new: set[str] = set()
        self.patients: dict[str, Patient] = {}
        for patient in clinic.patients:
            # The schedule takes the place of any bookings in the data.
            plan = [item.model_copy(update={"booked": None}) for item in patient.appointments]
            self.patients[patient.id] = patient.model_copy(update={"appointments": tuple(plan)})

    def has_begun(self, patient: str, appointment: str) -> bool:
        row = self.booked.get((patient, appointment))
        return row is not None and self.clinic.minute(row.start) < self.now

    def apply(self, event: Event) -> None:
        if isinstance(event, Patient):
            self._admit(event)
        elif isinstance(event, WorkplaceDown):
            place = self.workplaces[
                self.clinic.workplace_directory.one(event.workplace, "workplace").id
            ]
            start = self.clinic.timeline.label(self.now) if event.start is None else event.start
            period = Period(start=start, end=event.end)
            self.clinic.timeline.period(period)
            self.workplaces[place.id] = place.model_copy(update={"closed": (*place.closed, period)})
        else:
            self._edit(event)

    def _admit(self, event: Arrival | Emergency) -> None:
        if event.id in self.patients:
            raise InputError(Fault(f"the id {event.id!r} is taken", "Choose another.", ("id",)))
        label = self.clinic.timeline.label
        fields = {key: getattr(event, key) for key in Patient.model_fields}
        fields["arrives"] = label(self.now) if event.arrives is None else event.arrives
        if isinstance(event, Emergency) and event.due is None:
            fields["due"] = label(self.clinic.minute(fields["arrives"]) + event.within_minutes)
        self.patients[event.id] = patient = Patient(**fields)
        check_patient(self.clinic, patient)
        self.new.add(event.id)

    def _edit(self, event: Cancellation | Overrun) -> None:
        if event.patient not in self.patients:
            raise unknown("patient", event.patient, self.patients, "patient")
        patient = self.patients[event.patient]
        plan = {item.id: item for item in patient.appointments}
        if event.appointment is not None and event.appointment not in plan:
            raise unknown("appointment", event.appointment, plan, "appointment")
        if isinstance(event, Overrun):
            if (row := self.booked.get((patient.id, event.appointment))) is None:
                raise InputError(Fault("this appointment is not booked", "Check the names."))
            option = next(
                self.clinic.options(
                    self.clinic.appointment(patient, row.appointment), row.workplace
                )
            )
            minutes = (plan[row.appointment].minutes or option.minutes) + event.extra_minutes
            plan[row.appointment] = plan[row.appointment].model_copy(update={"minutes": minutes})
        else:
            named = [event.appointment] if event.appointment else list(plan)
            if not (cancelled := [name for name in named if not self.has_begun(patient.id, name)]):
                raise InputError(Fault("it has begun, so it cannot be cancelled", "Check `now`."))
            for name in cancelled:
                # What had to come before it still comes before whatever had to follow it.
                earlier = plan.pop(name).after
                for key, item in plan.items():
                    if name in item.after:
                        after = tuple(sorted({*item.after, *earlier} - {name}))
                        plan[key] = item.model_copy(update={"after": after})
        self.patients[patient.id] = patient.model_copy(
            update={"appointments": tuple(plan.values())}
        )
        if not plan:
            del self.patients[patient.id]
