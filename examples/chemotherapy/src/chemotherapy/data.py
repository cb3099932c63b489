"""What the files hold: the unit, the rows of a schedule, and the events."""

from typing import Annotated, Literal, Self, get_args

from pydantic import model_validator

from wardplan.models import Amount, Clock, Data, Date, Events, Id, InMinutes, Minutes, Name

Step = Literal["blood", "consult", "prepare", "infuse"]
STEPS: tuple[Step, ...] = get_args(Step)


class Patient(Data):
    """Someone to treat today.

    Attributes:
        id: The patient's name in schedules and rules.
        arrives: The earliest time for the blood test.
        doctor: Who holds the consultation.
        blood, consult, prepare, infuse: How long each step takes, in minutes.
    """

    id: Id
    arrives: Clock
    doctor: Annotated[Id, Name("doctor")]
    blood: Minutes = 10
    consult: Minutes = 20
    prepare: Minutes = 20
    infuse: Annotated[Minutes, InMinutes(hours_up_to=8)]


class Unit(Data):
    """One day in the unit.

    Attributes:
        date: The day.
        opens, last_start: The earliest and the latest time at which a step may start.
        phlebotomists, pharmacists, chairs, nurses: How many there are of each.
        lab_minutes: The wait for the result of a blood test.
        patients: Who is to be treated.
    """

    date: Date
    opens: Clock
    last_start: Clock
    phlebotomists: Amount = 1
    pharmacists: Amount = 1
    chairs: Amount
    nurses: Amount
    lab_minutes: Amount = 30
    patients: tuple[Patient, ...]

    @model_validator(mode="after")
    def _opens_first(self) -> Self:
        if self.last_start < self.opens:
            raise ValueError("`last_start` is before `opens`. Use the 24-hour clock")
        return self


class Booking(Data):
    """A row of a schedule: this `step` of this `patient` begins at `start`."""

    patient: Id
    step: Step
    start: Clock


class Late(Data):
    """An event: the `patient` has not come yet, and now `arrives` at another time."""

    event: Literal["late"] = "late"
    patient: Id
    arrives: Clock


class UnitEvents(Events):
    """An events file: `now`, and the `events` that are known by then."""

    events: tuple[Late, ...] = ()
