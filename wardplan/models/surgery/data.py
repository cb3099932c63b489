"""Operating theatres as data: rooms, staff, equipment and the waiting list."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import Field

from wardplan.models.blocks.data import Block
from wardplan.models.data import Amount, Data, Date, Id, Many, Minutes, Terms, Weight, Zone
from wardplan.models.surgery.catalogue import CatalogueRule
from wardplan.models.timeline import Moment, Period, Window

Rank = Literal["intern", "expert", "senior"]
RANKS = "intern", "expert", "senior"


class Named(Data):
    id: Id
    name: str = ""
    tags: Many[Id] = ()


class OperatingRoom(Named):
    """It suits `types`, by default all. `open` overrides the theatres' hours."""

    types: Terms | None = None
    open: Many[Window] | None = None
    closed: Many[Period] = ()


class SurgeryType(Named):
    minutes: Minutes
    urgency: Amount = 1
    complexity: Amount = 1
    value: Amount = 0
    anaesthetist: Rank = "intern"
    equipment: Many[Id] = ()
    recovery_minutes: Amount = 0


class Member(Named):
    """On duty on `days`, by default all, and not while `absent`."""

    days: Terms | None = None
    absent: Many[Period] = ()


class Surgeon(Member):
    """`skills` has the level of expertise in each type that they may do."""

    ward: Id | None = None
    skills: dict[Id, Amount]


class Nurse(Member):
    """The types for which they may scrub and circulate, by default all."""

    scrub: Terms | None = None
    circulating: Terms | None = None


class Anaesthetist(Member):
    rank: Rank = "expert"
    types: Terms | None = None


class Equipment(Data):
    id: Id
    units: Amount


class Request(Named):
    """An operation on the waiting list. A `deferred` one is not considered.

    `rooms` overrides the ward's blocks, and `minutes` and `urgency` the type's. It starts
    from `earliest` to `latest`, and ends by `due`.
    """

    type: Id
    ward: Id | None = None
    surgeon: Id | None = None
    rooms: Terms | None = None
    minutes: Minutes | None = None
    urgency: Amount | None = None
    referred: Date | None = None
    cancellations: Amount = 0
    required: bool = False
    deferred: bool = False
    earliest: Moment | None = None
    latest: Moment | None = None
    due: Moment | None = None
    after: Many[Id] = ()


class Weights(Data):
    """What an operation earns per point, week or cancellation, and what overtime costs."""

    urgency: Weight = 10
    complexity: Weight = 4
    waiting: Weight = 1
    cancellations: Weight = 3
    expertise: Weight = 5
    value: Weight = 1
    overtime: Weight = 1


class Operation(Data):
    """A row of a schedule, or a pin. `end` is for the reader, and is ignored on reading."""

    request: Id
    room: Id
    start: Moment
    end: Moment | None = None
    surgeon: Id | None = None
    scrub: Id | None = None
    circulating: Id | None = None
    anaesthetist: Id | None = None


class Theatres(Data):
    """A kind of staff that is not listed is not planned. With no `blocks`, any room will do."""

    name: str = "Theatres"
    start: Date
    days: Annotated[int, Field(ge=1, le=366)] = 1
    timezone: Zone | None = None
    holidays: Many[Date] = ()
    step_minutes: Annotated[int, Field(ge=1, le=1440)] = 15
    now: Moment | None = None
    objective: Literal["utility", "time"] = "utility"
    weights: Weights = Field(default_factory=Weights)
    open: Many[Window]
    overtime_minutes: Amount = 0
    turnover_minutes: Amount = 0
    recovery_beds: Amount | None = None
    rooms: Annotated[tuple[OperatingRoom, ...], Field(min_length=1)]
    blocks: tuple[Block, ...] | None = None
    types: tuple[SurgeryType, ...]
    equipment: tuple[Equipment, ...] = ()
    surgeons: tuple[Surgeon, ...] = ()
    nurses: tuple[Nurse, ...] = ()
    anaesthetists: tuple[Anaesthetist, ...] = ()
    requests: tuple[Request, ...] = ()
    rules: tuple[CatalogueRule, ...] = ()
    pins: tuple[Operation, ...] = ()
