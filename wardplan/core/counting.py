"""Expressions over the values that many variables take: counts and look-ups."""

from __future__ import annotations

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from itertools import repeat

from wardplan.core.arithmetic import Element, NumberAt, as_expr, total
from wardplan.core.base import Derived, Expr, Node, Operand, Values, whole
from wardplan.core.errors import ModelError
from wardplan.core.logic import any_of
from wardplan.core.variables import Var, VarArray, value_set


class Count(Expr):
    """The expression behind `count` and `weighted_count`, which are the usual ways to make one.

    Args:
        array: The variables.
        weights: What each value adds to the sum. A value that is not listed adds 0.
    """

    def __init__(self, array: VarArray, weights: Mapping[int, int]) -> None:
        self.array, self.weights = array, weights

    def children(self) -> Sequence[Node]:
        return (self.array,)

    def value(self, values: Values) -> int:
        return sum(map(self.weights.get, values[self.array.indices].tolist(), repeat(0)))

    def _bounds(self) -> tuple[int, int]:
        low = high = 0
        for domain, times in Counter(var.domain for var in self.array).items():
            reachable = [weight for value, weight in self.weights.items() if value in domain]
            if len(reachable) < len(domain):
                reachable.append(0)
            low, high = low + times * min(reachable), high + times * max(reachable)
        return low, high


class DistinctCount(Derived):
    """How many different values the items take, leaving out those in `ignore`."""

    def __init__(self, items: Iterable[Operand], ignore: frozenset[int]) -> None:
        self.items, self.ignore = tuple(map(as_expr, items)), ignore

    def children(self) -> Sequence[Node]:
        return self.items

    def value(self, values: Values) -> int:
        return len({item.value(values) for item in self.items} - self.ignore)

    def _bounds(self) -> tuple[int, int]:
        return 0, len(self.items)

    def expanded(self) -> Expr:
        """The same number in logic and sums, by value or by pair, whichever is smaller."""
        items = self.items
        spans = [range(low, high + 1) for low, high in (item.bounds for item in items)]
        if sum(map(len, spans)) <= max(len(items) ** 2, 64 * len(items)):
            return total(
                any_of(x == value for x, span in zip(items, spans, strict=True) if value in span)
                for value in sorted(set().union(*spans) - self.ignore)
            )
        return total(
            ~any_of([item.is_in(self.ignore), *(item == earlier for earlier in items[:i])])
            for i, item in enumerate(items)
        )


def weighted_count(items: Iterable[Operand], weights: Mapping[int, int]) -> Expr:
    """The sum of the `weights` of the values that `items` take. A value not listed weighs 0.

    Example:
        ```python
        minutes_worked = weighted_count(duty["Ann", :], {EARLY: 450, NIGHT: 600})
        ```
    """
    table = {whole(value): w for value, weight in weights.items() if (w := whole(weight))}
    if isinstance(items, VarArray):
        return Count(items, table)
    exprs = [as_expr(item) for item in items]
    plain = Count(VarArray.of(x for x in exprs if isinstance(x, Var)), table)
    rest = [w * (x == v) for x in exprs if not isinstance(x, Var) for v, w in table.items()]
    return total([plain, *rest]) if rest else plain


def count(items: Iterable[Operand], values: Iterable[int] | int) -> Expr:
    """How many of `items` take one of `values`, which may also be a single value.

    Example:
        ```python
        model.add("Night cover", count(duty[:, day], NIGHT) >= 2)
        ```
    """
    return weighted_count(items, dict.fromkeys(value_set(values), 1))


def distinct_count(items: Iterable[Operand], *, ignore: Iterable[int] | int = ()) -> Expr:
    """How many different values `items` take, not counting those in `ignore`.

    Example:
        ```python
        kinds_of_shift = distinct_count(duty["Ann", :], ignore=OFF)
        ```
    """
    return DistinctCount(items, value_set(ignore))


def element(items: Iterable[Operand], index: Operand) -> Expr:
    """The expression `items[index]`, where the index may itself be a decision.

    Args:
        items: Numbers or expressions.
        index: A position, counted from 0. Its bounds must lie within `items`.

    Example:
        ```python
        walking_minutes = element([2, 5, 9], room)
        ```
    """
    items, index = list(items), as_expr(index)
    low, high = index.bounds
    if low < 0 or high >= len(items):
        raise ModelError(
            f"The index may be anything from {low} to {high}, but there are {len(items)} items, "
            "counted from 0. Narrow the index's domain, or add items."
        )
    if any(issubclass(kind, Expr) for kind in set(map(type, items))):
        return Element([as_expr(item) for item in items], index)
    numbers = tuple(map(whole, items))
    if isinstance(index, Var):
        return weighted_count([index], dict(enumerate(numbers)))
    return NumberAt(numbers, index)
