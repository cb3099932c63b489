"""Doubts about clock times: `2:00` is read as 02:00, and a ward may mean 14:00."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterator
from dataclasses import dataclass
from typing import Any

from wardplan.core.errors import Fault
from wardplan.models.marks import Mark, Setting

_HOUR, _NOON, _DAY = 60, 720, 1440
_FIX = "Use the 24-hour clock, or add am or pm."
_NOON_FIX = "12 am is midnight. Write 12:00 for noon, or 00:00 for midnight."
# A night or a call that starts in the afternoon can last this long.
_LONGEST_NIGHT = 16 * _HOUR


class Stated:
    """A time that was written with am or pm, which leaves no doubt unless it is 12 am."""


class Bare:
    """A time that was written as on a 12-hour clock, with one digit for the hour and no am."""


class StatedTime(dt.time, Stated):
    """A clock time such as 2am."""


class BareTime(dt.time, Bare):
    """A clock time such as 2:00."""


class StatedMoment(dt.datetime, Stated):
    """A date with a time such as 2am."""


class BareMoment(dt.datetime, Bare):
    """A date with a time such as 2:00."""


def clock_span(start: dt.time, end: dt.time) -> tuple[int, int]:
    """Minutes from the first midnight. An end at or before the start is on the next day."""
    first, last = (clock.hour * _HOUR + clock.minute for clock in (start, end))
    return first, last if last > first else last + _DAY


def _is_twelve_am(clock: dt.time) -> bool:
    """Whether it was written like `12:00 am`, which is midnight but is often meant as noon."""
    return isinstance(clock, Stated) and clock.hour == 0


def _other_half(clock: dt.time | dt.datetime) -> str:
    return f"{(clock.hour + 12) % 24:02}:{clock.minute:02}"


@dataclass(frozen=True)
class Ends(Mark):
    """The clock time that ends what the field `start` begins.

    For a shift, `hours` names the field that may give its length, and so confirm the times.
    """

    start: str = "start"
    hours: str = ""

    def doubts(self, value: dt.time, row: Any, setting: Setting) -> Iterator[Fault]:
        if (start := getattr(row, self.start)) is None:
            return
        first, last = clock_span(start, value)
        hours = getattr(row, self.hours) if self.hours else None
        # A stated length tells whether the end is twelve hours out, but not whether both are.
        confirmed = hours is not None and not 10 <= abs(hours - (last - first) / _HOUR) <= 14
        read = f"{start:%H:%M} to {value:%H:%M} is read as {(last - first) / _HOUR:.3g} hours"
        if not confirmed and _is_twelve_am(value) and _HOUR <= first < _NOON:
            yield Fault(f"{read}, though an end at {_other_half(value)} may be meant", _NOON_FIX)
        elif not confirmed and _is_twelve_am(start) and _NOON + _HOUR <= last < _DAY:
            problem = f"{read}, though a start at {_other_half(start)} may be meant"
            yield Fault(problem, _NOON_FIX, (self.start,))
        elif not confirmed and not isinstance(value, Stated) and self._odd_end(value, first, last):
            yield Fault(f"{read}, though an end at {_other_half(value)} may be meant", _FIX)
        elif not isinstance(start, Stated) and _HOUR <= first < (5 + isinstance(start, Bare)) * 60:
            problem = f"{read} from the night, though a start at {_other_half(start)} may be meant"
            yield Fault(problem, _FIX, (self.start,))

    def _odd_end(self, end: dt.time, first: int, last: int) -> bool:
        length, bare = last - first, isinstance(end, Bare)
        if not 1 <= end.hour <= 12:
            return False
        if last < _DAY:
            # 7:00 to 7:30 is a long day, but an hour is an ordinary window.
            short = length <= 2 * _HOUR if self.hours else bare and length <= _HOUR
            return short and end.hour < 12
        if length == _DAY:
            return bare or not self.hours
        return end.hour == 12 or first < _NOON + _HOUR or length > _LONGEST_NIGHT


@dataclass(frozen=True)
class SmallHours(Mark):
    """A date and time. Early hours are in doubt if written bare, or if nothing is open then."""

    def doubts(self, value: Any, row: Any, setting: Setting) -> Iterator[Fault]:
        if not isinstance(value, dt.datetime) or value.tzinfo or isinstance(value, Stated):
            return
        if isinstance(value, Bare):
            doubtful = 1 <= value.hour <= 6
        else:
            minute, spans = value.hour * _HOUR + value.minute, setting.daily_spans
            doubtful = 1 <= value.hour <= 5 and bool(spans)
            doubtful = doubtful and not any((minute - a) % _DAY <= b - a for a, b in spans)
        if doubtful:
            problem = f"{value:%Y-%m-%d %H:%M} is in the night"
            yield Fault(f"{problem}, though {_other_half(value)} may be meant", _FIX)
