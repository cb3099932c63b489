"""The block allocation problem: one variable for each room and day, naming its ward."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from types import MappingProxyType
from typing import Any

import numpy as np

from wardplan import Condition, Expr, InputError, Model, Var, Verdict, Violation, count
from wardplan.models import (
    BEGUN,
    Calendar,
    Day,
    Directory,
    Disturbance,
    Fault,
    GridForm,
    Problem,
    Selection,
    Timeline,
    Values,
    ambiguous_names,
    collect,
    note,
    now_in_minutes,
    refuse,
)
from wardplan.models.blocks import built_in, figures
from wardplan.models.blocks.data import (
    Block,
    BlockEvents,
    BlockPlan,
    NewDemand,
    Room,
    RoomLost,
    SurgicalWard,
)
from wardplan.models.blocks.doubts import doubts, ward_doubts
from wardplan.models.figures import Figure

_NOBODY = "nobody"


class Blocks(Problem[Block]):
    """A block plan with its model: `Blocks(plan, rules=[...])`. `days` are the open ones."""

    kind = "blocks"
    data_type = BlockPlan
    row_type = Block
    events_type = BlockEvents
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
        {"ward": _NOBODY},
    )
    data: BlockPlan

    def build(self) -> None:
        plan = self.data
        self.calendar = Calendar(plan.start, plan.days, holidays=plan.holidays)
        self.rooms, self.wards, self.days = plan.rooms, plan.wards, self.calendar.select(plan.open)
        self.room_directory = Directory(self.rooms, "room", "rooms")
        self.ward_directory = Directory(self.wards, "ward", "wards")
        faults = [*ambiguous_names(self.rooms, "rooms"), *ambiguous_names(self.wards, "wards")]
        refuse(
            faults
            + collect(self._check_room, self.rooms, "rooms")
            + collect(self._check_ward, self.wards, "wards")
        )
        self.model = Model(plan.name, sense="max")
        axes = {"room": self.rooms, "day": self.days}
        self.holder = self.model.integers("holder", axes, 0, len(self.wards), owned_by="room")
        for rule in built_in.rules_for(plan):
            self.apply(rule)
        refuse(collect(self.apply, plan.rules, "rules") + self.read_pins(plan.pins))

    def doubts(self) -> Iterator[Fault]:
        return doubts(self)

    def _check_room(self, room: Room) -> None:
        self.ward_directory.select(room.wards)
        self.calendar.select(room.closed)

    def _check_ward(self, ward: SurgicalWard) -> None:
        self.room_directory.select(list(ward.rooms))
        self.calendar.select(list(ward.days))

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
        var, empty = self._variable(pin), pin.ward == _NOBODY not in self.ward_directory.by_id
        self.model.pin(var, 0 if empty else self.number(pin.ward), says=f"must stay {pin.ward}'s")

    def number(self, ward: Any) -> int:
        """The value that stands for a ward; 0 stands for none."""
        return 1 + self.ward_directory.position[self.ward_directory.one(ward, "ward").id]

    def open_days(self, days: Selection = None) -> list[Day]:
        return [day for day in self.calendar.select(days) if day in self.days]

    def has(self, ward: Any, room: Any, day: Any) -> Condition:
        var: Var = self.holder[self.room_directory.one(room), self.calendar.day(day)]
        return var.is_in([self.number(ward)])

    def room_days(self, ward: Any, *, rooms: Selection = None, days: Selection = None) -> Expr:
        chosen = self.holder[list(self.room_directory.select(rooms)), self.open_days(days)]
        return count(chosen, self.number(ward))

    def utility(self, ward: Any) -> Expr:
        ward = self.ward_directory.one(ward)
        return built_in.liking(self, ward) - built_in.shortfall(self, ward)

    def show(self, var: Var, value: int) -> str:
        return self.wards[value - 1].id if value else _NOBODY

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

    def disturb(self, rows: Sequence[Block], happened: BlockEvents) -> Disturbance:
        rooms, wards = dict(self.room_directory.by_id), dict(self.ward_directory.by_id)
        timeline = Timeline(self.calendar, None)
        now = now_in_minutes(happened, timeline, minutes_in_a_number=1440)
        past = [day for day in self.days if timeline.day_span(day)[0] < now]

        def apply(event: RoomLost | NewDemand) -> None:
            if isinstance(event, RoomLost):
                room = rooms[self.room_directory.one(event.room, "room").id]
                lost = [day for day in self.open_days(event.days) if day not in past]
                if not lost:
                    problem = "these days are past or not open, so the room loses none"
                    note(Fault(problem, "Check them, and `now`.", ("days",)))
                rooms[room.id] = Room(
                    **{**vars(room), "closed": self.open_days(room.closed or ()) + lost}
                )
            else:
                ward = wards[self.ward_directory.one(event.ward, "ward").id]
                bounds = {
                    key: getattr(event, key) for key in event.model_fields_set - {"event", "ward"}
                }
                if not bounds:
                    note(Fault("this event changes nothing", "Give `min_days` or `max_days`."))
                wards[ward.id] = SurgicalWard(**{**vars(ward), **bounds})
                for fault in ward_doubts(self, wards[ward.id]):
                    if fault.path[0] in bounds:
                        note(fault)

        refuse(collect(apply, happened.events, "events"))
        changed = self.with_data(rooms=list(rooms.values()), wards=list(wards.values()))
        previous = changed.assignment(rows)[0]
        changed.hold(
            BEGUN, (v.is_in([v.value(previous)]).at(**v.where) for v in changed.holder[:, past])
        )
        # A ward that falls below its minimum is worth a change; a lesser liking is not.
        enough = (
            (changed.room_days(w) >= w.min_days).at(ward=w) for w in changed.wards if w.min_days
        )
        changed.hold("Days short", enough, firmly=False)
        return Disturbance(changed, previous)
