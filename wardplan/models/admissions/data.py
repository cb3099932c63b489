"""A hospital's beds, theatres, staff and waiting list, as data."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from wardplan.models import (
    Amount,
    Data,
    Date,
    DayLabel,
    Id,
    InMinutes,
    Many,
    Minutes,
    Name,
    RuleData,
    Terms,
    Weight,
)

Days = Annotated[int, Field(ge=1, le=366)]
Series = Annotated[Many[Amount], Field(min_length=1)]


def _each_once(names: tuple[str, ...]) -> tuple[str, ...]:
    if len(set(names)) < len(names):
        raise ValueError("Give each name once")
    return names


Names = Annotated[Many[Id], Field(min_length=1), AfterValidator(_each_once)]


class Named(Data):
    """Something that rules can select.

    Attributes:
        id: What rules and schedules call it.
        tags: Labels by which a rule can select several at once.
    """

    id: Id
    tags: Many[Id] = ()


class Room(Named):
    """A room on a ward.

    Attributes:
        id: The room's name.
        tags: Labels by which a rule can select several at once.
        beds: How many people it holds.
        closed: The days on which it is closed. Only its `occupants` may stay in it then, and
            those whose admission is already past.
    """

    beds: Amount
    closed: Terms = ()


class Resource(Named):
    """A theatre or a surgeon.

    Attributes:
        id: The theatre's or surgeon's name.
        tags: Labels by which a rule can select several at once.
        minutes: The operating time on each day. A list shorter than the period repeats.
    """

    minutes: Annotated[Series, InMinutes(hours_up_to=24, most=1440)]


class Duty(Data):
    """A shift that a nurse works on some days.

    Attributes:
        days: The days, such as "mon..fri".
        shift: One of the hospital's `shifts`.
        max_load: The workload that the nurse can carry on that shift at no cost.
    """

    days: Terms
    shift: Id
    max_load: Amount


class Nurse(Named):
    """A nurse, whose roster is already settled.

    Attributes:
        id: The nurse's name.
        tags: Labels by which a rule can select several at once.
        skill: The nurse's level, which is compared with the `skill` that each person needs.
        duties: The shifts that the nurse works.
    """

    skill: Amount = 0
    duties: tuple[Duty, ...] = ()


class Person(Named):
    """Someone who needs a bed.

    Attributes:
        id: The person's name.
        tags: Labels by which a rule can select several at once.
        gender: Any text. People of different genders never share a room.
        age_group: One of the hospital's `age_groups`.
        stay_days: The length of the stay.
        workload: The work that they give a nurse on each shift of the stay. If the list is
            shorter than the stay, its last day repeats.
        skill: The level of nurse that they need on each shift, given in the same way.
    """

    id: Annotated[Id, Name("id")]
    tags: Many[Annotated[Id, Name("tag")]] = ()
    gender: Id
    age_group: Id
    stay_days: Days
    workload: Series = (1,)
    skill: Series = (0,)


class Occupant(Person):
    """A `Person` who is in a bed when the period starts.

    Attributes:
        room: The id of their room.
    """

    room: Id


class Patient(Person):
    """A `Person` on the waiting list, who is operated on on the day of admission.

    Attributes:
        surgeon: The id of their surgeon.
        minutes: The length of the operation.
        release: The first day on which they can be admitted; by default the period's first.
        due: The day by which they must be admitted. Without it they may be left for later.
        not_rooms: The ids or tags of rooms that they cannot use.
    """

    surgeon: Id
    minutes: Annotated[Minutes, InMinutes(hours_up_to=8, most=1440)]
    release: DayLabel | None = None
    due: DayLabel | None = None
    not_rooms: Terms = ()


class Weights(Data):
    """The weight of each of the competition's eight costs.

    Attributes:
        age_mix: For each step between the oldest and youngest age group in a room, each day.
        skill: For each level by which a nurse falls short of a person's need, each shift.
        continuity: For each different nurse that a person sees.
        workload: For each unit of a nurse's load above `max_load`.
        open_theatre: For each day on which a theatre is used.
        transfer: For each theatre beyond the first that a surgeon uses on a day.
        delay: For each day that a patient waits after their `release`.
        unscheduled: For each patient who is not admitted.
    """

    age_mix: Weight = 1
    skill: Weight = 5
    continuity: Weight = 1
    workload: Weight = 1
    open_theatre: Weight = 30
    transfer: Weight = 5
    delay: Weight = 10
    unscheduled: Weight = 300


class Placement(Data):
    """A row of a schedule, or a pin: a patient's admission, or a nurse's room for a shift.

    An admission has `patient`, `day`, `room` and `theatre`; a `patient` alone is not admitted.
    A nurse's row has `nurse`, `day`, `shift` and `room`.

    Attributes:
        patient: The patient's id.
        nurse: The nurse's id.
        day: The day of the admission or of the shift: a date, or without a `start` a number.
        shift: The shift on which the nurse has the room.
        room: The id of the room that the patient stays in, or that the nurse looks after.
        theatre: The id of the theatre for the patient's operation.

    Example:
        Placement(patient="P1", day="2027-03-02", room="Bay", theatre="T1")
    """

    patient: Id | None = None
    nurse: Id | None = None
    day: DayLabel | None = None
    shift: Id | None = None
    room: Id | None = None
    theatre: Id | None = None

    @model_validator(mode="after")
    def _one_kind(self) -> Self:
        given = {key for key, value in vars(self).items() if value is not None} - {"keep"}
        if given != {"nurse", "day", "shift", "room"} and not (
            self.patient and given.isdisjoint({"nurse", "shift"})
        ):
            raise ValueError(
                "Give a patient with their day, room and theatre; or a nurse, day, shift and room"
            )
        return self


class HospitalData(Data):
    """The keys of an admissions file. `Hospital` describes them, and says which `rules` exist."""

    name: str = "Admissions"
    start: Date | None = None
    days: Days
    now: DayLabel | None = None
    shifts: Annotated[Names, Name("shift")] = ("early", "late", "night")
    age_groups: Annotated[Names, Name("age group")] = ("child", "adult", "elderly")
    weights: Weights = Weights()
    rooms: Annotated[tuple[Room, ...], Field(min_length=1)]
    theatres: Annotated[tuple[Resource, ...], Field(min_length=1)]
    surgeons: tuple[Resource, ...]
    nurses: tuple[Nurse, ...]
    occupants: tuple[Occupant, ...] = ()
    patients: tuple[Patient, ...]
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Placement, ...] = ()
