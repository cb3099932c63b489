"""One appointment's decision variable, and what its values mean."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from functools import cached_property

from wardplan.core.arithmetic import total
from wardplan.core.base import Condition, Expr
from wardplan.core.intervals import Interval
from wardplan.core.logic import any_of, as_condition
from wardplan.core.variables import Var
from wardplan.models.appointments.parts import Appointment, Offer, Patient, Workplace
from wardplan.models.timeline import Span

REFUSED = 0


@dataclass(frozen=True, eq=False)
class Option:
    """The appointment at one workplace. Its `values` stand for the starts 0, `step`, and so on."""

    workplace: Workplace
    offer: Offer
    minutes: int
    step: int
    values: range
    interval: Interval

    def start(self, value: int) -> int:
        return (value - self.values.start) * self.step

    def starting(self, first: int, last: int) -> range:
        """The values whose start is from minute `first` to `last`."""
        return self.values[max(0, -(-first // self.step)) : max(0, last // self.step + 1)]

    def inside(self, spans: Iterable[Span]) -> list[range]:
        """The values at which the whole appointment fits in one of the spans."""
        return [found for a, b in spans if (found := self.starting(a, b - self.minutes))]


@dataclass(frozen=True, eq=False)
class Visit:
    """An appointment in the model. `start` and `end` are minutes, and 0 if it is refused."""

    patient: Patient
    data: Appointment
    var: Var
    options: Sequence[Option]

    @property
    def id(self) -> str:
        return self.data.id

    @property
    def type(self) -> str:
        return self.data.type

    @cached_property
    def booked(self) -> Condition:
        return self.var > REFUSED if REFUSED in self.var.domain else as_condition(True)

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

    def unless_refused(self, ranges: Iterable[range]) -> Condition:
        refusal = [range(REFUSED, REFUSED + 1)] if REFUSED in self.var.domain else []
        return self.among([*refusal, *ranges])

    def option(self, value: int) -> Option | None:
        return next((option for option in self.options if value in option.values), None)
