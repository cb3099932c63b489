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
    """One appointment in the model, as rules see it.

    It has the condition `booked`, and the expressions `start` and `end`, which are minutes from
    the start of the first day, or 0 if the appointment is refused.

    Attributes:
        var: The variable that decides its workplace and start.
        options: One for each workplace that offers its type.
        patient: Whose appointment it is.
        data: The appointment as the clinic's data gives it.
    """

    patient: Patient
    data: Appointment

    @property
    def id(self) -> str:
        """The appointment's name among those of its patient."""
        return self.data.id

    @property
    def type(self) -> str:
        """The type of appointment, such as "ct"."""
        return self.data.type


class CancelledVisit(Visit):
    """What a rule gets that names a cancelled appointment: it is never booked."""

    @cached_property
    def booked(self) -> Condition:
        return as_condition(False)

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        return as_condition(True)


class ClinicVocabulary(Problem[Booking]):
    """What a rule may ask of a clinic. `Appointments` adds the rules, events and figures.

    A patient, workplace or day may be given as the object or as its id.

    Attributes:
        days: The days of the period.
        workplaces: The workplaces, as in the data.
        patients: The patients who have an appointment that is not cancelled.
        types: The types of appointment that are on offer.
        timeline: Converts between dates and times, and the minutes that rules count in.
        now: The minute before which nothing starts unless it is pinned.
        pinned: The value of each pinned appointment's variable.
        standing: The same for each appointment that the data has as `booked`.
    """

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
        """A `moment`, such as "2027-03-01 09:30", in minutes from the start of the first day."""
        return self.timeline.minute(moment)

    def plan(self, patient: Any) -> Sequence[Visit]:
        """The appointments of `patient` that are not cancelled, in the order of the data."""
        return self._plans[self.patient_directory.one(patient, "patient").id]

    def in_order(self, patient: Any) -> list[Visit]:
        """The appointments of `patient`, each after those that it must follow."""
        plan = {visit.id: visit for visit in self.plan(patient)}
        order = TopologicalSorter({name: visit.data.after for name, visit in plan.items()})
        return [plan[name] for name in order.static_order()]

    def appointment(self, patient: Any, name: str) -> Visit:
        """The appointment of `patient` whose id is `name`. A cancelled one is never `booked`.

        Example:
            yield clinic.appointment("Ann", "ct").start >= clinic.minute("2027-03-01 09:00")
        """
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
        """The selected appointments, apart from those that are cancelled.

        Each has `patient`, `id` and `type`, the condition `booked`, and `start` and `end`.

        Args:
            patients: Ids or tags of patients; by default all.
            types: Types of appointment; by default all.

        Example:
            for visit in clinic.appointments(types="ct"):
                yield visit.end <= 12 * 60
        """

        def find(name: str) -> list[str]:
            if name not in self.types:
                raise unknown("type of appointment", name, self.types, "types")
            return [name]

        chosen = self.types if types is None else combine(words(types), find, self.types)
        people = self.patient_directory.select(patients)
        return [visit for p in people for visit in self._plans[p.id] if visit.type in chosen]

    def options(self, visit: Visit, workplaces: Selection = None) -> Iterator[Option]:
        """The ways to book `visit`: one at each of `workplaces` (by default all) that offers it."""
        chosen = {place.id for place in self.workplace_directory.select(workplaces)}
        return (option for option in visit.options if option.place.id in chosen)

    def intervals(
        self, appointments: Iterable[Visit], workplaces: Selection = None
    ) -> list[Interval]:
        """Optional intervals, for `NoOverlap`, `Cumulative` and `Precedence`.

        An appointment has one for each workplace that offers it, present if it is booked there.

        Args:
            appointments: Appointments, as `appointments` or `plan` gives them.
            workplaces: Ids or tags of the workplaces to include; by default all.

        Example:
            yield NoOverlap(clinic.intervals(clinic.appointments(), ["CT", "MRI"]))
        """
        return [o.interval for visit in appointments for o in self.options(visit, workplaces)]

    def at(self, appointment: Visit, workplaces: Selection) -> Condition:
        """The condition that `appointment` is booked at one of `workplaces` (ids or tags)."""
        return any_of(item.present for item in self.intervals([appointment], workplaces))

    def on(self, appointment: Visit, day: Any, workplaces: Selection = None) -> Condition:
        """The condition that an appointment starts on a given day.

        Args:
            appointment: An appointment, as `appointments` gives them.
            day: One of `days`, or its date or number.
            workplaces: If given, it must also be at one of these (ids or tags).
        """
        first, after = self.timeline.day_span(self.calendar.day(day))
        return appointment.among(
            o.starting(first, after - 1) for o in self.options(appointment, workplaces)
        )

    def accepted(self, patient: Any) -> Condition:
        """The condition that all the appointments of `patient` are booked."""
        plan = self.plan(patient)
        return all_of(visit.booked for visit in plan) if plan else any_of([])

    def visit_of(self, var: Var) -> Visit:
        """The appointment that the variable `var` decides."""
        return self._by_variable[var.index]

    def has_begun(self, visit: Visit) -> bool:
        """Whether `visit` is pinned to a start before `now`, and so can no longer be changed."""
        option = visit.option(self.pinned.get(visit, REFUSED))
        return option is not None and option.start(self.pinned[visit]) < self.now

    def built_in_entries(self, *rules: RuleLike) -> frozenset[Entry]:
        """What these built-in `rules` put in the model, or with none given, what all of them did.

        An added rule's entries are never among them, even if it has a built-in rule's name.
        """
        names = {rule.name for rule in rules or self._built_in}
        return frozenset(self.entries_of(x for x in self._built_in if x.name in names))
