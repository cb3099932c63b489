"""The base of all validated data, and the field types that problems share."""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator
from datetime import date, datetime, time
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar
from zoneinfo import ZoneInfo, available_timezones

from pydantic import (
    AfterValidator,
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    PlainSerializer,
    model_validator,
)

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.models.clocks import BareTime, StatedTime
from wardplan.models.marks import Setting
from wardplan.models.validation import validate

T = TypeVar("T")


if TYPE_CHECKING:
    from pydantic._internal._model_construction import ModelMetaclass
else:
    ModelMetaclass = type(BaseModel)


class _FaultsOnCall(ModelMetaclass):
    """Makes data built in Python fail as data read from a file does."""

    def __call__(self, **fields: Any) -> Any:
        return validate(self, fields)  # type: ignore[arg-type]


class Data(BaseModel, metaclass=_FaultsOnCall):
    """The base class of a problem's data: a pydantic model that is immutable and refuses unknown
    keys.

    Bad values raise `InputError`, whether they come from a file or from Python. A field that is
    given as None takes its default.

    Example:
        ```python
        class Chair(Data):
            id: Id
            tags: Terms = ()
            opens: Clock
        ```
    """

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        coerce_numbers_to_str=True,
        str_strip_whitespace=True,
        allow_inf_nan=False,
        defer_build=True,
    )

    @model_validator(mode="before")
    @classmethod
    def _blank_means_default(cls, given: Any) -> Any:
        if isinstance(given, dict) and None in given.values():
            fields = cls.model_fields
            return {k: v for k, v in given.items() if v is not None or k not in fields}
        return given

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        """Notes on values that are valid but may not be what was meant. Override it to add some.

        Args:
            setting: What the values are judged against, such as the period.

        Returns:
            Faults whose paths start at this object.
        """
        return iter(())


def _several(value: Any) -> Any:
    """One item may stand for a list of one, and a person or shift for its id."""
    items = value if isinstance(value, list | tuple | set | frozenset | range) else [value]
    return tuple(getattr(item, "id", item) for item in items)


_CLOCK = re.compile(r"(\d{1,2})(?:[:.](\d\d)(?::00)?)?\s*(?:([ap])\.?m\.?)?", re.IGNORECASE)


def parse_clock(value: Any) -> Any:
    """`value`, such as "07:30", "7.30" or "7 pm", as a time. Raises ValueError if it is not one."""
    if isinstance(value, time):
        return value
    match = _CLOCK.fullmatch(str(value).strip())
    if match and (match[2] or match[3]):
        hour, minute = int(match[1]), int(match[2] or 0)
        if match[3] and 1 <= hour <= 12:
            hour = hour % 12 + (12 if match[3].lower() == "p" else 0)
        if minute < 60 and (hour < 24 or (hour, minute) == (24, 0)):
            # How it was written tells whether the other half of the day may be meant.
            kind = StatedTime if match[3] else BareTime if len(match[1]) == 1 else time
            return kind(hour % 24, minute)
    raise ValueError("Write a clock time such as 07:30 or 19:00")


_MONTHS = ("jan", "feb", "mar", "apr", "may", "jun", "jul", "aug", "sep", "oct", "nov", "dec")
_WEEKDAY = r"(?:(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*,?\s+)?"
_DAY, _MONTH = r"(?P<day>\d{1,2})(?:st|nd|rd|th|\.)?", r"(?P<month>[a-z]{3})[a-z]*\.?"
_WORDED_DATES = [
    re.compile(rf"{_WEEKDAY}{first}[\s-]{second},?[\s-](?P<year>\d{{4}}|\d\d)", re.IGNORECASE)
    for first, second in ((_DAY, _MONTH), (_MONTH, _DAY))
]
NUMERIC_DATE = re.compile(r"(?<![\d/-])(?<!\d\.)(\d\d?)[-/.](\d\d?)[-/.](\d{4}|\d\d)(?![\d/-])")
DATE_ORDERS = "day-first", "month-first"


def parse_date(value: Any) -> Any:
    """`value` as a date. Raises ValueError if it is not one.

    The year must come first or the month be in words, since 01/03/2027 could be either of two days.
    """
    text = str(value).strip()
    worded = filter(None, (form.fullmatch(text) for form in _WORDED_DATES))
    if match := re.fullmatch(r"(\d{4})[-/.](\d{1,2})[-/.](\d{1,2})(?:[ T]00:00(?::00)?)?", text):
        year, month, day = map(int, match.groups())
    elif (match := next(worded, None)) and match["month"].lower() in _MONTHS:
        year = int(match["year"]) + 2000 * (len(match["year"]) == 2)
        month, day = _MONTHS.index(match["month"].lower()) + 1, int(match["day"])
    elif NUMERIC_DATE.fullmatch(text):
        raise ValueError(
            "Such a date could be day-first or month-first. Say which with the setting "
            "`date_order` or with --date-order, or write it year first, as in 2027-03-01"
        )
    else:
        raise ValueError("Write the date year first, as in 2027-03-01")
    if not 1900 <= year < 3000:
        raise ValueError("The year must be from 1900 to 2999")
    try:
        return date(year, month, day)
    except ValueError:
        raise ValueError("The calendar has no such day; the order is year-month-day") from None


def _zone(name: str) -> str:
    try:
        ZoneInfo(name)
    except (KeyError, ValueError, OSError):
        known = sorted(available_timezones())
        raise ValueError(
            f"Use an IANA zone such as Europe/London. {suggest(name, known)}"
        ) from None
    return name


Many = Annotated[tuple[T, ...], BeforeValidator(_several)]
"""The field type for a list, as in `Many[Id]`. One item may stand for a list of one."""
Id = Annotated[str, Field(min_length=1)]
"""The field type for an id: text that is not empty."""
Terms = Many[Annotated[Id, BeforeValidator(str)]]
"""The field type for a selection: one or several ids, tags or other words."""
Amount = Annotated[int, Field(ge=0, le=10**6)]
"""The field type for a whole number from 0 to a million."""
Minutes = Annotated[int, Field(ge=1, le=10**6)]
"""The field type for a duration in whole minutes, at least 1."""
Hours = Annotated[float, Field(ge=0, le=10**6)]
"""The field type for a number of hours, 0 or more, which may have a fraction."""
Weight = Annotated[float, Field(ge=0, le=10**9)]
"""The field type for a soft rule's weight, 0 or more."""
Date = Annotated[date, BeforeValidator(parse_date)]
"""The field type for a date; see `parse_date`."""
Clock = Annotated[time, BeforeValidator(parse_clock), PlainSerializer(lambda t: f"{t:%H:%M}")]
"""The field type for a time of day; see `parse_clock`."""
Zone = Annotated[str, AfterValidator(_zone)]
"""The field type for an IANA time zone, such as "Europe/London"."""


def minutes(hours: float) -> int:
    """`hours` as the nearest whole number of minutes."""
    return round(hours * 60)


def elapsed_minutes(moment: datetime, zone: str | None) -> int:
    """A local time as minutes on a clock that never changes, so differences are elapsed time.

    Args:
        moment: The local date and time.
        zone: Its IANA time zone. With None there are no clock changes.
    """
    offset = moment.replace(tzinfo=ZoneInfo(zone)).utcoffset() if zone else None
    local = moment.toordinal() * 1440 + moment.hour * 60 + moment.minute
    return local - (int(offset.total_seconds()) // 60 if offset else 0)


def unknown(what: str, given: object, known: Iterable[object], *path: str | int) -> InputError:
    """The error to raise for a name that is not defined. It suggests the closest one.

    Args:
        what: The kind of thing, such as "room".
        given: The name that was given.
        known: The names that exist.
        *path: The keys at which the fault is reported.
    """
    return InputError(Fault(f"there is no {what} {str(given)!r}", suggest(given, known), path))


class RuleData(Data):
    """The base class of a catalogue's rules: those that a file can state as data.

    A subclass adds its own fields, and a method `constraints(problem)` that yields constraints.

    Attributes:
        name: The rule's name in ward language.
        weight: The cost for each unit of violation. Without one the rule is hard.
        level: A soft rule's priority level; 1 is the most important.
        informs: Set on a class whose rules change the meaning of the `derived` rules.
        derived: Set on a class whose rules must be applied again when one that `informs` is added.
    """

    informs: ClassVar[bool] = False
    derived: ClassVar[bool] = False

    name: Id
    weight: Weight | None = None
    level: Annotated[int, Field(ge=1)] = 1

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        if self.weight == 0:
            fix = "For a hard rule, leave the weight blank."
            yield Fault("with a weight of 0 the rule has no effect", fix, ("weight",))


def check_limits(low: float | None, high: float | None, names: str = "min or max") -> None:
    """For a validator: raise ValueError unless there is a limit, and the limits are in order.

    Args:
        low: The lower limit, or None.
        high: The upper limit, or None.
        names: What the message calls the two fields.
    """
    if low is None and high is None:
        raise ValueError(f"Give {names}, or both")
    if low is not None and high is not None and low > high:
        raise ValueError(f"The least, {low:g}, is above the most, {high:g}. Swap them")
