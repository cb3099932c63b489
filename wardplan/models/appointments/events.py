"""What can happen to a clinic's day."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Annotated, Literal

from pydantic import Field

from wardplan import InputError
from wardplan.models import (
    REFUSED,
    Data,
    Disturbance,
    Events,
    Fault,
    Id,
    InMinutes,
    Loss,
    Minutes,
    collect,
    id_taken,
    note,
    now_in_minutes,
    really_begun,
    refuse,
    too_late_to_cancel,
    unknown,
)
from wardplan.models.appointments.data import Booking, Patient
from wardplan.models.appointments.doubts import patient_doubts
from wardplan.models.appointments.faults import check_patient
from wardplan.models.appointments.vocabulary import ClinicVocabulary


class Arrival(Patient):
    """A new patient, who by default `arrives` now."""

    event: Literal["arrival"] = "arrival"


class Emergency(Patient):
    """A new patient who outranks the others, and is due `within_minutes` from now."""

    event: Literal["emergency"] = "emergency"
    priority: Annotated[float, Field(gt=0, le=10**6)] = 1000
    within_minutes: Annotated[Minutes, InMinutes(hours_up_to=4)] = 120


class Cancellation(Data):
    """One appointment, or by default all of the patient's that have not begun."""

    event: Literal["cancellation"] = "cancellation"
    patient: Id
    appointment: Id | None = None


class Overrun(Data):
    event: Literal["overrun"] = "overrun"
    patient: Id
    appointment: Id
    extra_minutes: Annotated[Minutes, InMinutes(hours_up_to=2)]


class WorkplaceDown(Loss):
    event: Literal["workplace_down"] = "workplace_down"
    workplace: Id


Event = Arrival | Emergency | Cancellation | Overrun | WorkplaceDown


class ClinicEvents(Events):
    """Those who were refused stay so, unless they are on a `waiting_list`."""

    waiting_list: bool = False
    events: tuple[Annotated[Event, Field(discriminator="event")], ...] = ()


def disturb(
    clinic: ClinicVocabulary, schedule: Sequence[Booking], events: ClinicEvents
) -> Disturbance:
    now = max(clinic.now, now_in_minutes(events, clinic.timeline))
    editor = _Editor(clinic, schedule, now, knows_now=bool(now) or events.now is not None)
    refuse(collect(editor.apply, events.events, "events"))
    remaining = {
        (p.id, a.id) for p in editor.patients.values() for a in p.appointments if not a.cancelled
    }
    pins = {(pin.patient, pin.appointment): pin for pin in clinic.data.pins} | editor.begun()
    changed = clinic.with_data(
        now=clinic.timeline.label(now),
        workplaces=list(editor.workplaces.values()),
        patients=list(editor.patients.values()),
        pins=[pin for key, pin in pins.items() if key not in editor.cancelled],
    )
    kept = [row for key, row in editor.booked.items() if key in remaining]
    previous = changed.assignment(kept)[0]
    unbooked = [v for v in changed.appointments() if (v.patient.id, v.id) not in editor.booked]
    turned_away = [
        v for v in unbooked if v.patient.id not in editor.new and not events.waiting_list
    ]
    turned_away = [v for v in turned_away if REFUSED in v.var.domain and not v.patient.required]
    changed.hold("Refused earlier", ((~v.booked).at(**v.var.where) for v in turned_away))
    return Disturbance(changed, previous, frozenset(v.var for v in {*unbooked} - {*turned_away}))


class _Editor:
    def __init__(
        self, clinic: ClinicVocabulary, schedule: Sequence[Booking], now: int, *, knows_now: bool
    ) -> None:
        self.clinic, self.now, self.knows_now = clinic, now, knows_now
        self.workplaces = {place.id: place for place in clinic.workplaces}
        self.booked = {(row.patient, row.appointment): row for row in schedule if row.workplace}
        self.new: set[str] = set()
        self.cancelled: set[tuple[str, str]] = set()
        self.patients: dict[str, Patient] = {}
        for patient in clinic.data.patients:
            # The schedule takes the place of any bookings in the data.
            plan = [item.model_copy(update={"booked": None}) for item in patient.appointments]
            self.patients[patient.id] = patient.model_copy(update={"appointments": tuple(plan)})

    def minutes(self, row: Booking) -> int:
        plan = {item.id: item for item in self.patients[row.patient].appointments}
        visit = self.clinic.appointment(row.patient, row.appointment)
        option = next(self.clinic.options(visit, row.workplace), None)
        return plan[row.appointment].minutes or (option.minutes if option else 0)

    def begun(self) -> dict[tuple[str, str], Booking]:
        planned = []
        for key, row in self.booked.items():
            if key not in self.cancelled and (start := self.clinic.minute(row.start)) < self.now:
                needs = ("workplace", row.workplace), ("patient", row.patient)
                planned.append((key, (start, start + self.minutes(row)), needs))
        begun = really_begun(self.now, planned)
        return {key: row for key, row in self.booked.items() if key in begun}

    def apply(self, event: Event) -> None:
        if isinstance(event, Patient):
            self._admit(event)
        elif isinstance(event, WorkplaceDown):
            name = self.clinic.workplace_directory.one(event.workplace, "workplace").id
            place = self.workplaces[name]
            period = event.period(self.clinic.timeline, self.now)
            self.workplaces[place.id] = place.model_copy(update={"closed": (*place.closed, period)})
        else:
            self._edit(event)

    def _admit(self, event: Arrival | Emergency) -> None:
        known = self.patients.get(event.id)
        if known and not all(item.cancelled for item in known.appointments):
            raise id_taken(event.id)
        label = self.clinic.timeline.label
        fields = {key: getattr(event, key) for key in Patient.model_fields}
        fields["arrives"] = label(self.now) if event.arrives is None else event.arrives
        if isinstance(event, Emergency) and event.due is None:
            if not self.knows_now and event.arrives is None and self.clinic.data.start:
                raise InputError(Fault("it is not known when this emergency is", "Give `now`."))
            fields["due"] = label(self.clinic.minute(fields["arrives"]) + event.within_minutes)
        self.patients[event.id] = patient = Patient(**fields)
        check_patient(self.clinic, patient)
        for fault in patient_doubts(self.clinic, patient):
            note(fault)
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
            minutes = self.minutes(row) + event.extra_minutes
            plan[row.appointment] = plan[row.appointment].model_copy(update={"minutes": minutes})
        else:
            named, begun = [event.appointment] if event.appointment else list(plan), self.begun()
            if not (cancelled := [name for name in named if (patient.id, name) not in begun]):
                raise too_late_to_cancel()
            for name in cancelled:
                self.cancelled.add((patient.id, name))
                # What had to come before it still comes before whatever had to follow it.
                earlier = plan[name].after
                plan[name] = plan[name].model_copy(update={"cancelled": True, "after": ()})
                for key, item in plan.items():
                    if name in item.after:
                        after = tuple(sorted({*item.after, *earlier} - {name}))
                        plan[key] = item.model_copy(update={"after": after})
        self.patients[patient.id] = patient.model_copy(
            update={"appointments": tuple(plan.values())}
        )
