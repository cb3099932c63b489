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

# A half-open stretch of minutes.
Span = tuple[int, int]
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
Now = Annotated[Moment, InPeriod(after="nothing is left to plan")]
Earliest = Annotated[Moment, InPeriod(after="this cannot be planned")]
Deadline = Annotated[Moment, InPeriod(before="it cannot be met")]


class Window(Data):
    """From `start` to `end` on each of `days`. By default every day, and all of it."""

    days: Terms | None = None
    start: Clock = dt.time()
    end: Annotated[Clock, Ends()] = dt.time()


class Period(Data):
    """One stretch of time; without an `end` it lasts for good."""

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
        """A date alone means its start, or with `end` its end."""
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
        """The local time. In the hour that a clock change repeats, it carries its UTC offset."""
        if not self.calendar.dated:
            return minute
        local = (self._origin + dt.timedelta(minutes=minute)).astimezone(self._zone)
        if (offset := local.utcoffset()) != local.replace(fold=1 - local.fold).utcoffset():
            return local.replace(tzinfo=dt.timezone(offset or dt.timedelta()))
        return local.replace(tzinfo=None)

    def day_span(self, day: Day) -> Span:
        return self._on(day.date), self._on(day.date, later=1)

    def period(self, period: Period) -> Span:
        end = self.length if period.end is None else self.minute(period.end, "end", end=True)
        start = self.minute(period.start, "start")
        if end < start and {_form(period.start), _form(period.end)} == {_OFFSET, _LOCAL}:
            raise InputError(Fault("it ends before it starts", "Swap them.", ("end",)))
        return start, end

    def idle(self, period: Period) -> Iterator[Fault]:
        """A note if the stretch of time covers no minute that is planned."""
        start, end = self.period(period)
        if start >= self.length or end <= 0:
            problem = f"the time from {self.show(period.start)} lies outside the period"
            yield self.outside(problem, "it has no effect").under("start")
        elif end <= start:
            problem = f"from {self.show(period.start)} to {self.show(period.end)} is no time at all"
            yield Fault(problem, "Give a later end. A date alone means the whole day.", ("end",))

    def outside(self, problem: str, effect: str) -> Fault:
        """A note about a time outside the period, which says when the period is."""
        days = self.calendar.days
        fix = f"Check the date: the period runs from {days[0].id} to {days[-1].id}."
        return Fault(f"{problem}, so {effect}", fix)

    def show(self, moment: object) -> str:
        """A moment as a file would give it."""
        return f"{moment:%Y-%m-%d %H:%M}" if isinstance(moment, dt.datetime) else str(moment)

    def spans(
        self, windows: Sequence[Window] | None, *, opening_on: Day | None = None
    ) -> list[Span]:
        """The time that the windows cover, in order and merged; for None, all of it."""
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
    left = list(spans)
    for low, high in gaps:
        pieces = (piece for a, b in left for piece in ((a, min(b, low)), (max(a, high), b)))
        left = [(a, b) for a, b in pieces if a < b] if low < high else left
    return left
