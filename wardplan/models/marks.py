"""Marks for the fields of a schema, from which notes follow: `Annotated[Id, Name("ward")]`.

A mark on a list holds for each item, and on a mapping for each key. None of them refuses a value.
"""

from __future__ import annotations

from abc import ABC, abstractmethod
from collections.abc import Iterator
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from wardplan.core.errors import Fault

if TYPE_CHECKING:
    from wardplan.models.timeline import Timeline


@dataclass
class Setting:
    """What a value is judged against.

    `daily_spans` has every stretch from one clock time to another in the data, in minutes from
    midnight. With `abstract_time`, a minute is only a unit, as in a job shop.
    """

    timeline: Timeline | None = None
    abstract_time: bool = False
    daily_spans: set[tuple[int, int]] = field(default_factory=set)


class Mark(ABC):
    """Finds doubts about the values of one field."""

    @abstractmethod
    def doubts(self, value: Any, row: Any, setting: Setting) -> Iterator[Fault]:
        """Doubts about one value of `row`. Their path is filled in by the caller."""


@dataclass(frozen=True)
class Name:
    """Free text that is matched with the other names of its `kind`, so should be spelt like them.

    A name that a field `defines` gets a note if no other field of the kind has it.
    """

    kind: str
    defines: bool = False


@dataclass(frozen=True)
class InMinutes(Mark):
    """Minutes. A value from 1 to `hours_up_to` may be hours, and one above `most` is unlikely."""

    hours_up_to: int
    most: int | None = None

    def doubts(self, value: int, row: Any, setting: Setting) -> Iterator[Fault]:
        if setting.abstract_time:
            return
        if 0 < value <= self.hours_up_to:
            problem = f"{value} is read as minutes, though {value * 60} may be meant"
            yield Fault(problem, "Give minutes here, not hours.")
        elif self.most is not None and value > self.most:
            yield Fault(f"{value} minutes is {value / 60:.0f} hours", "Check that it is minutes.")


@dataclass(frozen=True)
class InHours(Mark):
    """Hours. A value above `most` may be minutes."""

    most: float

    def doubts(self, value: float, row: Any, setting: Setting) -> Iterator[Fault]:
        if value > self.most:
            problem = f"{value:g} is read as hours, though {value / 60:.3g} may be meant"
            yield Fault(problem, "Give hours here, not minutes.")


@dataclass(frozen=True)
class InPeriod(Mark):
    """A moment that makes no sense `before` the period, or `after` it. Each says what follows."""

    before: str = ""
    after: str = ""

    def doubts(self, value: Any, row: Any, setting: Setting) -> Iterator[Fault]:
        if (timeline := setting.timeline) is None:
            return
        if self.before and timeline.minute(value, end=True) <= 0:
            yield timeline.outside(f"{timeline.show(value)} is before the period", self.before)
        elif self.after and timeline.minute(value) >= timeline.length:
            yield timeline.outside(f"{timeline.show(value)} is after the period", self.after)
