"""Sums, products, quotients, extremes and array look-ups."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from functools import cached_property

from wardplan.core.base import Expr, Node, Operand, Values, whole
from wardplan.core.errors import ModelError


class Sum(Expr):
    """A linear expression: `constant + sum(factor * term)`. Arithmetic and `total` make one.

    Nested sums are merged on first use, which keeps Python's `sum()` linear in its length.

    Args:
        parts: Pairs of a whole factor and an expression or number.
    """

    def __init__(self, parts: Iterable[tuple[int, Operand]]) -> None:
        self._parts = [(k, x if isinstance(x, Expr) else whole(x)) for k, x in parts]

    @cached_property
    def _merged(self) -> tuple[tuple[tuple[int, Expr], ...], int]:
        factors: dict[Expr, int] = {}
        constant = 0
        pending = self._parts[::-1]
        while pending:
            factor, part = pending.pop()
            if isinstance(part, Sum):
                pending.extend((factor * k, x) for k, x in reversed(part._parts))
            elif isinstance(part, Expr):
                factors[part] = factors.get(part, 0) + factor
            else:
                constant += factor * part
        terms = tuple((k, x) for x, k in factors.items() if k)
        # Dropping the chain of partial sums frees it, and keeps pickling shallow.
        self._parts = [*terms, (1, constant)]
        return terms, constant

    @property
    def terms(self) -> tuple[tuple[int, Expr], ...]:
        """Each distinct term as `(factor, term)`. Nested sums are merged, and no factor is 0."""
        return self._merged[0]

    @property
    def constant(self) -> int:
        """The part of the sum that depends on no variable."""
        return self._merged[1]

    def children(self) -> Sequence[Node]:
        return [term for _, term in self.terms]

    def value(self, values: Values) -> int:
        terms, constant = self._merged
        return constant + sum([factor * term.value(values) for factor, term in terms])

    def _bounds(self) -> tuple[int, int]:
        low = high = self.constant
        for factor, term in self.terms:
            ends = [factor * end for end in term.bounds]
            low, high = low + min(ends), high + max(ends)
        return low, high


class Product(Expr):
    def __init__(self, left: Expr, right: Expr) -> None:
        self.left, self.right = left, right

    def children(self) -> Sequence[Node]:
        return self.left, self.right

    def value(self, values: Values) -> int:
        left = self.left.value(values)
        return left and left * self.right.value(values)

    def _bounds(self) -> tuple[int, int]:
        corners = [a * b for a in self.left.bounds for b in self.right.bounds]
        return min(corners), max(corners)


class Quotient(Expr):
    """Division by a positive constant, rounded down as in Python."""

    def __init__(self, dividend: Expr, divisor: int) -> None:
        if isinstance(divisor, Expr) or whole(divisor) <= 0:
            raise ModelError("`//` and `%` need a positive constant on the right.")
        self.dividend, self.divisor = dividend, whole(divisor)

    def children(self) -> Sequence[Node]:
        return (self.dividend,)

    def value(self, values: Values) -> int:
        return self.dividend.value(values) // self.divisor

    def _bounds(self) -> tuple[int, int]:
        low, high = self.dividend.bounds
        return low // self.divisor, high // self.divisor


class Maximum(Expr):
    def __init__(self, items: Sequence[Expr]) -> None:
        self.items = tuple(items)

    def children(self) -> Sequence[Node]:
        return self.items

    def value(self, values: Values) -> int:
        return max([item.value(values) for item in self.items])

    def _bounds(self) -> tuple[int, int]:
        lows, highs = zip(*(item.bounds for item in self.items), strict=True)
        return max(lows), max(highs)


class Element(Expr):
    """`items[index]`. The index is always in range: `element` sees to that."""

    def __init__(self, items: Sequence[Expr], index: Expr) -> None:
        self.items, self.index = tuple(items), index

    def children(self) -> Sequence[Node]:
        return self.index, *self.items

    def value(self, values: Values) -> int:
        return self.items[self.index.value(values)].value(values)

    def _bounds(self) -> tuple[int, int]:
        lows, highs = zip(*(item.bounds for item in self.items), strict=True)
        return min(lows), max(highs)


class NumberAt(Element):
    """An element of plain numbers. They become expressions only for a solver that needs that."""

    def __init__(self, numbers: tuple[int, ...], index: Expr) -> None:
        self.numbers, self.index = numbers, index

    @cached_property
    def items(self) -> tuple[Expr, ...]:  # type: ignore[override]
        return tuple(map(as_expr, self.numbers))

    def children(self) -> Sequence[Node]:
        return (self.index,)

    def value(self, values: Values) -> int:
        return self.numbers[self.index.value(values)]

    def _bounds(self) -> tuple[int, int]:
        return min(self.numbers), max(self.numbers)


def affine(expr: Expr) -> tuple[int, Expr | None, int]:
    """`expr` as `factor * base + constant`. A constant has no base."""
    if not isinstance(expr, Sum) or len(expr.terms) > 1:
        return 1, expr, 0
    return (*expr.terms[0], expr.constant) if expr.terms else (0, None, expr.constant)


def as_expr(item: Operand) -> Expr:
    """`item` as an expression: a whole number is wrapped, and an expression is unchanged."""
    return item if isinstance(item, Expr) else Sum([(1, item)])


def constant_of(expr: Expr) -> int | None:
    """The value of an expression that has no variables, else None."""
    return expr.constant if isinstance(expr, Sum) and not expr.terms else None


def total(items: Iterable[Operand]) -> Expr:
    """The sum of `items`. Unlike Python's `sum`, it is an expression even when there are none.

    Example:
        ```python
        yield total(roster.works(nurse, day, "N") for day in roster.days) <= 4
        ```
    """
    return Sum((1, item) for item in items)


def _operands(items: tuple[Operand | Iterable[Operand], ...], name: str) -> list[Expr]:
    flat = [as_expr(x) for item in items for x in (item if isinstance(item, Iterable) else [item])]
    if not flat:
        raise ModelError(f"{name}() of nothing has no value. Add a default, as in {name}(0, ...).")
    return flat


def maximum(*items: Operand | Iterable[Operand]) -> Expr:
    """The largest of `items`, each of which is an expression, a number or an iterable of them.

    Example:
        ```python
        overtime = maximum(0, last.end - 480)
        makespan = maximum(case.end for case in cases)
        ```
    """
    return Maximum(_operands(items, "maximum"))


def minimum(*items: Operand | Iterable[Operand]) -> Expr:
    """The smallest of `items`, each of which is an expression, a number or an iterable of them."""
    return -Maximum([-item for item in _operands(items, "minimum")])
