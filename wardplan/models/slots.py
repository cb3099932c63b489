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
NEVER = 10**9
_MOST_SLOTS = 1_000_000


@dataclass(frozen=True, eq=False)
class Option:
    """At one place. Its `values` stand for the starts `origin`, `origin + step`, and so on."""

    place: Any
    minutes: int
    origin: int
    step: int
    values: range
    interval: Interval

    def start(self, value: int) -> int:
        return self.origin + (value - self.values.start) * self.step

    def starting(self, first: int, last: int) -> range:
        """The values whose start is from minute `first` to `last`."""
        first, last = first - self.origin, last - self.origin
        return self.values[max(0, -(-first // self.step)) : max(0, last // self.step + 1)]

    def inside(self, spans: Iterable[Span]) -> list[range]:
        """The values at which all of it fits in one of the spans."""
        return [found for a, b in spans if (found := self.starting(a, b - self.minutes))]

    def nearest(self, start: int) -> tuple[int | None, str]:
        """The value for a start, and what is wrong if it is not exactly that."""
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
    """`places` has each place with the minutes taken there. Starts lie within `span`."""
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
    """`start` and `end` are minutes, and 0 if it is not `booked`."""

    var: Var
    options: Sequence[Option]

    @cached_property
    def booked(self) -> Condition:
        return ~self.var.is_in([REFUSED]) if REFUSED in self.var.domain else as_condition(True)

    @cached_property
    def start(self) -> Expr:
        return self._whichever([option.interval.start for option in self.options])

    @cached_property
    def end(self) -> Expr:
        return self._whichever([option.interval.end for option in self.options])

    def _whichever(self, exprs: Sequence[Expr]) -> Expr:
        if len(self.options) == 1 and REFUSED not in self.var.domain:
            return exprs[0]
        return total(o.interval.present * x for o, x in zip(self.options, exprs, strict=True))

    def among(self, ranges: Iterable[range]) -> Condition:
        """The variable takes a value in one of the ranges."""
        ranges = [found for found in ranges if found]
        if len(ranges) == 1:
            return self.var.between(ranges[0][0], ranges[0][-1])
        return self.var.is_in(frozenset().union(*ranges)) if ranges else any_of([])

    def starts_before(self, minute: int) -> Condition:
        """It is booked, to start before that minute."""
        return self.among(option.starting(-NEVER, minute - 1) for option in self.options)

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        refusal = [range(REFUSED, REFUSED + 1)] if REFUSED in self.var.domain else []
        return self.among([*refusal, *ranges])

    def within(self, spans: Sequence[Span]) -> Condition:
        """It is refused, or lies wholly in one of the spans."""
        return self.unless_refused(values for o in self.options for values in o.inside(spans))

    def option(self, value: int) -> Option | None:
        return next((option for option in self.options if value in option.values), None)


def use_of_place(
    candidates: Iterable[tuple[Slotted, Option]], day: Span
) -> tuple[Expr, Expr, Expr]:
    """Of what starts at one place that day: the minutes from dawn to the last end, from the first
    start to the last end, and in use. All are 0 if nothing does."""
    dawn, dusk = day
    until_end, from_start, busy = [], [], []
    for item, option in candidates:
        here = item.among([option.starting(dawn, dusk - 1)])
        until_end.append(here * (option.interval.end - dawn))
        from_start.append(here * (dusk - option.interval.start))
        busy.append(here * option.minutes)
    last = maximum(0, until_end)
    return last, maximum(0, last + maximum(0, from_start) - (dusk - dawn)), total(busy)
