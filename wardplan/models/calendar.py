"""The days of a planning period, and the words that select them."""

from __future__ import annotations

import datetime as dt
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cache
from typing import Annotated, Any

from pydantic import BeforeValidator

from wardplan.core.errors import Fault, InputError, suggest
from wardplan.core.places import show_value
from wardplan.models.data import parse_date
from wardplan.models.selection import Selection, combine, words

WEEKDAYS = ("mon", "tue", "wed", "thu", "fri", "sat", "sun")
"""The days of the week as files name them, Monday first."""
_LONG_NAMES = ("monday", "tuesday", "wednesday", "thursday", "friday", "saturday", "sunday")
_KINDS = ("weekdays", "weekends", "holidays")
# A period with no dates starts on a Monday; this one stands in for it.
_A_MONDAY = dt.date(2001, 1, 1)


def _day_label(value: Any) -> Any:
    value = getattr(value, "id", value)
    return int(value) if str(value).strip().lstrip("-").isdigit() else parse_date(value)


DayLabel = Annotated[int | dt.date, BeforeValidator(_day_label)]
"""The field type for a day: a date, or in a period with no dates a number from 0."""


@dataclass(frozen=True, order=True)
class Day:
    """One day of a `Calendar`. Days sort by time.

    Attributes:
        index: Its offset from the start of the period, which is negative in the history.
        id: How files name it: its date, or its index if the period has no dates.
        date: Its date. A period with no dates is given some, starting on a Monday.
        weekday: "mon" to "sun".
        is_weekend: Whether it is one of the calendar's weekend days.
        is_holiday: Whether it is one of the calendar's holidays.
    """

    index: int
    id: dt.date | int
    date: dt.date
    weekday: str
    is_weekend: bool
    is_holiday: bool

    def __hash__(self) -> int:
        return self.index

    def __str__(self) -> str:
        return show_value(self.id) if isinstance(self.id, dt.date) else f"day {self.id}"


class Calendar:
    """The days of a planning period, and the words that select them.

    Args:
        start: The first date. With None the days are numbered from 0, and day 0 is a Monday.
        length: The number of days.
        weekend: The weekdays that count as the weekend.
        holidays: The dates of public holidays.

    Attributes:
        days: The days of the period, in order.
        dated: Whether the period has real dates.
    """

    def __init__(
        self,
        start: dt.date | None,
        length: int,
        weekend: Iterable[str] = ("sat", "sun"),
        holidays: Iterable[dt.date] = (),
    ) -> None:
        self.dated = start is not None
        self.start = start or _A_MONDAY
        self.weekend, self.holidays = frozenset(weekend), frozenset(holidays)
        self.days = tuple(map(self._make, range(length)))
        self._selected: dict[tuple[tuple[str, ...], int], tuple[Day, ...]] = {}

    def _make(self, index: int) -> Day:
        date = self.start + dt.timedelta(index)
        weekday = WEEKDAYS[date.weekday()]
        label = date if self.dated else index
        return Day(index, label, date, weekday, weekday in self.weekend, date in self.holidays)

    def at(self, index: int) -> Day:
        """The day that is `index` days from the start, whether or not it is in the period."""
        return self.days[index] if 0 <= index < len(self.days) else self._make(index)

    def day(self, day: Any, *path: str | int, past: int = 0) -> Day:
        """Look up one day, or raise InputError if it is outside the period.

        Args:
            day: A `Day`, a date or an index; the last two may be text.
            *path: The keys at which a fault is reported.
            past: How many days before the period are accepted too.
        """
        index = day.index if isinstance(day, Day) else day
        if not hasattr(index, "__index__"):
            index = self._index(str(day), path)
        if not -past <= index < len(self.days):
            raise self._outside(day if isinstance(day, str) else self.at(index).id, path)
        return self.at(int(index))

    def _outside(self, day: object, path: tuple[str | int, ...]) -> InputError:
        fix = f"It runs from {self.days[0].id} to {self.days[-1].id}."
        return InputError(Fault(f"the day {day} is outside the period", fix, path))

    def _index(self, text: str, path: tuple[str | int, ...]) -> int:
        try:
            return (parse_date(text) - self.start).days if self.dated else int(text)
        except ValueError as error:
            fix = f"{error}." if self.dated else "With no `start` date, days are numbers from 0."
            if text.isalpha():
                fix = suggest(text, (*WEEKDAYS, *_KINDS))
            raise InputError(Fault(f"{text!r} is not a day", fix, path)) from None

    def select(self, selection: Selection, *, past: int = 0) -> tuple[Day, ...]:
        """The days that a selection names, in order.

        Args:
            selection: A date or index, a weekday, a range such as `mon..fri` or
                `2027-03-01..2027-03-07`, "weekdays", "weekends" or "holidays"; or a list of these,
                in which "not X" takes X away. None is every day.
            past: How many days before the period may be selected too.

        Example:
            ```python
            calendar.select(["weekdays", "not holidays"])
            ```
        """
        if isinstance(selection, int | range | list):
            items = [selection] if isinstance(selection, int) else selection
            selection = [self.day(item) if isinstance(item, int) else item for item in items]
        terms = ("all",) if selection is None else words(selection)
        if (terms, past) not in self._selected:
            span = range(-past, len(self.days))
            chosen = combine(terms, lambda term: self._find(term, span), span)
            self._selected[terms, past] = tuple(map(self.at, sorted(chosen)))
        return self._selected[terms, past]

    def _find(self, term: str, span: range) -> Iterable[int]:
        word = _weekday_names().get(term.lower(), term.lower())
        if word in (*WEEKDAYS, *_KINDS, "all"):
            return [i for i in span if word in _words_for(self.at(i))]
        ends = [end.strip()[:3] for end in word.split("..")]
        if len(ends) == 2 and set(ends) <= set(WEEKDAYS):
            first, last = map(WEEKDAYS.index, ends)
            return [
                i for i in span if (self.at(i).date.weekday() - first) % 7 <= (last - first) % 7
            ]
        if ".." in term:
            first, last = (self._index(end.strip(), ("days",)) for end in term.split("..", 1))
            if first > last:
                raise InputError(Fault(f"{term!r} runs backwards", "Swap its ends.", ("days",)))
            if last < 0 or first >= span.stop:
                raise self._outside(term, ("days",))
            return range(max(first, span.start), min(last + 1, span.stop))
        return [self.day(term, "days").index]

    def doubts(self) -> Iterator[Fault]:
        """A note if no holiday is in the period, unless they look like a list for the year."""
        if not self.dated or not self.holidays or any(day.is_holiday for day in self.days):
            return
        first, last = self.days[0].date, self.days[-1].date
        if sum(first.year <= day.year <= last.year for day in self.holidays) < 3:
            problem = f"no holiday is in the period; the first is {min(self.holidays)}"
            fix = f"Check the dates: the period runs from {first} to {last}."
            yield Fault(problem, fix, ("holidays",))

    def weekends(self, past: int = 0) -> list[tuple[Day, ...]]:
        """Each run of weekend days in the period and the `past` days before it.

        A weekend is cut short where those days begin or end.
        """
        runs: list[list[Day]] = []
        for day in self.select("weekends", past=past):
            if runs and runs[-1][-1].index == day.index - 1:
                runs[-1].append(day)
            else:
                runs.append([day])
        return [tuple(run) for run in runs]

    def spans(self, per: str, window_days: int | None = None) -> Sequence[range]:
        """The whole weeks, months or rolling windows that touch the period, as ranges of indices.

        A range may reach outside the period. Weeks start on Monday.

        Args:
            per: "week" or "month". Anything else gives the period itself.
            window_days: The length of a rolling window. If it is given, `per` is ignored.
        """
        length = len(self.days)
        if window_days:
            return [range(i, i + window_days) for i in range(1 - window_days, length)]
        if per == "week":
            return [range(i, i + 7) for i in range(-self.start.weekday(), length, 7)]
        if per == "month":
            firsts = [i for i in range(-31, length + 32) if self.at(i).date.day == 1]
            months = map(range, firsts, firsts[1:])
            return [month for month in months if month.stop > 0 and month.start < length]
        return [range(length)]


@cache
def _weekday_names() -> dict[str, str]:
    singular = {kind[:-1]: kind for kind in _KINDS}
    return {**dict(zip(_LONG_NAMES, WEEKDAYS, strict=True)), **singular}


def _words_for(day: Day) -> tuple[str, ...]:
    kind = "weekends" if day.is_weekend else "weekdays"
    return ("all", day.weekday, kind, "holidays" if day.is_holiday else kind)


# The calendar of a problem that has no days.
NO_DAYS = Calendar(None, 1)
