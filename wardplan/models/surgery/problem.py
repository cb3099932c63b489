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
    """The data of a surgery day, as its file holds it. Staff of a kind not listed are not planned.

    Attributes:
        name: The title of reports.
        start: The first day.
        days: How many days are planned.
        timezone: An IANA zone such as `Europe/London`, so that clock changes are counted.
        holidays: The dates that the selection `holidays` means.
        step_minutes: Operations start on a grid of this many minutes.
        now: Nothing new starts before this moment, and a pin before it has begun.
        objective: `utility` plans the most valuable requests. `time` plans them all, with the
            least overtime and then the least room time.
        weights: What makes up `utility`.
        open: The opening hours of rooms that have none of their own.
        overtime_minutes: How far a room may run past its hours.
        turnover_minutes: The gap between two operations in a room.
        recovery_beds: How many patients can recover at once; by default any number.
        rooms: The operating rooms.
        blocks: Which ward has which room on which day. Without it, any room will do.
        types: The types of operation.
        equipment: The equipment that the rooms share.
        surgeons: The surgeons, with their skills.
        nurses: The scrub and circulating nurses.
        anaesthetists: The anaesthetists.
        requests: The waiting list.
        rules: Rules from the catalogue, such as `AtOnce`.
        pins: Operations that must be planned as given.
    """

    rules: tuple[CatalogueRule, ...] = ()


class Surgery(SurgeryVocabulary):
    """The surgery day: which requests to operate on, in which room, when, and with whom.

    A rule receives this object, and is written with `cases`, `at`, `on`, `by`, `works` and
    `intervals`. Times in rules are elapsed minutes from the start of the first day; see `minute`.

    Args:
        data: A `Theatres`, or a dict with its keys.
        rules: `@rule` functions and catalogue rules, to add to those that the data states.

    Attributes:
        days: The days of the period.
        rooms: The rooms. `rooms.items` lists them, and `rooms.select` takes ids and tags.
        types: The types of operation, likewise.
        requests: The waiting list, likewise.
        surgeons: The surgeons, likewise.
        sessions: Each room on each day that it is open.

    Examples:
        >>> theatres = Surgery({
        ...     "start": "2027-03-01",
        ...     "open": {"start": "08:00", "end": "12:00"},
        ...     "rooms": [{"id": "T1"}],
        ...     "types": [{"id": "hernia", "minutes": 60}],
        ...     "requests": [{"id": "P1", "type": "hernia"}],
        ... })
        >>> [case.id for case in theatres.cases()]
        ['P1']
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
        """Check the data, make the variables, read the pins, and apply every rule."""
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
        """The operations that `values` stand for, by room and then by start."""
        return schedule.from_values(self, values)

    def assignment(self, rows: Sequence[Operation]) -> tuple[Values, list[Violation]]:
        return schedule.to_values(self, rows)

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        """Gantt charts of `values` by room and by person, and the requests met for each ward.

        The checker's `verdict` does not change them.
        """
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        """The operating list of the schedule `values`, room by room."""
        return [figures.operating_list(self, values)]

    def disturb(self, rows: Sequence[Operation], happened: Any) -> Disturbance:
        """The problem after the events that `happened`, with `rows` as the schedule to keep to.

        Operations that have begun are pinned, and requests that were not planned are deferred.
        """
        return events.disturb(self, rows, happened)
