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
    """A type of appointment that a workplace can give.

    Attributes:
        type: The type's name, such as "ct". Patients ask for appointments by it.
        minutes: How long such an appointment takes at this workplace.
        change_minutes: The least time between any two appointments of this type here.
    """

    type: Annotated[Id, Name("type", defines=True)]
    minutes: Duration
    change_minutes: Annotated[Amount, InMinutes(hours_up_to=1)] = 0


class Workplace(Data):
    """A room or machine that takes one appointment at a time.

    Attributes:
        id: What rules and schedules call it.
        name: A longer name, for readers.
        tags: Labels by which a rule can select several workplaces at once.
        offers: The types of appointment that it gives, with their durations.
        open: Its opening hours; by default it is always open.
        closed: Periods that are taken out of the opening hours, such as for maintenance.

    Example:
        Workplace(id="CT", offers=[Offer(type="ct", minutes=30)])
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    offers: Annotated[Many[Offer], Field(min_length=1)]
    open: Many[Window] | None = None
    closed: Many[Period] = ()


class DiagnosticUnit(Data):
    """A group of workplaces that share staff and daily limits.

    Attributes:
        id: The unit's name, which appears in the names of its rules.
        workplaces: The ids or tags of its workplaces.
        staff: How many appointments it can run at once; by default there is no limit.
        daily_caps: For each type of appointment, the most that may start in the unit on one day.
    """

    id: Id
    workplaces: Many[Id]
    staff: Amount | None = None
    daily_caps: dict[Id, Amount] = Field(default_factory=dict)


class Slot(Data):
    """Where and when an appointment takes place.

    Attributes:
        workplace: The workplace's id.
        start: When the appointment starts.
    """

    workplace: Id
    start: Moment


# Its type may stand for an appointment, and is its id by default.
_SHORT_FORM: Any = {"type": ["object", "string"], "required": ["type"]}


class Appointment(Data, json_schema_extra=_SHORT_FORM):
    """One appointment that a patient needs. A type's name alone, such as "ct", may stand for it.

    Attributes:
        type: The type of appointment, which some workplace must offer.
        id: Its name among this patient's appointments; by default the type.
        after: The ids of the patient's appointments that must end before it starts.
        gap_minutes: The least time between the end of those and its start.
        minutes: Its duration, if that differs from the one that the workplace offers.
        booked: A slot that it has already. Moving it from there has a cost.
        cancelled: If true it is not scheduled, but rules may still name it and its patient.

    Example:
        Appointment(type="ct", after="bloods", gap_minutes=60)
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
        """Notes on a gap that has no effect. The `setting` plays no part here."""
        if self.gap_minutes and not self.after and not self.cancelled:
            problem = f"the gap of {self.gap_minutes} minutes has no effect without `after`"
            yield Fault(problem, "Name the appointment that it follows.", ("gap_minutes",))


def _keep_appointments(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


class Patient(Data):
    """Someone who needs one or more appointments, and gets all of them or none.

    Attributes:
        id: What rules and schedules call the patient.
        name: A longer name, for readers.
        tags: Labels by which a rule can select several patients at once.
        priority: What it costs to refuse the patient.
        required: If true, the patient cannot be refused.
        opt_out: If true, the patient takes no part in the exchanges of the method `mpaex`.
        arrives: The earliest that an appointment may start. Waiting is counted from then.
        due: The latest that an appointment may end. A date alone means the end of that day.
        available: The windows in which the patient can come; by default any time.
        appointments: What the patient needs.

    Example:
        Patient(id="Ann", priority=3, appointments=["bloods", "ct"])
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
    """A row of a schedule, or a pin: where and when one appointment is, or that it is refused.

    Attributes:
        patient: The patient's id.
        appointment: The id of one of that patient's appointments.
        workplace: The workplace's id, or None if the appointment is refused.
        start: When it starts, or None if it is refused.
        end: When it ends. This is for the reader, and is ignored when a schedule is read.
        reason: Why it was refused. This too is only for the reader.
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
