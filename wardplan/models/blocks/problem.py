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
    rules: tuple[CatalogueRule, ...] = ()


class Blocks(BlockVocabulary):
    """A block plan with its model: `Blocks(plan, rules=[...])`. `days` are the open ones."""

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
        return figures.figures(self, values)

    def overview(self, values: Values) -> Iterable[Figure]:
        return list(figures.figures(self, values))[:2]

    def disturb(self, rows: Sequence[Block], happened: events.BlockEvents) -> Disturbance:
        return events.disturb(self, rows, happened)
