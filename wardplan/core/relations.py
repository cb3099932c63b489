"""Constraints on a tuple of values: all-different and table."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Iterator, Sequence

from wardplan.core.arithmetic import as_expr, total
from wardplan.core.base import Breach, Constraint, Node, Operand, Values, whole
from wardplan.core.counting import distinct_count
from wardplan.core.errors import ModelError
from wardplan.core.logic import all_of, any_of
from wardplan.core.places import Unit
from wardplan.core.variables import value_set


class AllDifferent(Constraint):
    """No two items take the same value.

    The violation is the number of items that would have to change.

    Args:
        items: Variables or other expressions.
        ignore: A value, or several, that any number of items may take, such as "no bed".
    """

    def __init__(self, items: Iterable[Operand], *, ignore: Iterable[int] | int = ()) -> None:
        self.items = tuple(map(as_expr, items))
        self.ignore = value_set(ignore)

    def children(self) -> Sequence[Node]:
        return self.items

    def violation(self, values: Values) -> int:
        taken = [v for item in self.items if (v := item.value(values)) not in self.ignore]
        return len(taken) - len(set(taken))

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        for value, times in Counter(item.value(values) for item in self.items).items():
            if times > 1 and value not in self.ignore:
                about = tuple(item for item in self.items if item.value(values) == value)
                yield Breach(times - 1, f"{value} is taken {times} times", about)

    def decompose(self) -> Iterator[Constraint]:
        counted = total(~item.is_in(self.ignore) if self.ignore else 1 for item in self.items)
        yield counted <= distinct_count(self.items, ignore=self.ignore)


class Table(Constraint):
    """The items' values, taken together, form one of the listed rows. The violation is 1 or 0.

    Args:
        items: Variables or other expressions.
        rows: Combinations of values, each with one value for each item.
        allowed: If False, the rows are the combinations that are forbidden.

    Example:
        ```python
        model.add("Equipment", Table([surgeon, theatre], [(0, 1), (0, 2), (1, 2)]))
        ```
    """

    def __init__(
        self, items: Iterable[Operand], rows: Iterable[Iterable[int]], *, allowed: bool = True
    ) -> None:
        self.items = tuple(map(as_expr, items))
        self.rows = frozenset(tuple(map(whole, row)) for row in rows)
        self.allowed = allowed
        for row in self.rows:
            if len(row) != len(self.items):
                raise ModelError(f"The row {row} needs {len(self.items)} values, one per item.")

    def children(self) -> Sequence[Node]:
        return self.items

    def violation(self, values: Values) -> int:
        listed = tuple(item.value(values) for item in self.items) in self.rows
        return int(listed != self.allowed)

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        if self.violation(values):
            row = tuple(item.value(values) for item in self.items)
            yield Breach(1, f"the combination {row} is not allowed")

    def decompose(self) -> Iterator[Constraint]:
        listed = any_of(
            all_of(item == value for item, value in zip(self.items, row, strict=True))
            for row in sorted(self.rows)
        )
        yield listed if self.allowed else ~listed
