"""The variables of a block plan, one for each room and day, and the words that rules use."""

from __future__ import annotations

from itertools import pairwise
from typing import Any

from wardplan import (
    Condition,
    Expr,
    Model,
    Var,
    count,
    minimum,
    total,
)
from wardplan.models import (
    Calendar,
    Day,
    Directory,
    Problem,
    Selection,
    ambiguous_names,
    collect,
    refuse,
)
from wardplan.models.blocks.data import Block, BlockData, Room, SurgicalWard

NOBODY = "nobody"


class BlockVocabulary(Problem[Block]):
    """The variables of a block plan and the words for them. `Blocks` adds the rules."""

    data: BlockData

    def _make_variables(self) -> None:
        """Check the names in the data, and make the model with its array `holder`."""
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

    def _check_room(self, room: Room) -> None:
        self.ward_directory.select(room.wards)
        self.calendar.select(room.closed)

    def _check_ward(self, ward: SurgicalWard) -> None:
        self.room_directory.select(list(ward.rooms))
        self.calendar.select(list(ward.days))

    def number(self, ward: Any) -> int:
        """The value of `holder` that stands for the `ward`. The value 0 stands for no ward."""
        return 1 + self.ward_directory.position[self.ward_directory.one(ward, "ward").id]

    def open_days(self, days: Selection = None) -> list[Day]:
        """Those of the selected `days`, such as "mon", on which the rooms open; by default all."""
        return [day for day in self.calendar.select(days) if day in self.days]

    def has(self, ward: Any, room: Any, day: Any) -> Condition:
        """The condition that a ward has a room on a day.

        Args:
            ward: The ward, or its id.
            room: The room, or its id.
            day: One of `days`, or its date.
        """
        var: Var = self.holder[self.room_directory.one(room), self.calendar.day(day)]
        return var.is_in([self.number(ward)])

    def room_days(self, ward: Any, *, rooms: Selection = None, days: Selection = None) -> Expr:
        """The number of room-days that a ward has, as an expression.

        Args:
            ward: The ward, or its id.
            rooms: Count only these rooms, by id or tag; by default all.
            days: Count only these days; by default all.
        """
        chosen = self.holder[list(self.room_directory.select(rooms)), self.open_days(days)]
        return count(chosen, self.number(ward))

    def utility(self, ward: Any) -> Expr:
        """What the `ward`'s room-days are worth to it, less its costs if it has too few."""
        ward = self.ward_directory.one(ward)
        return liking(self, ward) - shortfall(self, ward)

    def show(self, var: Var, value: int) -> str:
        return self.wards[value - 1].id if value else NOBODY


def liking(plan: BlockVocabulary, ward: SurgicalWard) -> Expr:
    """What the `ward`'s best `max_days` room-days are worth.

    To avoid sorting variables, the sum is taken in layers. If room-days are worth 2 or 5, it is
    2 for each one held that is worth at least 2, plus 3 for each that is worth at least 5, with
    each count capped at `max_days`.
    """
    worth: dict[Var, int] = dict.fromkeys(plan.holder, ward.value)
    for name, more in ward.rooms.items():
        for var in plan.holder[list(plan.room_directory.select(name, "rooms")), :]:
            worth[var] += more
    for name, more in ward.days.items():
        for var in plan.holder[:, plan.open_days(name)]:
            worth[var] += more
    layers = []
    for below, level in pairwise(sorted({0, *worth.values()})):
        held = count([var for var, value in worth.items() if value >= level], plan.number(ward))
        layers.append(
            (level - below) * (held if ward.max_days is None else minimum(held, ward.max_days))
        )
    return total(layers)


def shortfall(plan: BlockVocabulary, ward: SurgicalWard) -> Expr:
    """What the `ward` pays for having fewer room-days than its `min_days`."""
    enough = plan.room_days(ward) >= (ward.min_days or 0)
    return ward.shortfall_cost * ~enough + ward.shortfall_cost_per_day * enough.penalty()
