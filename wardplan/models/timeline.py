"""Local dates and times as elapsed minutes from the start of a period, and back."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable, Iterator, Sequence
from typing import Annotated, Any, Self
from zoneinfo import ZoneInfo

from pydantic import BeforeValidator, model_validator

from wardplan.core.errors import Fault, InputError
from wardplan.models.calendar import Calendar, Day
from wardplan.models.clocks import Bare, BareMoment, Ends, SmallHours, Stated, StatedMoment
from wardplan.models.data import Clock, Data, Terms, parse_clock, parse_date
from wardplan.models.marks import InPeriod, Setting

Span = tuple[int, int]
"""A half-open stretch of minutes: `(start, end)`."""
_MOMENT = re.compile(r"(.{8,}?)[ T](\d{1,2}(?:[:.]\d\d|\s?[apAP]\.?[mM]).*?)(Z|[+-]\d\d:\d\d)?")
_LOCAL, _OFFSET = "local time", "time with a UTC offset"


def parse_moment(value: Any) -> Any:
    """A local date and time, a date alone, or for a period with no dates a number of minutes."""
    if isinstance(value, dt.date | int):
        return value
    text = str(value).strip()
    if text.isdigit():
        return int(text)
    match = _MOMENT.fullmatch(text)
    if not match:
        return parse_date(text)
    offset = dt.time.fromisoformat(f"00:00{match[3]}").tzinfo if match[3] else None
    day, clock = parse_date(match[1]), parse_clock(match[2])
    kind: type[dt.datetime] = dt.datetime
    if isinstance(clock, Stated | Bare) and 1 <= clock.hour <= 6:  # type: ignore[union-attr]
        kind = StatedMoment if isinstance(clock, Stated) else BareMoment
    moment = kind.combine(day, clock, offset)
    return moment + dt.timedelta(days=match[2].startswith("24"))


Moment = Annotated[dt.datetime | dt.date | int, BeforeValidator(parse_moment), SmallHours()]
"""The field type for a local date and time, a date, or in a period with no dates a minute."""
Now = Annotated[Moment, InPeriod(after="nothing is left to plan")]
"""A `Moment` for the present, which gets a note if it is after the period."""
Earliest = Annotated[Moment, InPeriod(after="this cannot be planned")]
"""A `Moment` for an earliest start, which gets a note if it is after the period."""
Deadline = Annotated[Moment, InPeriod(before="it cannot be met")]
"""A `Moment` for a deadline, which gets a note if it is before the period."""


class Window(Data):
    """Hours that recur on some days, such as a room's opening hours.

    Attributes:
        days: The days on which it opens; by default all. See `Calendar.select`.
        start: The time at which it opens; by default midnight.
        end: The time at which it closes. One that is not after `start` is on the next day.
    """

    days: Terms | None = None
    start: Clock = dt.time()
    end: Annotated[Clock, Ends()] = dt.time()


class Period(Data):
    """One stretch of time.

    Attributes:
        start: When it begins.
        end: When it ends; by default never. A date alone means the end of that day.
    """

    start: Moment
    end: Moment | None = None

    @model_validator(mode="after")
    def _forwards(self) -> Self:
        # Times of different forms can be compared only in a zone, which `Timeline.period` has.
        if _form(self.start) == _form(self.end) and self.end < self.start:  # type: ignore[operator]
            raise ValueError("It ends before it starts. Swap them")
        return self

    def doubts(self, setting: Setting) -> Iterator[Fault]:
        return setting.timeline.idle(self) if setting.timeline else iter(())


def _form(moment: object) -> str:
    if isinstance(moment, dt.datetime):
        return _OFFSET if moment.tzinfo else _LOCAL
    return type(moment).__name__


class Timeline:
    """Converts local dates and times to elapsed minutes from the start of a period, and back.

    Args:
        calendar: The period's days. Minute 0 is the midnight at which the first begins.
        zone: The IANA time zone, so that clock changes count. With None there are none.

    Attributes:
        length: The number of minutes in the period.
    """

    def __init__(self, calendar: Calendar, zone: str | None) -> None:
        self.calendar = calendar
        self._zone = ZoneInfo(zone) if zone else dt.UTC
        self._origin = self._absolute(dt.datetime.combine(calendar.start, dt.time()))
        self.length = self.day_span(calendar.days[-1])[1]

    def _absolute(self, moment: dt.datetime) -> dt.datetime:
        return (moment if moment.tzinfo else moment.replace(tzinfo=self._zone)).astimezone(dt.UTC)

    def _on(self, day: dt.date, clock: dt.time = dt.time(), later: int = 0) -> int:
        return self._since(dt.datetime.combine(day + dt.timedelta(later), clock))

    def _since(self, moment: dt.datetime) -> int:
        return (self._absolute(moment) - self._origin) // dt.timedelta(minutes=1)

    def minute(self, moment: Any, *path: str | int, end: bool = False) -> int:
        """The minutes from the start of the period to a moment. A bad one raises InputError.

        Args:
            moment: A date and time, a date, or in a period with no dates a number of minutes.
            *path: The keys at which a fault is reported.
            end: Whether a date alone means the end of that day, instead of its start.
        """
        try:
            moment = parse_moment(moment)
        except ValueError as error:
            raise InputError(Fault(f"{moment!r} is not a time", f"{error}.", path)) from None
        if isinstance(moment, int) == self.calendar.dated:
            dated = "Write a date and time, as in 2027-03-01 09:30."
            fix = (
                dated if self.calendar.dated else "With no `start` date, times are minutes from 0."
            )
            raise InputError(Fault(f"{moment} is not a time here", fix, path))
        if isinstance(moment, int):
            return moment
        return (
            self._since(moment) if isinstance(moment, dt.datetime) else self._on(moment, later=end)
        )

    def label(self, minute: int) -> dt.datetime | int:
        """The local time at `minute`, or the number itself if the period has no dates.

        In the hour that a clock change repeats, the time carries its UTC offset.
        """
        if not self.calendar.dated:
            return minute
        local = (self._origin + dt.timedelta(minutes=minute)).astimezone(self._zone)
        if (offset := local.utcoffset()) != local.replace(fold=1 - local.fold).utcoffset():
            return local.replace(tzinfo=dt.timezone(offset or dt.timedelta()))
        return local.replace(tzinfo=None)

    def day_span(self, day: Day) -> Span:
        """The minutes at which `day` starts and ends."""
        return self._on(day.date), self._on(day.date, later=1)

    def period(self, period: Period) -> Span:
        """The start and end of `period` in minutes. With no end, it lasts as long as the plan."""
        end = self.length if period.end is None else self.minute(period.end, "end", end=True)
        start = self.minute(period.start, "start")
        if end < start and {_form(period.start), _form(period.end)} == {_OFFSET, _LOCAL}:
            raise InputError(Fault("it ends before it starts", "Swap them.", ("end",)))
        return start, end

    def idle(self, period: Period) -> Iterator[Fault]:
        """A note if `period` covers no minute that is being planned."""
        start, end = self.period(period)
        if start >= self.length or end <= 0:
            problem = f"the time from {self.show(period.start)} lies outside the period"
            yield self.outside(problem, "it has no effect").under("start")
        elif end <= start:
            problem = f"from {self.show(period.start)} to {self.show(period.end)} is no time at all"
            yield Fault(problem, "Give a later end. A date alone means the whole day.", ("end",))

    def outside(self, problem: str, effect: str) -> Fault:
        """A note that says "`problem`, so `effect`", and gives the period's dates."""
        days = self.calendar.days
        fix = f"Check the date: the period runs from {days[0].id} to {days[-1].id}."
        return Fault(f"{problem}, so {effect}", fix)

    def show(self, moment: object) -> str:
        """`moment` as text, in the form that a file would give it."""
        return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, dt.datetime) else str(moment)

    def spans(
        self, windows: Sequence[Window] | None, *, opening_on: Day | None = None
    ) -> list[Span]:
        """The minutes that some windows cover, as spans that are in order and merged.

        Args:
            windows: The windows. None stands for the whole period.
            opening_on: If given, only the windows that open on this day count.
        """
        if windows is None:
            return [(0, self.length)]
        merged: list[Span] = []
        for start, end in sorted(
            (self._on(day.date, w.start), self._on(day.date, w.end, later=w.end <= w.start))
            for w in windows
            for day in self.calendar.select(w.days, past=1)
            if opening_on in (None, day)
        ):
            if merged and start <= merged[-1][1]:
                merged[-1] = merged[-1][0], max(end, merged[-1][1])
            else:
                merged.append((start, end))
        return without(merged, [(-(10**9), 0)])


def without(spans: Iterable[Span], gaps: Iterable[Span]) -> list[Span]:
    """What is left of the `spans` once the `gaps` are cut out of them."""
    left = list(spans)
    for low, high in gaps:
        pieces = (piece for a, b in left for piece in ((a, min(b, low)), (max(a, high), b)))
        left = [(a, b) for a, b in pieces if a < b] if low < high else left
    return left
