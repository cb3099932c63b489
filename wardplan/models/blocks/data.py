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
    """`wards` can use it, by default all."""

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    wards: Terms | None = None
    closed: Terms | None = None


class Demand(Data):
    """A ward's bounds on room-days. Beyond `max_days`, only its best ones count."""

    min_days: Amount | None = None
    max_days: Amount | None = None

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        check_limits(self.min_days or 0, self.max_days)
        return self


class SurgicalWard(Demand):
    """A room-day is worth `value`, plus the ward's liking for the room and for the day."""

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
    """A row of a schedule, or a pin: a ward has a room for a day."""

    room: Id
    day: DayLabel
    ward: Annotated[Id, Name("ward")]


class BlockData(Data):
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
