"""Turns a need for hours of rest into patterns of duties, day by day as the clocks run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator

from wardplan import HOURS, Pattern
from wardplan.models import Day
from wardplan.models.roster.vocabulary import RosterVocabulary

_OFF = frozenset([0])
# A shift that starts within its day ends before the third midnight.
_LONGEST_REACH = 2


def short_rests(
    roster: RosterVocabulary,
    needed: int,
    after: frozenset[int],
    before: frozenset[int],
    days: Iterable[Day],
) -> Iterator[Pattern]:
    """Each way that one duty, then days off, then another on one of `days` leaves too little."""
    duties = roster.duties
    alike: dict[object, list[tuple[Day, Day]]] = {}
    for later in days:
        for apart in range(1, needed // 1440 + _LONGEST_REACH + 1):
            first = roster.calendar.at(later.index - apart)
            distance = duties.minutes_between(first, later)
            key = apart, distance, duties.times(first), duties.times(later)
            alike.setdefault(key, []).append((first, later))

    for pairs in alike.values():
        first, later = pairs[0]
        apart, distance = later.index - first.index, duties.minutes_between(first, later)
        starts = frozenset(first.index for first, _ in pairs)
        ending: dict[int, set[int]] = {}
        starting: dict[int, set[int]] = {}
        for value, (_, end) in duties.spans(first).items():
            if value in after:
                ending.setdefault(end, set()).add(value)
        for value, (start, _) in duties.spans(later).items():
            if value in before:
                starting.setdefault(distance + start, set()).add(value)
        for end, earlier_values in ending.items():
            for start, later_values in starting.items():
                if (rest := start - end) < needed:
                    steps = [earlier_values, *[_OFF] * (apart - 1), later_values]
                    says = _in_words(rest, needed)
                    yield Pattern(
                        steps, amount=needed - rest, starts=starts, anchor=apart, says=says
                    )


def _in_words(rest: int, needed: int) -> str:
    found = (
        HOURS.show(rest) if rest >= 0 else f"starts {HOURS.show(-rest)} before the last shift ends"
    )
    return f"{found}, needs {HOURS.show(needed)}" if needed else found
