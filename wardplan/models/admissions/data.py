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
    id: Id
    tags: Many[Id] = ()


class Room(Named):
    """On the days that it is `closed`, only those who were in it already may stay."""

    beds: Amount
    closed: Terms = ()


class Resource(Named):
    """A theatre or a surgeon. `minutes` are for each day, and start again when they run out."""

    minutes: Annotated[Series, InMinutes(hours_up_to=24, most=1440)]


class Duty(Data):
    days: Terms
    shift: Id
    max_load: Amount


class Nurse(Named):
    skill: Amount = 0
    duties: tuple[Duty, ...] = ()


class Person(Named):
    """`workload` and `skill` are for each shift of the stay. The last day's hold for any more."""

    id: Annotated[Id, Name("id")]
    tags: Many[Annotated[Id, Name("tag")]] = ()
    gender: Id
    age_group: Id
    stay_days: Days
    workload: Series = (1,)
    skill: Series = (0,)


class Occupant(Person):
    room: Id


class Patient(Person):
    """One with a `due` day must be admitted by then. The others may be left for a later period."""

    surgeon: Id
    minutes: Annotated[Minutes, InMinutes(hours_up_to=8, most=1440)]
    release: DayLabel | None = None
    due: DayLabel | None = None
    not_rooms: Terms = ()


class Weights(Data):
    age_mix: Weight = 1
    skill: Weight = 5
    continuity: Weight = 1
    workload: Weight = 1
    open_theatre: Weight = 30
    transfer: Weight = 5
    delay: Weight = 10
    unscheduled: Weight = 300


class Placement(Data):
    """A row of a schedule, or a pin: a patient's admission, or a nurse's room for a shift."""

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
