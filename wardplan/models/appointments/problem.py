"""The appointments problem: one variable for each appointment, and the vocabulary for rules."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from graphlib import TopologicalSorter
from pathlib import Path
from types import MappingProxyType
from typing import Any

from wardplan import Condition, Interval, Model, Var, Verdict, Violation, all_of, any_of
from wardplan.models import (
    REFUSED,
    Calendar,
    Day,
    Directory,
    Disturbance,
    Entry,
    Fault,
    Format,
    Option,
    Problem,
    RuleLike,
    Selection,
    Timeline,
    Values,
    collect,
    combine,
    pin_value,
    refuse,
    show_value,
    slot_variable,
    unknown,
    words,
)
from wardplan.models.appointments import built_in, events, figures, schedule
from wardplan.models.appointments.clinic import Clinic
from wardplan.models.appointments.doubts import doubts
from wardplan.models.appointments.faults import faults
from wardplan.models.appointments.parts import Appointment, Booking, Patient
from wardplan.models.appointments.visits import CancelledVisit, Visit
from wardplan.models.figures import Figure


class Appointments(Problem[Booking]):
    """A clinic with its model: `Appointments(clinic, rules=[...])`.

    Times in rules are elapsed minutes from the start of the first day; see `minute`.
    """

    kind = "appointments"
    data_type = Clinic
    row_type = Booking
    events_type = events.ClinicEvents
    presets = MappingProxyType(
        {
            "clinic": "wardplan.models.appointments.presets.clinic:clinic",
            "partial-plans": "wardplan.models.appointments.presets.partial_plans:partial_plans",
        }
    )
    example = Path(__file__).with_name("example") / "clinic.yaml"
    trial = "wardplan.models.appointments.trial:TRIAL"
    formats = (
        Format(
            "open-shop",
            "wardplan.models.appointments.formats.open_shop",
            r"\A(\s*#.*\n)*\s*\d+[^\S\n]*[\s,;][^\S\n]*\d+[\s,;]*\n",
        ),
    )
    unplaced = "refused"
    pins_inform = True
    data: Clinic

    def build(self) -> None:
        clinic = self.data
        self.calendar = Calendar(clinic.start, clinic.days, holidays=clinic.holidays)
        self.timeline = Timeline(self.calendar, clinic.timezone)
        self.days, self.workplaces = self.calendar.days, clinic.workplaces
        self.patients = [p for p in clinic.patients if not all(a.cancelled for a in p.appointments)]
        self.patient_directory = Directory(clinic.patients, "patient", "patients")
        self.workplace_directory = Directory(self.workplaces, "workplace", "workplaces")
        self.types = sorted({offer.type for place in self.workplaces for offer in place.offers})
        refuse(faults(self))
        self.now = 0 if clinic.now is None else self.minute(clinic.now)
        self.model = Model(clinic.name)
        self._plans = {
            p.id: [self._visit(p, item) for item in p.appointments if not item.cancelled]
            for p in clinic.patients
        }
        self._by_variable = [visit for plan in self._plans.values() for visit in plan]
        self.pinned: dict[Visit, int] = {}
        refuse(self.read_pins(clinic.pins))
        self.standing = schedule.standing_bookings(self)
        self._built_in = list(built_in.rules_for(clinic))
        for rule in self._built_in:
            self.apply(rule)
        refuse(collect(self.apply, clinic.rules, "rules"))
        refusals = clinic.objective == "refusals"
        self.change_level = built_in.MOVES_LEVEL if refusals else 0
        self.starters = ("fifo",) if refusals else ("least-increment",)

    def doubts(self) -> Iterator[Fault]:
        return doubts(self)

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

    def read_pins(self, rows: Sequence[Booking], /) -> list[Fault]:
        return collect(self._read_pin, rows, "pins")

    def _read_pin(self, pin: Booking) -> None:
        if self.appointment(pin.patient, pin.appointment).data.cancelled:
            return
        visit, value = schedule.exact_value(self, pin)
        self.pinned[visit] = value
        pin_value(self, visit.var, value)

    def before(self, var: Var, day: Day) -> Condition:
        return self.visit_of(var).starts_before(self.timeline.day_span(day)[0])

    def apply(self, rule: RuleLike) -> None:
        self._named_cancelled = False
        super().apply(rule)

    def lapsed(self, hard: Sequence[Entry]) -> list[Entry]:
        """A hard constraint also lapses if it speaks only of cancelled appointments."""
        void = (entry for entry in hard if self._named_cancelled and not len(entry.scope))
        return [*super().lapsed(hard), *void]

    def built_in_entries(self, *rules: RuleLike) -> frozenset[Entry]:
        """The entries of these built-in rules, or of all. An added rule's are never among them,
        whatever its name."""
        names = {rule.name for rule in rules or self._built_in}
        return frozenset(self.entries_of(x for x in self._built_in if x.name in names))

    def facts(self) -> set[int]:
        return {visit.var.index for visit in self.pinned if self.has_begun(visit)}

    def has_begun(self, visit: Visit) -> bool:
        """It is pinned to a start before `now`, so it is a fact and no longer a plan."""
        option = visit.option(self.pinned.get(visit, REFUSED))
        return option is not None and option.start(self.pinned[visit]) < self.now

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

    def show(self, var: Var, value: int) -> str:
        option = self.visit_of(var).option(value)
        if option is None:
            return self.unplaced
        return f"{option.place.id} at {show_value(self.timeline.label(option.start(value)))}"

    def exchangeable(self) -> list[list[Var]]:
        return [[visit.var for visit in self.appointments(types=kind)] for kind in self.types]

    def hint(self) -> Values | None:
        return (
            schedule.with_defaults(self, {**self.standing, **self.pinned})
            if self.standing
            else None
        )

    def schedule(self, values: Values) -> list[Booking]:
        return schedule.from_values(self, values)

    def assignment(self, rows: Sequence[Booking]) -> tuple[Values, list[Violation]]:
        return schedule.to_values(self, rows)

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        return [x for x in figures.figures(self, values) if "patient" not in x.title]

    def remarks(self, rows: Sequence[Booking], /) -> list[str]:
        refused = {row.patient: row.reason for row in rows if row.reason}
        return [f"{name} is refused: {reason}" for name, reason in refused.items()]

    def disturb(self, rows: Sequence[Booking], happened: Any) -> Disturbance:
        return events.disturb(self, rows, happened)
