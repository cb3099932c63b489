"""A ward as data: its shifts, tasks and staff, and the rows of its schedule."""

from __future__ import annotations

from collections.abc import Iterator
from typing import Annotated, Literal, Self

from pydantic import BeforeValidator, Field, field_validator, model_validator

from wardplan.models import (
    Amount,
    Clock,
    Data,
    Date,
    DayLabel,
    Ends,
    Fault,
    Hours,
    Id,
    InHours,
    InMinutes,
    Many,
    Name,
    Now,
    RuleData,
    Setting,
    Terms,
    Zone,
    plain,
)

# Words that stand for a kind of day wherever shifts are selected.
OFF, WORK, ANY = "off", "work", "any"
_LONGEST_BREAK_HOURS = 2


class Shift(Data):
    """An end at or before the start is on the next day. `hours`, if given, is what it counts as."""

    id: Annotated[Id, Name("shift")]
    name: str = ""
    start: Clock | None = None
    end: Annotated[Clock, Ends(hours="hours")] | None = None
    break_minutes: Annotated[Amount, InMinutes(hours_up_to=2)] = 0
    hours: Annotated[Hours, InHours(most=96)] | None = None
    tags: Many[Id] = ()

    @field_validator("id")
    @classmethod
    def _fits_a_cell(cls, name: str) -> str:
        if name in (OFF, WORK, ANY, "-") or "+" in name or ":" in name:
            raise ValueError("A shift's id has no + or :, and is not off, work, any or -")
        return name

    @field_validator("tags")
    @classmethod
    def _no_reserved_tag(cls, tags: tuple[str, ...]) -> tuple[str, ...]:
        if {OFF, WORK, ANY} & set(tags):
            raise ValueError("off, work and any have a meaning already; choose another tag")
        return tags

    @model_validator(mode="after")
    def _has_a_length(self) -> Self:
        if (self.start is None) != (self.end is None) or (self.start, self.hours) == (None, None):
            raise ValueError("Give both `start` and `end`, or else `hours`")
        if self.hours is not None and self.break_minutes:
            raise ValueError("`hours` is what counts, so take the break off it")
        if self.start and self.break_minutes >= self.clock_span()[1] - self.clock_span()[0]:
            raise ValueError("The break is as long as the shift; it is given in minutes")
        return self

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        if plain(self.id) in (OFF, "dayoff"):
            problem = f"{self.id!r} is a shift, so a day with it counts as worked"
            yield Fault(problem, "Remove it: a day with no shift is a day off.", ("id",))
        if self.start is None or not self.hours:
            return
        first, last = self.clock_span()
        length = (last - first) / 60
        if not length - _LONGEST_BREAK_HOURS <= self.hours <= length + 0.01:
            problem = (
                f"{self.id} counts as {self.hours:g} hours, but {self.start:%H:%M} to "
                f"{self.end:%H:%M} is {length:.3g}, and rest and overlaps follow those times"
            )
            fix = "Check the times and `hours`."
            if self.hours > 24:
                fix = "A shift ends within 24 hours: end it there, and lengthen the rest after it."
            yield Fault(problem, fix, ("hours",))

    def clock_span(self) -> tuple[int, int]:
        """Start and end in minutes on the clock face, from midnight of the shift's own day."""
        start, end = (t.hour * 60 + t.minute if t else 0 for t in (self.start, self.end))
        return start, end if end > start else end + 1440


class Person(Data):
    id: Id
    name: str = ""
    tags: Many[Id] = ()
    hours_per_week: Annotated[float, Field(ge=0, le=168)] | None = None
    town: Id | None = None

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        hours, path = self.hours_per_week or 0, ("hours_per_week",)
        if 0 < hours <= 2:
            fix = "Give hours, such as 37.5, and not a share of full time."
            yield Fault(f"{self.id}'s week is read as {hours:g} hours", fix, path)
        elif hours >= 100:
            fix = "Give the hours of one week, and not a percentage or a month's."
            yield Fault(f"{self.id}'s week is read as {hours:g} hours", fix, path)


class Task(Data):
    """A role within a shift, and the `people` who are qualified for it (by default all)."""

    id: Annotated[Id, Field(pattern=r"^[^+:]+$")]
    name: str = ""
    people: Terms | None = None


class DoubleShift(Data):
    """Shifts that `people` (by default all) may work on the same day."""

    shifts: Annotated[Many[Id], Field(min_length=2, max_length=3)]
    people: Terms | None = None


class Assignment(Data):
    """One person on one shift: a row of a schedule. As a pin, `shift` may also be "off"."""

    person: Id
    day: DayLabel
    shift: Id
    task: Id | None = None


class PreferencePoints(Data):
    """What each grade is worth. `normalise` scales a person's points by their workload limits."""

    dark_green: int = 100
    light_green: int = 10
    blue: int = 0
    yellow: int = -10
    red: int = -10_000
    normalise: bool = False


Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
    BeforeValidator(lambda name: str(name).strip().lower()[:3]),
]


class WardData(Data):
    """Without a `start`, days are numbered from 0, a Monday.

    `history` gives each person's last days before the start, oldest first. A repair changes
    nothing before `now`, and sets it.
    """

    name: str = "Ward"
    start: Date | None = None
    days: Annotated[int, Field(ge=1, le=3660)]
    timezone: Zone | None = None
    now: Now | None = None
    weekend: Annotated[Many[Weekday], Field(min_length=1, max_length=3)] = ("sat", "sun")
    holidays: Many[Date] = ()
    shifts: Annotated[tuple[Shift, ...], Field(min_length=1)]
    tasks: tuple[Task, ...] = ()
    double_shifts: tuple[DoubleShift, ...] = ()
    staff: Annotated[tuple[Person, ...], Field(min_length=1)]
    history: dict[Id, Many[Id]] = Field(default_factory=dict)
    preference_points: PreferencePoints = Field(default_factory=PreferencePoints)
    rules: tuple[RuleData, ...] = ()
    pins: tuple[Assignment, ...] = ()
