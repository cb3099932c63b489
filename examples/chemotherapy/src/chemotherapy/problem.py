"""The problem's definition, which joins data and rules to schedules, events and a figure."""

from collections.abc import Iterator, Sequence
from pathlib import Path
from types import MappingProxyType

from chemotherapy.data import STEPS, Booking, Unit, UnitEvents
from chemotherapy.rules import CatalogueRule, order_of_care, staff_and_chairs, waiting
from chemotherapy.vocabulary import DayUnit, minute
from wardplan import Var, Verdict, Violation
from wardplan.models import (
    BEGUN,
    Disturbance,
    Values,
    ambiguous_names,
    collect,
    now_in_minutes,
    refuse,
)
from wardplan.models.figures import Bar, Cell, Figure, Gantt, lanes, palette


class UnitFile(Unit):
    """A problem file: the unit, with the `rules` that it picks from the catalogue."""

    rules: tuple[CatalogueRule, ...] = ()


class Chemotherapy(DayUnit):
    """Times each patient's blood test, consultation, drug preparation and infusion."""

    kind = "chemotherapy"
    data_type = UnitFile
    row_type = Booking
    events_type = UnitEvents
    example = Path(__file__).with_name("example") / "chemotherapy.yaml"
    presets = MappingProxyType({"chemotherapy": "chemotherapy.presets:day_unit"})
    trial = "chemotherapy.presets:TRIAL"
    starters = ("chair-first",)

    def build(self) -> None:
        refuse(ambiguous_names(self.data.patients, "patients"))
        super().build()
        for built_in in order_of_care, staff_and_chairs, waiting:
            self.apply(built_in)
        refuse(collect(self.apply, self.data.rules, "rules"))

    def schedule(self, values: Values) -> list[Booking]:
        return [Booking(**x.where, start=self.show(x, x.value(values))) for x in self.start]

    def assignment(self, rows: Sequence[Booking], /) -> tuple[Values, list[Violation]]:
        refuse(collect(lambda row: self.patients.one(row.patient, "patient"), rows))
        booked: dict[Var, list[int]] = {var: [] for var in self.start}
        for row in rows:
            booked[self.start[row.patient, row.step]].append(minute(row.start))
        chosen = {var: at[0] for var, at in booked.items() if len(at) == 1 and at[0] in var.domain}
        text = "needs exactly one row, at one of the unit's start times"
        wrong = [Violation("Booked", var.where, 1, text) for var in booked if var not in chosen]
        return self.values_from(chosen), wrong

    def disturb(self, rows: Sequence[Booking], events: UnitEvents, /) -> Disturbance:
        refuse(collect(lambda x: self.patients.one(x.patient, "patient"), events.events, "events"))
        late = {event.patient: event.arrives for event in events.events}
        patients = [vars(x) | {"arrives": late.get(x.id, x.arrives)} for x in self.patients.items]
        change, now = self.after(rows, patients=patients), now_in_minutes(events, self.timeline)
        for var in change.problem.model.decisions:
            planned = var.value(change.previous)
            # A patient who has not come has begun nothing, whatever was planned.
            begun = planned < now and var.where["patient"] not in late
            change.problem.hold(BEGUN, [var == planned if begun else var >= now])
        return change

    def figures(self, values: Values, verdict: Verdict) -> Iterator[Figure]:
        colours, bars = palette(STEPS), []
        for var in self.start:
            patient, step = var.where["patient"], var.where["step"]
            start, end = var.value(values), self.step(patient, step).end.value(values)
            bars.append((patient, Bar(start, end, Cell(step, colours[step], var.where))))
        yield Gantt("Patients", self.timeline, lanes("patient", self.patients.by_id, bars), colours)
