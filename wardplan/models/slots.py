"""One variable that says where and when something happens, or that it does not."""

from __future__ import annotations

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

from wardplan.core.arithmetic import maximum, total
from wardplan.core.base import Condition, Expr
from wardplan.core.errors import ModelError
from wardplan.core.intervals import Interval
from wardplan.core.logic import any_of, as_condition
from wardplan.core.model import Model
from wardplan.core.variables import Var
from wardplan.models.timeline import Span

REFUSED = 0
"""The value of a slot variable that means "not booked"."""
NEVER = 10**9
"""A minute later than any period."""
_MOST_SLOTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Option:
    """One place at which something can be booked, and the slot variable's values for it.

    Attributes:
        place: The place, such as a room.
        minutes: How long the booking takes there.
        origin: The earliest start, in minutes.
        step: The minutes between one possible start and the next.
        values: The variable's values that stand for `origin`, `origin + step`, and so on.
        interval: The booking's time, which is present only if it is at this place.
    """

    place: Any
    minutes: int
    origin: int
    step: int
    values: range
    interval: Interval

    def start(self, value: int) -> int:
        """The minute at which the booking starts if the variable takes `value`."""
        return self.origin + (value - self.values.start) * self.step

    def starting(self, first: int, last: int) -> range:
        """The values whose start is from minute `first` to `last`."""
        first, last = first - self.origin, last - self.origin
        return self.values[max(0, -(-first // self.step)) : max(0, last // self.step + 1)]

    def inside(self, spans: Iterable[Span]) -> list[range]:
        """The ranges of values at which the whole booking fits in one of the `spans`."""
        return [found for a, b in spans if (found := self.starting(a, b - self.minutes))]

    def nearest(self, start: int) -> tuple[int | None, str]:
        """The value for the minute `start`, and what is wrong with that start, or "".

        A start between two slots gets the earlier one. One outside all the slots gets None.
        """
        position, off_grid = divmod(start - self.origin, self.step)
        if not 0 <= position < len(self.values):
            return None, "starts outside its time"
        return self.values[position], f"is off the {self.step}-minute grid" * bool(off_grid)


def slot_variable(
    model: Model,
    places: Sequence[tuple[Any, int]],
    span: Span,
    step: int,
    *,
    optional: bool,
    owner: Any,
    where: Mapping[str, Any],
) -> tuple[Var, list[Option]]:
    """Make one variable that says both where and when something is booked.

    Args:
        model: The model to add it to.
        places: Each possible place, with the minutes that the booking takes there.
        span: The minutes within which it must start.
        step: The minutes between one possible start and the next.
        optional: Whether it may be left unbooked, with the value `REFUSED`.
        owner: The agent who decides it.
        where: The variable's place in messages, such as `{"patient": "P1"}`.

    Returns:
        The variable and an `Option` for each place, from which a `Slotted` is made.
    """
    slots = -((span[0] - span[1]) // step)
    if len(places) * slots > _MOST_SLOTS:
        raise ModelError(
            f"One booking would have {len(places) * slots:,} slots to choose from, and may have "
            f"{_MOST_SLOTS:,}. Plan fewer `days`, or raise `step_minutes`."
        )
    first = REFUSED if optional else REFUSED + 1
    var = model.integer("booking", first, len(places) * slots, owner=owner, **where)
    options = []
    for number, (place, minutes) in enumerate(places):
        values = range(number * slots + 1, (number + 1) * slots + 1)
        present = values == var.domain or var.between(values[0], values[-1])
        interval = Interval(step * (var - values[0]) + span[0], minutes, present=present)
        options.append(Option(place, minutes, span[0], step, values, interval))
    return var, options


@dataclass(frozen=True, eq=False)
class Slotted:
    """Something that is booked through a slot variable, with expressions for rules to use.

    Attributes:
        var: The variable that `slot_variable` made.
        options: The places at which it can be booked.
    """

    var: Var
    options: Sequence[Option]

    @cached_property
    def booked(self) -> Condition:
        """The condition that it is booked at all."""
        return ~self.var.is_in([REFUSED]) if REFUSED in self.var.domain else as_condition(True)

    @cached_property
    def start(self) -> Expr:
        """The minute at which it starts, or 0 if it is not booked."""
        return self._whichever([option.interval.start for option in self.options])

    @cached_property
    def end(self) -> Expr:
        """The minute at which it ends, or 0 if it is not booked."""
        return self._whichever([option.interval.end for option in self.options])

    def _whichever(self, exprs: Sequence[Expr]) -> Expr:
        if len(self.options) == 1 and REFUSED not in self.var.domain:
            return exprs[0]
        return total(o.interval.present * x for o, x in zip(self.options, exprs, strict=True))

    def among(self, ranges: Iterable[range]) -> Condition:
        """The condition that the variable takes a value in one of the `ranges`."""
        ranges = [found for found in ranges if found]
        if len(ranges) == 1:
            return self.var.between(ranges[0][0], ranges[0][-1])
        return self.var.is_in(frozenset().union(*ranges)) if ranges else any_of([])

    def starts_before(self, minute: int) -> Condition:
        """The condition that it is booked, and starts before `minute`."""
        return self.among(option.starting(-NEVER, minute - 1) for option in self.options)

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        """The condition that it is not booked, or else takes a value in one of the `ranges`."""
        refusal = [range(REFUSED, REFUSED + 1)] if REFUSED in self.var.domain else []
        return self.among([*refusal, *ranges])

    def within(self, spans: Sequence[Span]) -> Condition:
        """The condition that it is not booked, or else lies wholly in one of the `spans`."""
        return self.unless_refused(values for o in self.options for values in o.inside(spans))

    def option(self, value: int) -> Option | None:
        """The option that the variable's `value` belongs to, or None for `REFUSED`."""
        return next((option for option in self.options if value in option.values), None)


def use_of_place(
    candidates: Iterable[tuple[Slotted, Option]], day: Span
) -> tuple[Expr, Expr, Expr]:
    """Measure the use of one place on one day, for rules on overtime and idle time.

    Args:
        candidates: What could be booked there, each with its option for that place.
        day: The day's first minute and its end. Only what starts in between counts.

    Returns:
        Three expressions in minutes: from the start of the day to the last end, from the first
        start to the last end, and the time in use. All are 0 if nothing is booked.
    """
    dawn, dusk = day
    until_end, from_start, busy = [], [], []
    for item, option in candidates:
        here = item.among([option.starting(dawn, dusk - 1)])
        until_end.append(here * (option.interval.end - dawn))
        from_start.append(here * (dusk - option.interval.start))
        busy.append(here * option.minutes)
    last = maximum(0, until_end)
    return last, maximum(0, last + maximum(0, from_start) - (dusk - dawn)), total(busy)
