"""What the events of every problem have in common."""

from __future__ import annotations

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from wardplan.core.base import Values
from wardplan.core.errors import Fault, InputError
from wardplan.core.variables import Var
from wardplan.models.data import Data
from wardplan.models.notes import note
from wardplan.models.timeline import Moment, Now, Period, Span, Timeline

if TYPE_CHECKING:
    from wardplan.models.problem import Problem


BEGUN = "Already begun"
"""The name of the rule with which a repair holds what has already begun."""
Key = TypeVar("Key")


class Events(Data):
    """The base class of an events file's schema. A subclass narrows the type of `events`.

    Attributes:
        now: The present moment. Whatever began before it stays as it is.
        events: What has happened.
    """

    now: Now | None = None
    events: tuple[Any, ...] = ()


def now_in_minutes(events: Events, timeline: Timeline, *, minutes_in_a_number: int = 1) -> int:
    """The events' `now` in minutes from the start of the period, or 0 if they have none.

    Args:
        events: The events.
        timeline: The period's timeline.
        minutes_in_a_number: In a period with no dates `now` is a number. Give 1 if it counts
            minutes, and 1440 if it counts days.
    """
    if events.now is None:
        return 0
    return timeline.minute(events.now, "now") * (
        minutes_in_a_number if isinstance(events.now, int) else 1
    )


def really_begun(now: int, planned: Iterable[tuple[Key, Span, Sequence[Hashable]]]) -> set[Key]:
    """Find what has begun: what was to start before now, unless an overrun has kept it waiting.

    Args:
        now: The present minute.
        planned: For each activity: a key, its start and end, and the resources that it needs.

    Returns:
        The keys of the activities that have begun.
    """
    begun, free_from = set(), dict[Hashable, int]()
    for key, (start, end), needs in sorted(planned, key=lambda item: item[1]):
        waits = start >= now or any(free_from.get(need, start) > start for need in needs)
        # What comes after something that waits has to wait too.
        free_from |= dict.fromkeys(needs, now if waits else end)
        if not waits:
            begun.add(key)
    return begun


def id_taken(name: str) -> InputError:
    """The error to raise when an event adds something whose id, `name`, is already in use."""
    return InputError(Fault(f"the id {name!r} is taken", "Choose another.", ("id",)))


def too_late_to_cancel() -> InputError:
    """The error to raise when an event cancels something that has begun."""
    return InputError(Fault("it has begun, so it cannot be cancelled", "Check `now`."))


class Loss(Data):
    """The base class of events that make something unavailable, such as a closed room.

    Attributes:
        start: When the loss begins; by default now.
        end: When it ends; by default never.
    """

    start: Moment | None = None
    end: Moment | None = None

    def period(self, timeline: Timeline, now: int) -> Period:
        """The time of the loss on `timeline`, given the minute `now`. Notes one with no effect."""
        period = Period(
            start=timeline.label(now) if self.start is None else self.start, end=self.end
        )
        for fault in timeline.idle(period):
            note(fault)
        if self.end is not None and 0 < timeline.period(period)[1] <= now:
            note(Fault("it was over before `now`", "Check both times.", ("end",)))
        return period


@dataclass(frozen=True)
class Disturbance:
    """A problem after events, with the old schedule in its terms. `Problem.disturb` gives one.

    Attributes:
        problem: The changed problem.
        previous: The old schedule, as a value for each of that problem's variables.
        fresh: The variables that had no value before, so that giving them one is no change.
    """

    problem: Problem[Any]
    previous: Values
    fresh: frozenset[Var] = frozenset()
