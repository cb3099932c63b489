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
    """A clinic."""

    rules: tuple[CatalogueRule, ...] = ()


class Appointments(ClinicVocabulary):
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
        """A hard constraint also lapses if it speaks only of cancelled appointments."""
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
