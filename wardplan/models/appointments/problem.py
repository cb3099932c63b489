"""The appointments problem: joins a clinic's data, vocabulary, rules, events and figures."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

from wardplan import Condition, Var, Verdict, Violation
from wardplan.models import (
    Day,
    Disturbance,
    Entry,
    Fault,
    Format,
    RuleLike,
    Values,
    collect,
    pin_value,
    refuse,
    show_value,
)
from wardplan.models.appointments import events, figures, schedule
from wardplan.models.appointments.data import Booking, ClinicData
from wardplan.models.appointments.doubts import doubts
from wardplan.models.appointments.faults import faults
from wardplan.models.appointments.rules import built_in
from wardplan.models.appointments.rules.catalogue import CatalogueRule
from wardplan.models.appointments.vocabulary import ClinicVocabulary
from wardplan.models.figures import Figure


class Clinic(ClinicData):
    """A clinic as data: what an appointments file holds.

    Attributes:
        name: The title of reports.
        start: The first day. Without it, times are given as minutes from 0.
        days: The length of the period.
        timezone: An IANA zone, such as "Europe/London", so that clock changes are counted.
        holidays: The dates that `holidays` selects wherever days are chosen.
        step_minutes: Appointments start at multiples of this, counted from midnight.
        now: Nothing starts before this moment unless it is pinned. A repair sets it.
        objective: What to minimise: the priorities of the patients who are refused
            ("refusals"), the sum of each patient's time from arrival to last appointment
            ("completion"), or the end of the last appointment ("makespan"). Only "refusals"
            may refuse a patient.
        workplaces: The rooms and machines.
        units: Groups of workplaces that share staff or daily caps.
        patients: The patients, each with the appointments that they need.
        rules: Rules from the catalogue, such as `DailyCap`.
        pins: Bookings that every schedule must contain.
    """

    rules: tuple[CatalogueRule, ...] = ()


class Appointments(ClinicVocabulary):
    """The problem of booking patients' appointments at a clinic's workplaces.

    Each rule receives this object, and speaks of the schedule through `appointments`, `at`, `on`,
    `accepted` and `intervals`. Times in rules are elapsed minutes from the start of the first
    day; `minute` converts a date and time.

    Args:
        data: A `Clinic`, or a dict with its keys.
        rules: `@rule` functions and catalogue rules, to add to those that the data states.

    Example:
        scanner = Workplace(id="CT", offers=[Offer(type="ct", minutes=30)])
        ann = Patient(id="Ann", appointments=["ct"])
        problem = Appointments(Clinic(days=1, workplaces=[scanner], patients=[ann]))
        wardplan.solve(problem, "fifo").schedule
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
        self._read_data()
        refuse(faults(self))
        self._make_variables()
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
        return doubts(self, self.data.rules)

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
        """Those of the `hard` entries that speak only of begun or cancelled appointments."""
        void = (entry for entry in hard if self._named_cancelled and not len(entry.scope))
        return [*super().lapsed(hard), *void]

    def facts(self) -> set[int]:
        return {visit.var.index for visit in self.pinned if self.has_begun(visit)}

    def show(self, var: Var, value: int) -> str:
        option = self.visit_of(var).option(value)
        if option is None:
            return self.unplaced
        return f"{option.place.id} at {show_value(self.timeline.label(option.start(value)))}"

    def exchangeable(self) -> list[list[Var]]:
        """The variables of each type of appointment, which can swap slots with one another."""
        return [[visit.var for visit in self.appointments(types=kind)] for kind in self.types]

    def hint(self) -> Values | None:
        """The slots that the data has `booked` or pinned, or None if nothing is `booked`."""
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
        """A line for each patient whom the schedule's `rows` refuse, with the reason."""
        refused = {row.patient: row.reason for row in rows if row.reason}
        return [f"{name} is refused: {reason}" for name, reason in refused.items()]

    def disturb(self, rows: Sequence[Booking], happened: Any) -> Disturbance:
        """The clinic after the events that `happened`, with `rows` as the schedule to keep."""
        return events.disturb(self, rows, happened)
