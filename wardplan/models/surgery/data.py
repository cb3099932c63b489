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
    """Something that can be selected by its id or by a tag.

    Attributes:
        id: What the rest of the file calls it.
        name: A longer name, for readers.
        tags: Groups that it belongs to.
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()


class OperatingRoom(Named):
    """An operating room.

    Attributes:
        types: The types of operation that it suits; by default all.
        open: Its own opening hours, in place of the theatres'.
        closed: Periods in which it cannot be used.
    """

    types: Terms | None = None
    open: Many[Window] | None = None
    closed: Many[Period] = ()


class SurgeryType(Named):
    """A type of operation.

    Attributes:
        minutes: How long it takes, without the turnover.
        urgency: Points that it earns when planned, times `weights.urgency`.
        complexity: Likewise, times `weights.complexity`.
        value: Its worth to the hospital, times `weights.value`.
        anaesthetist: The lowest rank of anaesthetist that may attend it.
        equipment: It holds one unit of each of these from start to end.
        recovery_minutes: How long the patient then needs a recovery bed.
    """

    id: Annotated[Id, Name("type", defines=True)]
    minutes: Duration
    urgency: Amount = 1
    complexity: Amount = 1
    value: Amount = 0
    anaesthetist: Rank = "intern"
    equipment: Many[Annotated[Id, Name("equipment")]] = ()
    recovery_minutes: Annotated[Amount, InMinutes(hours_up_to=6)] = 0


class Member(Named):
    """A member of the theatre staff.

    Attributes:
        days: The days on which they work; by default all.
        absent: Periods in which they are away.
    """

    id: Annotated[Id, Name("id")]
    days: Terms | None = None
    absent: Many[Period] = ()


class Surgeon(Member):
    """A surgeon.

    Attributes:
        ward: The ward for which they operate; by default any.
        skills: Each type that they may do, with their level of expertise in it. A level of 0
            earns nothing, but still allows the type.
    """

    ward: WardName | None = None
    skills: dict[TypeName, Amount]

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        for name in (name for name, level in self.skills.items() if level == 0):
            problem = f"a skill of 0 still lets {self.id} operate on {name!r}"
            fix = "To rule it out, remove the type from `skills`. To allow it, give 1 or more."
            yield Fault(problem, fix, ("skills", name))


class Nurse(Member):
    """A theatre nurse. A room in use needs one to scrub and another to circulate.

    Attributes:
        scrub: The types of operation for which they may scrub; by default all.
        circulating: The types for which they may circulate; by default all.
    """

    scrub: Terms | None = None
    circulating: Terms | None = None


class Anaesthetist(Member):
    """An anaesthetist. A room in use needs one.

    Attributes:
        rank: Their seniority, which must reach what the operation's type asks for.
        types: The types of operation that they may attend; by default all.
    """

    rank: Rank = "expert"
    types: Terms | None = None


class Equipment(Data):
    """Movable equipment that the rooms share.

    Attributes:
        id: What the types of operation call it.
        units: How many operations can use it at once.
    """

    id: Annotated[Id, Name("equipment", defines=True)]
    units: Amount


class Request(Named):
    """An operation on the waiting list.

    Attributes:
        type: The id of its type.
        ward: The ward that asks for it, whose blocks and surgeons it uses.
        surgeon: The surgeon who must do it, if it matters.
        rooms: The rooms that it may use, in place of its ward's blocks.
        minutes: Its duration, in place of its type's.
        urgency: Its urgency, in place of its type's.
        referred: When the patient began to wait.
        cancellations: How often it has been cancelled before.
        required: Whether it must be planned.
        deferred: Whether it is left out of this plan.
        earliest: It starts at or after this moment.
        latest: It starts at or before this moment.
        due: It ends by this moment. A date alone means the end of that day.
        after: Requests that must be planned too, and end before it starts.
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
    """What a planned operation earns under the objective `utility`, and what overtime costs.

    Attributes:
        urgency: Earned for each point of urgency.
        complexity: Earned for each point of complexity.
        waiting: Earned for each whole week since the referral.
        cancellations: Earned for each earlier cancellation.
        expertise: Earned for each level of the surgeon's skill.
        value: Earned for each point of the type's value.
        overtime: Lost for each minute that a room runs past its hours.
    """

    urgency: Weight = 10
    complexity: Weight = 4
    waiting: Weight = 1
    cancellations: Weight = 3
    expertise: Weight = 5
    value: Weight = 1
    overtime: Weight = 1


class Operation(Data):
    """A planned operation: a row of a schedule, or a pin.

    Attributes:
        request: The id of the request.
        room: The id of its room.
        start: When it starts, in local time.
        end: When it ends. This is for the reader, and is ignored when a schedule is read.
        surgeon: Who operates, if surgeons are planned.
        scrub: The room's scrub nurse that day, if nurses are planned.
        circulating: The room's circulating nurse that day.
        anaesthetist: The room's anaesthetist that day, if anaesthetists are planned.
    """

    request: Id
    room: Id
    start: Moment
    end: Moment | None = None
    surgeon: Id | None = None
    scrub: Id | None = None
    circulating: Id | None = None
    anaesthetist: Id | None = None


class TheatresData(Data):
    """The keys of a surgery file. `Theatres` describes them, and says which `rules` there are."""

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
