"""The surgery day's definition: its file's schema, and the class that joins all its parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

from wardplan import Verdict, Violation
from wardplan.models import (
    Disturbance,
    Fault,
    Values,
    collect,
    pin_value,
    refuse,
)
from wardplan.models.figures import Figure
from wardplan.models.surgery import events, figures, schedule
from wardplan.models.surgery.data import Operation, TheatresData
from wardplan.models.surgery.doubts import doubts
from wardplan.models.surgery.faults import faults
from wardplan.models.surgery.rules import built_in, objectives
from wardplan.models.surgery.rules.catalogue import CatalogueRule
from wardplan.models.surgery.vocabulary import SurgeryVocabulary


class Theatres(TheatresData):
    rules: tuple[CatalogueRule, ...] = ()


class Surgery(SurgeryVocabulary):
    """Theatres with their model: `Surgery(theatres, rules=[...])`.

    Times in rules are elapsed minutes from the start of the first day; see `minute`.
    """

    kind = "surgery"
    data_type = Theatres
    row_type = Operation
    unplaced = "not planned"
    pins_inform = True
    events_type = events.SurgeryEvents
    presets = MappingProxyType({"surgery-day": "wardplan.models.surgery.presets:surgery_day"})
    example = Path(__file__).with_name("example") / "surgery.yaml"
    trial = "wardplan.models.surgery.trial:TRIAL"
    methods = MappingProxyType({"dsa": "wardplan.models.surgery.methods.method:dsa"})
    takes_schedules = MappingProxyType({"blocks": "blocks"})
    data: Theatres

    def build(self) -> None:
        data = self.data
        self._index_data()
        refuse(faults(self))
        self._make_variables()
        refuse(self.read_pins(data.pins))
        for rule in (*built_in.RULES, *objectives.rules_for(data)):
            self.apply(rule)
        refuse(collect(self.apply, data.rules, "rules"))

    def doubts(self) -> Iterator[Fault]:
        return doubts(self, self.data.rules)

    def read_pins(self, rows: Sequence[Operation], /) -> list[Fault]:
        return collect(self._read_pin, rows, "pins")

    def _read_pin(self, pin: Operation) -> None:
        for var, value in schedule.exact_values(self, pin).items():
            pin_value(self, var, value)
        if self.minute(pin.start) < self.now:
            self.begun.add(self.case(pin.request))

    def schedule(self, values: Values) -> list[Operation]:
        return schedule.from_values(self, values)

    def assignment(self, rows: Sequence[Operation]) -> tuple[Values, list[Violation]]:
        return schedule.to_values(self, rows)

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        return [figures.operating_list(self, values)]

    def disturb(self, rows: Sequence[Operation], happened: Any) -> Disturbance:
        return events.disturb(self, rows, happened)
