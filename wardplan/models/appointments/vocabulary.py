"""A clinic's variables, one for each appointment, and the words in which rules speak of them."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from graphlib import TopologicalSorter
from typing import Any

from wardplan import Condition, Interval, Model, Var, all_of, any_of
from wardplan.models import (
    REFUSED,
    Calendar,
    Directory,
    Entry,
    Option,
    Problem,
    RuleLike,
    Selection,
    Slotted,
    Timeline,
    as_condition,
    combine,
    slot_variable,
    unknown,
    words,
)
from wardplan.models.appointments.data import Appointment, Booking, ClinicData, Patient


@dataclass(frozen=True, eq=False)
class Visit(Slotted):
    patient: Patient
    data: Appointment

    @property
    def id(self) -> str:
        return self.data.id

    @property
    def type(self) -> str:
        return self.data.type


class CancelledVisit(Visit):
    """What a rule gets that names a cancelled appointment: it is never booked."""

    @cached_property
    def booked(self) -> Condition:
        return as_condition(False)

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        return as_condition(True)


class ClinicVocabulary(Problem[Booking]):
    """What a rule may ask of a clinic. `Appointments` completes it."""

    data: ClinicData
    standing: dict[Visit, int]
    _built_in: list[RuleLike]
    _named_cancelled: bool

    def _read_data(self) -> None:
        clinic = self.data
        self.calendar = Calendar(clinic.start, clinic.days, holidays=clinic.holidays)
        self.timeline = Timeline(self.calendar, clinic.timezone)
        self.days, self.workplaces = self.calendar.days, clinic.workplaces
        self.patients = [p for p in clinic.patients if not all(a.cancelled for a in p.appointments)]
        self.patient_directory = Directory(clinic.patients, "patient", "patients")
        self.workplace_directory = Directory(self.workplaces, "workplace", "workplaces")
        self.types = sorted({offer.type for place in self.workplaces for offer in place.offers})

    def _make_variables(self) -> None:
        clinic = self.data
        self.now = 0 if clinic.now is None else self.minute(clinic.now)
        self.model = Model(clinic.name)
        self._plans = {
            p.id: [self._visit(p, item) for item in p.appointments if not item.cancelled]
            for p in clinic.patients
        }
        self._by_variable = [visit for plan in self._plans.values() for visit in plan]
        self.pinned: dict[Visit, int] = {}

    def _visit(self, patient: Patient, item: Appointment) -> Visit:
        offers = (
            (w, offer) for w in self.workplaces for offer in w.offers if offer.type == item.type
        )
        var, options = slot_variable(
            self.model,
            [(workplace, item.minutes or offer.minutes) for workplace, offer in offers],
            (0, self.timeline.length),
            self.data.step_minutes,
            optional=self.data.objective == "refusals",
            owner=patient,
            where={"patient": patient, "appointment": item},
        )
        return Visit(var, options, patient, item)

    def minute(self, moment: Any) -> int:
        """A date and time, such as "2027-03-01 09:30", in the minutes that rules count in."""
        return self.timeline.minute(moment)

    def plan(self, patient: Any) -> Sequence[Visit]:
        return self._plans[self.patient_directory.one(patient, "patient").id]

    def in_order(self, patient: Any) -> list[Visit]:
        """The patient's appointments, each after those that it must follow."""
        plan = {visit.id: visit for visit in self.plan(patient)}
        order = TopologicalSorter({name: visit.data.after for name, visit in plan.items()})
        return [plan[name] for name in order.static_order()]

    def appointment(self, patient: Any, name: str) -> Visit:
        plan = {visit.id: visit for visit in self.plan(patient)}
        if name in plan:
            return plan[name]
        person = self.patient_directory.one(patient, "patient")
        if item := next((item for item in person.appointments if item.id == name), None):
            self._named_cancelled = True
            return CancelledVisit(
                Model().integer("booking", 0, 0, patient=person, appointment=item), [], person, item
            )
        raise unknown("appointment", name, plan, "appointment")

    def appointments(self, patients: Selection = None, types: Selection = None) -> list[Visit]:
        """Each has `patient`, `id` and `type`, the condition `booked`, and `start` and `end`."""

        def find(name: str) -> list[str]:
            if name not in self.types:
                raise unknown("type of appointment", name, self.types, "types")
            return [name]

        chosen = self.types if types is None else combine(words(types), find, self.types)
        people = self.patient_directory.select(patients)
        return [visit for p in people for visit in self._plans[p.id] if visit.type in chosen]

    def options(self, visit: Visit, workplaces: Selection = None) -> Iterator[Option]:
        chosen = {place.id for place in self.workplace_directory.select(workplaces)}
        return (option for option in visit.options if option.place.id in chosen)

    def intervals(
        self, appointments: Iterable[Visit], workplaces: Selection = None
    ) -> list[Interval]:
        """For NoOverlap, Cumulative and Precedence: an optional interval for each workplace."""
        return [o.interval for visit in appointments for o in self.options(visit, workplaces)]

    def at(self, appointment: Visit, workplaces: Selection) -> Condition:
        return any_of(item.present for item in self.intervals([appointment], workplaces))

    def on(self, appointment: Visit, day: Any, workplaces: Selection = None) -> Condition:
        """The appointment starts on that day."""
        first, after = self.timeline.day_span(self.calendar.day(day))
        return appointment.among(
            o.starting(first, after - 1) for o in self.options(appointment, workplaces)
        )

    def accepted(self, patient: Any) -> Condition:
        plan = self.plan(patient)
        return all_of(visit.booked for visit in plan) if plan else any_of([])

    def visit_of(self, var: Var) -> Visit:
        return self._by_variable[var.index]

    def has_begun(self, visit: Visit) -> bool:
        """It is pinned to a start before `now`, so it is a fact and no longer a plan."""
        option = visit.option(self.pinned.get(visit, REFUSED))
        return option is not None and option.start(self.pinned[visit]) < self.now

    def built_in_entries(self, *rules: RuleLike) -> frozenset[Entry]:
        """The entries of these built-in rules, or of all. An added rule's are never among them,
        whatever its name."""
        names = {rule.name for rule in rules or self._built_in}
        return frozenset(self.entries_of(x for x in self._built_in if x.name in names))
