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
    """What `doubts` methods judge a value against.

    Attributes:
        timeline: The problem's period, if it has one.
        abstract_time: Whether a minute is only a unit, as in a job shop, so any length is likely.
        daily_spans: Every stretch from one clock time to another in the data, in minutes from
            midnight.
    """

    timeline: Timeline | None = None
    abstract_time: bool = False
    daily_spans: set[tuple[int, int]] = field(default_factory=set)


class Mark(ABC):
    """The base class of annotations that give notes on a field's values, and never refuse one.

    A mark on a list holds for each item, and on a mapping for each key.

    Example:
        ```python
        class Treatment(Data):
            minutes: Annotated[Minutes, InMinutes(hours_up_to=4)]
        ```
    """

    @abstractmethod
    def doubts(self, value: Any, row: Any, setting: Setting) -> Iterator[Fault]:
        """Notes on one `value` of the object `row`, given `setting`. The caller adds their path."""


@dataclass(frozen=True)
class Name:
    """Marks a field of free text that is matched with other names, so should be spelt like them.

    Attributes:
        kind: What it names, such as "ward". Fields of the same kind are compared.
        defines: Whether this field introduces the name. If so, a name that no other field of the
            kind has gets a note.
    """

    kind: str
    defines: bool = False


@dataclass(frozen=True)
class InMinutes(Mark):
    """Marks a field of minutes, so that a value which looks like another unit gets a note.

    Attributes:
        hours_up_to: A value from 1 to this may have been meant as hours.
        most: A value above this is unlikely.
    """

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
    """Marks a field of hours, so that a value which looks like minutes gets a note.

    Attributes:
        most: A value above this may have been meant as minutes.
    """

    most: float

    def doubts(self, value: float, row: Any, setting: Setting) -> Iterator[Fault]:
        if value > self.most:
            problem = f"{value:g} is read as hours, though {value / 60:.3g} may be meant"
            yield Fault(problem, "Give hours here, not minutes.")


@dataclass(frozen=True)
class InPeriod(Mark):
    """Marks a moment that gets a note if it lies outside the period.

    Attributes:
        before: What follows if it is before the period, such as "it cannot be met". If this is
            empty, there is no note.
        after: Likewise, what follows if it is after the period.
    """

    before: str = ""
    after: str = ""

    def doubts(self, value: Any, row: Any, setting: Setting) -> Iterator[Fault]:
        if (timeline := setting.timeline) is None:
            return
        if self.before and timeline.minute(value, end=True) <= 0:
            yield timeline.outside(f"{timeline.show(value)} is before the period", self.before)
        elif self.after and timeline.minute(value) >= timeline.length:
            yield timeline.outside(f"{timeline.show(value)} is after the period", self.after)
