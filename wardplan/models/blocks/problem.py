"""The block plan's definition: its file's schema, and the class that joins all its parts."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType

import numpy as np

from wardplan import InputError, Var, Verdict, Violation
from wardplan.models import (
    Disturbance,
    Fault,
    GridForm,
    Values,
    collect,
    refuse,
)
from wardplan.models.blocks import events, figures
from wardplan.models.blocks.data import Block, BlockData
from wardplan.models.blocks.doubts import doubts
from wardplan.models.blocks.rules import built_in
from wardplan.models.blocks.rules.catalogue import CatalogueRule
from wardplan.models.blocks.vocabulary import NOBODY, BlockVocabulary
from wardplan.models.figures import Figure


class BlockPlan(BlockData):
    """The data of a block allocation, as its file holds it.

    Attributes:
        name: The title of reports.
        start: The first day. Without it, days are numbered from 0.
        days: How many days the period has, open or not.
        holidays: The dates that the selection `holidays` means.
        open: The days on which the rooms open; by default weekdays that are not holidays.
        objective: `total` maximises the sum of the wards' utilities. `worst_off` maximises the
            lowest of them first, and then the sum.
        rooms: The operating rooms.
        wards: The wards, with what they need and prefer.
        rules: Rules from the catalogue: `RoomDays` and `SameRooms`.
        pins: Blocks that must be as given.
    """

    rules: tuple[CatalogueRule, ...] = ()


class Blocks(BlockVocabulary):
    """Block allocation: which ward has each operating room on each day.

    A rule receives this object, and is written with `has`, `room_days` and `utility`.

    Args:
        data: A `BlockPlan`, or a dict with its keys.
        rules: `@rule` functions and catalogue rules, to add to those that the data states.

    Attributes:
        rooms: The rooms.
        wards: The wards.
        days: The days on which the rooms are open.
        holder: The variables. `holder[room, day]` is the `number` of the ward that has the room.

    Examples:
        >>> plan = Blocks({
        ...     "start": "2027-03-01",
        ...     "days": 7,
        ...     "rooms": [{"id": "T1"}],
        ...     "wards": [{"id": "Ortho", "min_days": 2}, {"id": "General"}],
        ... })
        >>> len(plan.days)
        5
    """

    kind = "blocks"
    data_type = BlockPlan
    row_type = Block
    events_type = events.BlockEvents
    presets = MappingProxyType({"blocks": "wardplan.models.blocks.presets:blocks"})
    example = Path(__file__).with_name("example") / "blocks.yaml"
    trial = "wardplan.models.blocks.trial:TRIAL"
    methods = MappingProxyType(
        {
            "agc": "wardplan.models.blocks.methods.method:agc",
            "sm-agc": "wardplan.models.blocks.methods.method:sm_agc",
        }
    )
    grid = GridForm(
        "room",
        lambda cell, _: [{"ward": cell}] if cell else [],
        lambda plan: [ward.id for ward in plan.wards],
        {"ward": NOBODY},
    )
    data: BlockPlan

    def build(self) -> None:
        """Check the data, make the variables, apply every rule, and read the pins."""
        plan = self.data
        self._make_variables()
        for rule in built_in.rules_for(plan):
            self.apply(rule)
        refuse(collect(self.apply, plan.rules, "rules") + self.read_pins(plan.pins))

    def doubts(self) -> Iterator[Fault]:
        return doubts(self)

    def _variable(self, block: Block) -> Var:
        room = self.room_directory.one(block.room, "room")
        day = self.calendar.day(str(block.day), "day")
        if day not in self.days:
            raise InputError(Fault(f"the rooms are not open on {day}", "See `open`.", ("day",)))
        var: Var = self.holder[room, day]
        return var

    def read_pins(self, rows: Sequence[Block], /) -> list[Fault]:
        return collect(self._read_pin, rows, "pins")

    def _read_pin(self, pin: Block) -> None:
        var, empty = self._variable(pin), pin.ward == NOBODY not in self.ward_directory.by_id
        self.model.pin(var, 0 if empty else self.number(pin.ward), says=f"must stay {pin.ward}'s")

    def schedule(self, values: Values) -> list[Block]:
        """The blocks that `values` stand for. An empty room has no row."""
        held = [(var, value) for var in self.holder if (value := var.value(values))]
        return [Block(**var.where, ward=self.show(var, value)) for var, value in held]

    def assignment(self, rows: Sequence[Block]) -> tuple[Values, list[Violation]]:
        values, violations = np.zeros(len(self.holder), dtype=np.int64), []

        def read(row: Block) -> None:
            var, value = self._variable(row), self.number(row.ward)
            if earlier := var.value(values):
                detail = f"given to {self.show(var, earlier)} and to {row.ward}"
                violations.append(Violation("One ward to a room", var.where, 1, detail))
            else:
                values[var.index] = value

        refuse(collect(read, rows, "schedule"))
        return values, violations

    def figures(self, values: Values, verdict: Verdict) -> Iterable[Figure]:
        """The grid of rooms and days for `values`, and how well each ward is served.

        The checker's `verdict` does not change them.
        """
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        """The grid of rooms and days for the schedule `values`, and the table of wards."""
        return list(figures.figures(self, values))[:2]

    def disturb(self, rows: Sequence[Block], happened: events.BlockEvents) -> Disturbance:
        """The problem after the events that `happened`, with `rows` as the schedule to keep to.

        Days that have begun stay as they were.
        """
        return events.disturb(self, rows, happened)
