"""One period's roster as the next one's history."""

from __future__ import annotations

import datetime as dt
import warnings
from collections.abc import Sequence

from wardplan import InputError, InputWarning
from wardplan.models import DayLabel, Fault
from wardplan.models.roster.data import OFF, Assignment
from wardplan.models.roster.duties import Stint, label
from wardplan.models.roster.vocabulary import RosterVocabulary

# Rows leave out days off, so a schedule may seem to end this long before it does.
_MOST_QUIET_DAYS = 3


def history_from(
    roster: RosterVocabulary, rows: Sequence[Assignment], days: Sequence[DayLabel]
) -> dict[str, tuple[str, ...]]:
    """Those who have left are passed over, and newcomers have been off."""
    rows = [row for row in rows if row.person]
    labels = [*(row.day for row in rows), *days]
    if any(isinstance(day, dt.date) != roster.calendar.dated for day in labels):
        raise InputError(Fault("only one of the two periods has dates", "Give both a `start`."))
    start = roster.calendar.start.toordinal()
    numbers = [day if isinstance(day, int) else day.toordinal() for day in labels]
    start = start if roster.calendar.dated else 1 + max(numbers, default=0)
    before = [(n - start, row) for n, row in zip(numbers, rows, strict=False) if n < start]
    quiet = start - 1 - max(numbers, default=0)
    if not before or quiet > (0 if days else _MOST_QUIET_DAYS):
        problem = f"it does not reach up to {roster.days[0]}, when this period starts"
        raise InputError(Fault(problem, "Give the schedule of the period just before."))
    if quiet > 0:
        message = f"The history has nothing for its last {quiet} day(s), so everyone was off."
        warnings.warn(message, InputWarning, stacklevel=2)
    listed = set(numbers)
    if days and (gaps := set(range(min(listed), start)) - listed):
        first = roster.calendar.at(min(gaps) - start) if roster.calendar.dated else min(gaps)
        message = f"The history has no column for {len(gaps)} day(s), the first being {first}."
        warnings.warn(f"{message} Everyone was off then.", InputWarning, stacklevel=2)
    worked: dict[tuple[str, int], list[Stint]] = {}
    for day, row in before:
        if row.shift != OFF:
            worked.setdefault((row.person, day), []).append((row.shift, row.task))
    staff = roster.directory.by_id.keys()
    if staff.isdisjoint(row.person for row in rows):
        problem = f"nobody in it is on the staff: it has {rows[0].person!r}"
        fix = f"Give each person's id, such as {roster.people[0].id!r}, or their whole name."
        raise InputError(Fault(problem, fix))
    if gone := sorted({name for name, _ in worked} - staff):
        message = f"The history has people who are not on the staff now: {', '.join(gone)}."
        if absent := sorted(staff - {row.person for row in rows}):
            message += f" It has no shift for {', '.join(absent)}, who count as having been off."
        warnings.warn(message, InputWarning, stacklevel=2)
    past = range(min(day for day, _ in before), 0)
    return {p.id: tuple(label(worked.get((p.id, day), ())) for day in past) for p in roster.people}
