"""The rule on breaks, as a kind of constraint of this problem's own."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

from wardplan import Constraint, any_of
from wardplan.models import Node, Option, Slotted, Values


class Breaks(Constraint):
    """Work lasts at most `most` steps from the end of a pause of at least `pause` steps.

    The violation is the number of steps worked later than that.
    """

    def __init__(self, work: Sequence[tuple[Slotted, Option]], most: int, pause: int) -> None:
        self.work, self.most, self.pause = work, most, pause

    def children(self) -> Sequence[Node]:
        return [item.var for item, _ in self.work]

    def violation(self, values: Values) -> int:
        busy: set[int] = set()
        for item, option in self.work:
            if (value := item.var.value(values)) in option.values:
                first = value - option.values.start
                busy.update(range(first, first + _steps(option)))
        fresh = {step for step in busy if busy.isdisjoint(range(step - self.pause, step))}
        return sum(fresh.isdisjoint(range(step - self.most + 1, step + 1)) for step in busy)

    def decompose(self) -> Iterator[Constraint]:
        length = max(
            (len(option.values) + _steps(option) - 1 for _, option in self.work), default=0
        )
        busy = [
            any_of(
                item.among([o.values[max(0, step - _steps(o) + 1) : step + 1]])
                for item, o in self.work
            )
            for step in range(length)
        ]
        fresh = [
            busy[step] & ~any_of(busy[max(0, step - self.pause) : step]) for step in range(length)
        ]
        for step in range(self.most, length):
            yield busy[step].implies(any_of(fresh[step - self.most + 1 : step + 1]))


def _steps(option: Option) -> int:
    return -(-option.minutes // option.step)
