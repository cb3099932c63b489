"""A block plan as data: operating rooms, and the wards that want them."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from wardplan.models import (
    Amount,
    Data,
    Date,
    DayLabel,
    Id,
    Many,
    Name,
    RuleData,
    Terms,
    check_limits,
)


class Room(Data):
    """An operating room.

    Attributes:
        id: What the rest of the file calls it.
        name: A longer name, for readers.
        tags: Groups by which it can be selected.
        wards: The wards that can use it; by default all.
        closed: The days on which no ward can have it.
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    wards: Terms | None = None
    closed: Terms | None = None


class Demand(Data):
    """How many room-days a ward wants. A room-day is one room for one day.

    Attributes:
        min_days: With fewer than this, the ward pays its shortfall costs.
        max_days: Only this many of its room-days earn anything: the ones that it likes best.
    """

    min_days: Amount | None = None
    max_days: Amount | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_limits(self.min_days or 0, self.max_days)
        return self


class SurgicalWard(Demand):
    """A ward that wants operating rooms.

    Attributes:
        id: What the rest of the file calls it.
        name: A longer name, for readers.
        tags: Groups by which it can be selected.
        value: What any room-day is worth to it.
        rooms: What a room-day is worth besides, by room or tag.
        days: What a room-day is worth besides, by day, such as `mon`.
        shortfall_cost: Paid once if it has fewer than `min_days`.
        shortfall_cost_per_day: Paid for each room-day that it is short.
        max_parallel: The most rooms that it can have on one day.
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    value: Amount = 1
    rooms: dict[Id, Amount] = Field(default_factory=dict)
    days: dict[Id, Amount] = Field(default_factory=dict)
    shortfall_cost: Amount = 0
    shortfall_cost_per_day: Amount = 100
    max_parallel: Amount | None = None


class Block(Data):
    """A ward has a room for a day: a row of a schedule, or a pin.

    Attributes:
        room: The id of the room.
        day: The date, or the day's number from 0 if the plan has no `start`.
        ward: The id of the ward. In a pin, `nobody` keeps the room empty.
    """

    room: Id
    day: DayLabel
    ward: Annotated[Id, Name("ward")]


class BlockData(Data):
    """The keys of a blocks file. `BlockPlan` describes them, and says which `rules` there are."""

    name: str = "Block plan"
    start: Date | None = None
    days: Annotated[int, Field(ge=1, le=3660)]
    holidays: Many[Date] = ()
    open: Terms = ("weekdays", "not holidays")
    objective: Literal["total", "worst_off"] = "total"
    rooms: Annotated[tuple[Room, ...], Field(min_length=1)]
    wards: Annotated[tuple[SurgicalWard, ...], Field(min_length=1)]
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Block, ...] = ()
