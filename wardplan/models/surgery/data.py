"""Operating theatres as data: rooms, staff, equipment and the waiting list."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal

from pydantic import Field

from wardplan.models import (
    Amount,
    Data,
    Date,
    Deadline,
    Earliest,
    Fault,
    Id,
    InMinutes,
    InPeriod,
    Many,
    Minutes,
    Moment,
    Name,
    Now,
    Period,
    RuleData,
    Setting,
    Terms,
    Weight,
    Window,
    Zone,
)
from wardplan.models.blocks import Block

Rank = Literal["intern", "expert", "senior"]
RANKS = "intern", "expert", "senior"
WardName = Annotated[Id, Name("ward")]
TypeName = Annotated[Id, Name("type")]
Duration = Annotated[Minutes, InMinutes(hours_up_to=8, most=1440)]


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
    id: Annotated[Id, Name("type", defines=True)]
    minutes: Duration
    urgency: Amount = 1
    complexity: Amount = 1
    value: Amount = 0
    anaesthetist: Rank = "intern"
    equipment: Many[Annotated[Id, Name("equipment")]] = ()
    recovery_minutes: Annotated[Amount, InMinutes(hours_up_to=6)] = 0


class Member(Named):
    """On duty on `days`, by default all, and not while `absent`."""

    id: Annotated[Id, Name("id")]
    days: Terms | None = None
    absent: Many[Period] = ()


class Surgeon(Member):
    """`skills` has the level of expertise in each type that they may do."""

    ward: WardName | None = None
    skills: dict[TypeName, Amount]


class Nurse(Member):
    """The types for which they may scrub and circulate, by default all."""

    scrub: Terms | None = None
    circulating: Terms | None = None


class Anaesthetist(Member):
    rank: Rank = "expert"
    types: Terms | None = None


class Equipment(Data):
    id: Annotated[Id, Name("equipment", defines=True)]
    units: Amount


class Request(Named):
    """An operation on the waiting list. A `deferred` one is not considered.

    `rooms` overrides the ward's blocks, and `minutes` and `urgency` the type's. It starts
    from `earliest` to `latest`, and ends by `due`.
    """

    type: TypeName
    ward: WardName | None = None
    surgeon: Id | None = None
    rooms: Terms | None = None
    minutes: Duration | None = None
    urgency: Amount | None = None
    referred: Annotated[Date, InPeriod(after="it counts as no wait")] | None = None
    cancellations: Amount = 0
    required: bool = False
    deferred: bool = False
    earliest: Earliest | None = None
    latest: Deadline | None = None
    due: Deadline | None = None
    after: Many[Id] = ()

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        if self.required and self.deferred:
            problem = f"{self.id} is required but also deferred, so it is not planned"
            yield Fault(problem, "Remove one of the two.", ("deferred",))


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


class TheatresData(Data):
    """A kind of staff that is not listed is not planned. With no `blocks`, any room will do."""

    name: str = "Theatres"
    start: Date
    days: Annotated[int, Field(ge=1, le=366)] = 1
    timezone: Zone | None = None
    holidays: Many[Date] = ()
    step_minutes: Annotated[int, Field(ge=1, le=1440)] = 15
    now: Now | None = None
    objective: Literal["utility", "time"] = "utility"
    weights: Weights = Field(default_factory=Weights)
    open: Many[Window]
    overtime_minutes: Annotated[Amount, InMinutes(hours_up_to=4)] = 0
    turnover_minutes: Annotated[Amount, InMinutes(hours_up_to=1)] = 0
    recovery_beds: Amount | None = None
    rooms: Annotated[tuple[OperatingRoom, ...], Field(min_length=1)]
    blocks: tuple[Block, ...] | None = None
    types: tuple[SurgeryType, ...]
    equipment: tuple[Equipment, ...] = ()
    surgeons: tuple[Surgeon, ...] = ()
    nurses: tuple[Nurse, ...] = ()
    anaesthetists: tuple[Anaesthetist, ...] = ()
    requests: tuple[Request, ...] = ()
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Operation, ...] = ()
