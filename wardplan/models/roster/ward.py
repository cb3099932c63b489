"""A ward as data: what a roster file holds."""

from __future__ import annotations

from typing import Annotated, Literal

from pydantic import BeforeValidator, Field

from wardplan.models import Data, Date, Id, Many, Now, Zone
from wardplan.models.roster.catalogue import CatalogueRule
from wardplan.models.roster.parts import (
    Assignment,
    DoubleShift,
    Person,
    PreferencePoints,
    Shift,
    Task,
)

Weekday = Annotated[
    Literal["mon", "tue", "wed", "thu", "fri", "sat", "sun"],
    BeforeValidator(lambda name: str(name).strip().lower()[:3]),
]


class Ward(Data):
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
    rules: tuple[CatalogueRule, ...] = ()
    pins: tuple[Assignment, ...] = ()
