"""An interval as the resource filters see it."""

from __future__ import annotations

from collections.abc import Iterable

from wardplan.core.intervals import Interval
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.store import Why, no_reason
from wardplan.propagators.terms import Term


class Task:
    """Filters read `length` as the least duration, so they hold whatever it turns out to be."""

    def __init__(self, compiler: Compiler, interval: Interval, demand: Term | None = None) -> None:
        self.start, self.duration = compiler.terms([interval.start, interval.duration])
        self.on, self.demand = compiler.term(interval.occupies), demand
        self.terms = [self.start, self.duration, self.on, *([demand] if demand else [])]
        self.variables = set().union(*(term.variables() for term in self.terms))

    @property
    def length(self) -> int:
        return max(1, self.duration.low())

    @property
    def need(self) -> int:
        return self.demand.low() if self.demand else 1

    def avoid(self, low: int, high: int, why: Why) -> None:
        """The task may not start from `low` to `high` if it is there at all."""
        earliest, latest = self.start.bounds()
        if earliest > high or latest < low:
            return
        if self.on.low():
            self.start.exclude(low, high, about([self], why))
        elif low <= earliest and latest <= high:
            self.on.cap(1, 0, about([self], why))


def about(tasks: Iterable[Task], why: Why = no_reason) -> Why:
    """`why`, and what is known of these tasks."""
    return lambda: set(why()).union(*(task.variables for task in tasks))
