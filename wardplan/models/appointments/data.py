"""A clinic as data: its workplaces, patients and bookings."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Any, Literal, Self

from pydantic import BeforeValidator, Field, model_validator

from wardplan.models import (
    Amount,
    Data,
    Date,
    Deadline,
    Earliest,
    Fault,
    Id,
    InMinutes,
    Many,
    Minutes,
    Moment,
    Name,
    Now,
    Period,
    RuleData,
    Setting,
    Window,
    Zone,
)

Duration = Annotated[Minutes, InMinutes(hours_up_to=3, most=1440)]
Gap = Annotated[Amount, InMinutes(hours_up_to=4)]


class Offer(Data):
    """A type of appointment at a workplace. `change_minutes` must lie between any two of it."""

    type: Annotated[Id, Name("type", defines=True)]
    minutes: Duration
    change_minutes: Annotated[Amount, InMinutes(hours_up_to=1)] = 0


class Workplace(Data):
    """Takes one appointment at a time, while it is `open` (by default always) and not `closed`."""

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    offers: Annotated[Many[Offer], Field(min_length=1)]
    open: Many[Window] | None = None
    closed: Many[Period] = ()


class DiagnosticUnit(Data):
    """Workplaces that share `staff`, one for each appointment, and a cap per day for each type."""

    id: Id
    workplaces: Many[Id]
    staff: Amount | None = None
    daily_caps: dict[Id, Amount] = Field(default_factory=dict)


class Slot(Data):
    workplace: Id
    start: Moment


# Its type may stand for an appointment, and is its id by default.
_SHORT_FORM: Any = {"type": ["object", "string"], "required": ["type"]}


class Appointment(Data, json_schema_extra=_SHORT_FORM):
    """`id` defaults to the type. It comes at least `gap_minutes` after those that `after` names.

    `minutes` overrides the workplace's duration. `booked` is a slot that it has and should keep.
    One that is `cancelled` is not scheduled, but rules may still name it and its patient.
    """

    type: Annotated[Id, Name("type")]
    id: Id
    after: Many[Id] = ()
    gap_minutes: Gap = 0
    minutes: Duration | None = None
    booked: Slot | None = None
    cancelled: bool = False

    @model_validator(mode="before")
    @classmethod
    def _named_by_type(cls, given: Any) -> Any:
        given = {"type": given} if isinstance(given, str) else given
        if isinstance(given, dict) and given.get("id") is None:
            return {**given, "id": given.get("type") or "?"}
        return given

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        if self.gap_minutes and not self.after and not self.cancelled:
            problem = f"the gap of {self.gap_minutes} minutes has no effect without `after`"
            yield Fault(problem, "Name the appointment that it follows.", ("gap_minutes",))


def _keep_appointments(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class Patient(Data):
    """Refusing a patient costs their `priority`; one who is `required` cannot be refused.

    One who has chosen to `opt_out` takes no part in exchanges between agents.
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    priority: Annotated[float, Field(gt=0, le=10**6)] = 1
    required: bool = False
    opt_out: bool = False
    arrives: Earliest | None = None
    due: Deadline | None = None
    available: Many[Window] | None = None
    appointments: Annotated[
        tuple[Appointment, ...], BeforeValidator(_keep_appointments), Field(min_length=1)
    ]


class Booking(Data):
    """A row of a schedule, or a pin. With no `workplace` the appointment is refused.

    `end` and `reason` are for the reader, and are ignored on reading.
    """

    patient: Id
    appointment: Id
    workplace: Id | None = None
    start: Moment | None = None
    end: Moment | None = None
    reason: str | None = None

    @model_validator(mode="after")
    def _placed_or_not(self) -> Self:
        if (self.workplace is None) != (self.start is None):
            raise ValueError("Give both `workplace` and `start`, or for a refusal neither")
        return self


class ClinicData(Data):
    """The keys of an appointments file. `Clinic` describes them, and says which `rules` exist."""

    name: str = "Clinic"
    start: Date | None = None
    days: Annotated[int, Field(ge=1, le=3660)]
    timezone: Zone | None = None
    holidays: Many[Date] = ()
    step_minutes: Minutes = 15
    now: Now | None = None
    objective: Literal["refusals", "completion", "makespan"] = "refusals"
    workplaces: Annotated[tuple[Workplace, ...], Field(min_length=1)]
    units: tuple[DiagnosticUnit, ...] = ()
    patients: tuple[Patient, ...] = ()
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Booking, ...] = ()
