"""Without a `now`, the days before the first event are probably over, and are best left alone."""

from __future__ import annotations

from collections.abc import Iterator
from datetime import time
from typing import Any

from wardplan.core.base import Clause, Values
from wardplan.core.logic import as_condition
from wardplan.models.calendar import Day
from wardplan.models.problem import Problem
from wardplan.models.timeline import parse_moment

# The keys by which an event says when it begins.
_DAY_KEYS = "first_day", "day", "release"
_MOMENT_KEYS = "start", "arrives"


def first_day(problem: Problem[Any], values: Values, events: Any) -> Day | None:
    """The day of the first event, if there is no `now` and earlier days remain to be spared."""
    if events.now is not None or not events.events:
        return None
    first = min(_day_of(problem, values, vars(event)) for event in events.events)
    days = problem.calendar.days
    return days[min(first, len(days) - 1)] if first > 0 else None


def _day_of(problem: Problem[Any], values: Values, fields: dict[str, Any]) -> int:
    """An event's own day; else that of the booking that it names; else the first of the period."""
    calendar = problem.calendar
    if isinstance(fields.get("days"), tuple):
        return min((day.index for day in calendar.select(fields["days"])), default=0)
    for key in (key for key in _DAY_KEYS if fields.get(key) is not None):
        return calendar.day(str(fields[key])).index
    for key in (key for key in _MOMENT_KEYS if not isinstance(fields.get(key), time | None)):
        moment = parse_moment(fields[key])
        is_minutes = isinstance(moment, int)
        return int(
            moment // 1440 if is_minutes else moment.toordinal() - calendar.start.toordinal()
        )
    named = [
        var
        for var in problem.model.decisions
        if var.where
        and any(fields.get(key) is not None for key in var.where)
        and all(key in fields and fields[key] in (None, x) for key, x in var.where.items())
    ]
    for day in calendar.days if named else ():
        following = calendar.at(day.index + 1)
        if any(as_condition(problem.before(var, following)).value(values) for var in named):
            return day.index
    return 0


def left_alone(problem: Problem[Any], previous: Values, day: Day) -> Iterator[Clause]:
    """What lay before that day stays, and nothing is moved or added there."""
    says = f"lies before the first event, on {day}"
    for var in problem.model.decisions:
        if (earlier := problem.before(var, day)) is not False:
            earlier = as_condition(earlier)
            if earlier.value(previous):
                yield var.is_in([var.value(previous)]).at(**var.where, says=says)
            elif problem.model.scope(earlier).tolist() == [var.index]:
                yield (~earlier).at(**var.where, says=says)
