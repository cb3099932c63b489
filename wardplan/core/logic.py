"""Comparisons and the logical connectives."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from wardplan.core import arithmetic
from wardplan.core.base import Breach, Condition, Constraint, Expr, Node, Values, whole
from wardplan.core.errors import ModelError
from wardplan.core.places import Unit


class Between(Condition):
    """The condition `low <= expr <= high`. Comparisons and `Expr.between` make one.

    The violation is the distance to the nearer limit.

    Args:
        expr: The expression to limit.
        low: The least value allowed, or None.
        high: The greatest value allowed, or None.
        relative: Whether `expr` is the difference of two sides. A message then gives only the size
            of the violation, since the difference itself would tell a reader nothing.
    """

    def __init__(
        self, expr: Expr, low: int | None, high: int | None, *, relative: bool = False
    ) -> None:
        self.expr, self.relative = expr, relative
        self.low = None if low is None else whole(low, "a bound")
        self.high = None if high is None else whole(high, "a bound")
        if self.low is not None and self.high is not None and self.low > self.high:
            raise ModelError(f"Nothing lies between {low} and {high}. Give the lower bound first.")

    def children(self) -> Sequence[Node]:
        return (self.expr,)

    def distance(self, value: int) -> int:
        """How far `value` lies outside the limits: 0 if it is within them."""
        if self.low is not None and value < self.low:
            return self.low - value
        if self.high is not None and value > self.high:
            return value - self.high
        return 0

    def violation(self, values: Values) -> int:
        return self.distance(self.expr.value(values))

    def value(self, values: Values) -> int:
        return int(not self.violation(values))

    def penalty(self) -> Expr:
        below = [] if self.low is None else [self.low - self.expr]
        above = [] if self.high is None else [self.expr - self.high]
        return arithmetic.maximum(0, below, above)

    def demand(self, unit: Unit) -> str:
        """The limits in words and in `unit`, such as "at least 11 h"."""
        low, high = (None if end is None else unit.show(end) for end in (self.low, self.high))
        if low == high:
            return f"exactly {low}"
        if low and high:
            return f"{low} to {high}"
        return f"at least {low}" if low else f"at most {high}"

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        value = self.expr.value(values)
        if amount := self.distance(value):
            found = f"{unit.show(value)}, needs {self.demand(unit)}"
            yield Breach(amount, f"off by {unit.show(amount)}" if self.relative else found)


class Not(Condition):
    def __init__(self, inner: Condition) -> None:
        self.inner = inner

    def children(self) -> Sequence[Node]:
        return (self.inner,)

    def value(self, values: Values) -> int:
        return 1 - self.inner.value(values)

    def __invert__(self) -> Condition:
        return self.inner


class AllOf(Condition):
    """A conjunction. The violation is the sum of its items' violations."""

    # The constraints whose decompositions are among the items, for the audit to test.
    sources: tuple[Constraint, ...] = ()

    def __init__(self, items: Iterable[Condition]) -> None:
        self.items = tuple(items)

    def children(self) -> Sequence[Node]:
        return self.items

    def value(self, values: Values) -> int:
        return int(all(item.value(values) for item in self.items))

    def violation(self, values: Values) -> int:
        return sum(item.violation(values) for item in self.items)

    def penalty(self) -> Expr:
        return arithmetic.total(item.penalty() for item in self.items)

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        for item in self.items:
            yield from item.breaches(values, unit)


class AnyOf(Condition):
    """A disjunction. The violation is 1 or 0."""

    def __init__(self, items: Iterable[Condition]) -> None:
        self.items = tuple(items)

    def children(self) -> Sequence[Node]:
        return self.items

    def value(self, values: Values) -> int:
        return int(any(item.value(values) for item in self.items))


class Implies(Condition):
    def __init__(self, when: Condition, then: Constraint) -> None:
        self.when, self.then = when, then

    def children(self) -> Sequence[Node]:
        return self.when, self.then

    def violation(self, values: Values) -> int:
        return self.when.value(values) and self.then.violation(values)

    def value(self, values: Values) -> int:
        return int(not self.violation(values))

    def penalty(self) -> Expr:
        return self.when * self.then.penalty()

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        if self.when.value(values):
            yield from self.then.breaches(values, unit)


def as_constraint(item: object) -> Constraint:
    """`item` as a constraint. A plain bool is accepted, because `sum([]) <= 1` gives one.

    Raises:
        ModelError: If it is anything else, such as a number-valued expression.
    """
    if isinstance(item, Constraint):
        return item
    if isinstance(item, bool | np.bool_):
        return AllOf(()) if item else AnyOf(())
    if isinstance(item, Expr):
        raise ModelError(
            "Expected a constraint but got a number-valued expression. "
            "Compare it (`x <= 3`), or in a soft rule wrap it in cost(...) or reward(...)."
        )
    raise ModelError(f"Expected a constraint such as `x <= 3`, not {item!r}.")


def as_condition(item: object) -> Condition:
    """`item`, a constraint or a bool, as a condition that can be negated, joined or counted."""
    constraint = as_constraint(item)
    if isinstance(constraint, Condition):
        return constraint
    condition = AllOf(map(as_condition, constraint.parts))
    condition.sources = (constraint,)
    return condition


def all_of(items: Iterable[Constraint | bool]) -> Condition:
    """The condition that every one of `items` holds. It is true if there are none.

    Its violation is the sum of the items' violations.
    """
    conditions = list(map(as_condition, items))
    joined = AllOf(x for c in conditions for x in (c.items if isinstance(c, AllOf) else [c]))
    if sources := tuple(x for c in conditions if isinstance(c, AllOf) for x in c.sources):
        joined.sources = sources
    return joined


def any_of(items: Iterable[Constraint | bool]) -> Condition:
    """The condition that at least one of `items` holds. It is false if there are none.

    Its violation is 1 or 0.
    """
    conditions = map(as_condition, items)
    return AnyOf(x for c in conditions for x in (c.items if isinstance(c, AnyOf) else [c]))
