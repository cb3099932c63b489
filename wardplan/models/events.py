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
Key = TypeVar("Key")


class Events(Data):
    """What has changed. All that began before `now` stays as it is."""

    now: Now | None = None
    events: tuple[Any, ...] = ()


def now_in_minutes(events: Events, timeline: Timeline, *, minutes_in_a_number: int = 1) -> int:
    """In a period with no dates `now` is a number, of minutes or of days."""
    if events.now is None:
        return 0
    return timeline.minute(events.now, "now") * (
        minutes_in_a_number if isinstance(events.now, int) else 1
    )


def really_begun(now: int, planned: Iterable[tuple[Key, Span, Sequence[Hashable]]]) -> set[Key]:
    """What was to start before now, unless an overrun still held something that it needs."""
    begun, free_from = set(), dict[Hashable, int]()
    for key, (start, end), needs in sorted(planned, key=lambda item: item[1]):
        waits = start >= now or any(free_from.get(need, start) > start for need in needs)
        # What comes after something that waits has to wait too.
        free_from |= dict.fromkeys(needs, now if waits else end)
        if not waits:
            begun.add(key)
    return begun


def id_taken(name: str) -> InputError:
    return InputError(Fault(f"the id {name!r} is taken", "Choose another.", ("id",)))


def too_late_to_cancel() -> InputError:
    return InputError(Fault("it has begun, so it cannot be cancelled", "Check `now`."))


class Loss(Data):
    """Something is away: by default from now, and for good."""

    start: Moment | None = None
    end: Moment | None = None

    def period(self, timeline: Timeline, now: int) -> Period:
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
    """A problem after events, with the old schedule in its terms.

    The `fresh` variables had no value, so giving them one changes nothing.
    """

    problem: Problem[Any]
    previous: Values
    fresh: frozenset[Var] = frozenset()
