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
    """A type of shift, such as Early or Night. Give `start` and `end`, or `hours`, or all three.

    Attributes:
        id: Its short name in rules and schedules, such as "E".
        name: Its name in reports.
        start: The local time at which it starts. The shift belongs to the day on which it starts.
        end: The local time at which it ends. An end at or before `start` is on the next day.
        break_minutes: Unpaid minutes, which are taken off its length.
        hours: What it counts as in worked hours, if not its length. Rest follows the clock times.
        tags: Names for groups of shifts, such as "day", that rules can select.
    """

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
        """Notes on an id that looks like a day off, and on `hours` at odds with the times.

        The `setting` is not used.
        """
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
        """The start and end in clock minutes from midnight: 22:00 to 07:00 is (1320, 1860)."""
        start, end = (t.hour * 60 + t.minute if t else 0 for t in (self.start, self.end))
        return start, end if end > start else end + 1440


class Person(Data):
    """A member of the staff.

    Attributes:
        id: Their name in rules and schedules.
        name: Their full name, for reports.
        tags: Groups that they belong to, such as "senior", which rules can select.
        hours_per_week: Their contract hours, which `ContractHours` and `FairShare` read.
        town: Where they live, if the ward is part of a transport problem.
    """

    id: Id
    name: str = ""
    tags: Many[Id] = ()
    hours_per_week: Annotated[float, Field(ge=0, le=168)] | None = None
    town: Id | None = None

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        """Notes on `hours_per_week` that seem to be in another unit. The `setting` is not used."""
        hours, path = self.hours_per_week or 0, ("hours_per_week",)
        if 0 < hours <= 2:
            fix = "Give hours, such as 37.5, and not a share of full time."
            yield Fault(f"{self.id}'s week is read as {hours:g} hours", fix, path)
        elif hours >= 100:
            fix = "Give the hours of one week, and not a percentage or a month's."
            yield Fault(f"{self.id}'s week is read as {hours:g} hours", fix, path)


class Task(Data):
    """A role within a shift, such as nurse in charge. If a ward has tasks, every shift has one.

    Attributes:
        id: Its name in rules and schedules.
        name: Its name in reports.
        people: The ids or tags of those who are qualified for it; by default everyone.
    """

    id: Annotated[Id, Field(pattern=r"^[^+:]+$")]
    name: str = ""
    people: Terms | None = None


class DoubleShift(Data):
    """Shifts that may be worked on the same day. Otherwise it is one shift a day.

    Attributes:
        shifts: The ids of two or three shifts that do not overlap.
        people: The ids or tags of those who may work them together; by default everyone.
    """

    shifts: Annotated[Many[Id], Field(min_length=2, max_length=3)]
    people: Terms | None = None


class Assignment(Data):
    """One person on one shift: a row of a schedule, or a pin. A day with no row is off.

    Attributes:
        person: The person's id.
        day: The date on which the shift starts, or the day's number in a ward without dates.
        shift: The shift's id. A pin may also say "off", or a double such as "E+L".
        task: The task's id, if the ward has tasks.
    """

    person: Id
    day: DayLabel
    shift: Id
    task: Id | None = None


class PreferencePoints(Data):
    """What each grade of `Preference` is worth: positive if the shift is wanted.

    Attributes:
        dark_green: "I ask for this shift."
        light_green: "I would like it."
        blue: "I can work it."
        yellow: "I would rather not."
        red: "I refuse." The points count only where the preference is given a weight.
        normalise: Whether to scale each person's points by the ward's mean workload over their own,
            so that a part-timer's wish counts for more.
    """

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
    """The keys of a roster file. `Ward` describes them, and narrows `rules` to the catalogue."""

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
