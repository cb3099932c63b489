"""The three abstract kinds that a model is made of, and their Python operators.

An `Expr` has a whole-number value, a `Constraint` has a violation, and a `Condition` has both.
"""

from __future__ import annotations

import operator
from abc import ABC, abstractmethod
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import TYPE_CHECKING, Any, NoReturn

import numpy as np
from numpy.typing import NDArray

from wardplan.core.errors import ModelError
from wardplan.core.places import PLAIN, Unit, Where, plain_place

Values = NDArray[np.int64]
"""An assignment: one value for each variable of a model, by the variable's index."""
NO_VALUES: Values = np.empty(0, dtype=np.int64)
"""The empty assignment, which is enough to evaluate an expression that has no variables."""


def whole(number: Any, what: str = "a number in a constraint") -> int:
    """`number` as an int. Floats are refused, since rounding them would change the rule."""
    try:
        return operator.index(number)
    except TypeError:
        if not isinstance(number, float):
            raise ModelError(f"{what} must be a whole number, not {number!r}.") from None
        fix = f"Write {int(number)}" if number.is_integer() else "Multiply both sides"
        raise ModelError(
            f"{what} must be a whole number, not {number!r}. "
            f"{fix}, or work in a smaller unit such as minutes or cents."
        ) from None


class Node:
    """Anything in an expression graph: an expression, a constraint, an interval or an array."""

    # Makes `numpy.int64(2) * x` reach our reflected operators.
    __array_ufunc__ = None

    def children(self) -> Sequence[Node]:
        """The nodes that this one is made from. Following them leads to its variables."""
        return ()

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "An expression has no value until the model is solved, so Python cannot test it. "
            "For `if c:` write `c.implies(...)`; for `a <= x <= b` write `x.between(a, b)`; "
            "for and, or, not write &, |, ~; for `x in s` write `x.is_in(s)`; "
            "for min, max, any, all use minimum, maximum, any_of, all_of from wardplan."
        )


class Expr(Node, ABC):
    """A whole number that depends on the decision variables.

    `+`, `-`, `*` and `abs` give new expressions, as do `//` and `%` by a positive constant. A
    comparison gives a `Condition`. An expression has no value of its own: read it from a result, as
    `result[expression]`.

    Example:
        ```python
        model.add("Ends in time", start + 30 <= 480)
        ```
    """

    @abstractmethod
    def value(self, values: Values) -> int:
        """The expression's value under `values`, which has a value for each variable by index."""

    @abstractmethod
    def _bounds(self) -> tuple[int, int]: ...

    @cached_property
    def bounds(self) -> tuple[int, int]:
        """A lower and an upper bound on the value. They need not be reachable."""
        return self._bounds()

    def between(self, low: int | None, high: int | None) -> Condition:
        """The condition that the value is from `low` to `high` inclusive; None is no limit."""
        return logic.Between(self, low, high)

    def is_in(self, allowed: Iterable[int]) -> Condition:
        """The condition that the value is one of those in `allowed`."""
        return logic.any_of(self == value for value in allowed)

    def _compare(self, other: Operand, low: int | None, high: int | None) -> Condition:
        """`low <= self - other <= high`, with a constant kept as the limit for messages."""
        if isinstance(other, Expr):
            return logic.Between(self - other, low, high, relative=True)
        limit = whole(other)
        return logic.Between(
            self, None if low is None else low + limit, None if high is None else high + limit
        )

    def __hash__(self) -> int:
        return id(self)

    def __eq__(self, other: Operand) -> Condition:  # type: ignore[override]
        return self._compare(other, 0, 0)

    def __ne__(self, other: Operand) -> Condition:  # type: ignore[override]
        return ~(self == other)

    def __le__(self, other: Operand) -> Condition:
        return self._compare(other, None, 0)

    def __lt__(self, other: Operand) -> Condition:
        return self._compare(other, None, -1)

    def __ge__(self, other: Operand) -> Condition:
        return self._compare(other, 0, None)

    def __gt__(self, other: Operand) -> Condition:
        return self._compare(other, 1, None)

    def __add__(self, other: Operand) -> Expr:
        return arithmetic.Sum([(1, self), (1, other)])

    def __radd__(self, other: Operand) -> Expr:
        return self + other

    def __sub__(self, other: Operand) -> Expr:
        return arithmetic.Sum([(1, self), (-1, other)])

    def __rsub__(self, other: Operand) -> Expr:
        return arithmetic.Sum([(-1, self), (1, other)])

    def __neg__(self) -> Expr:
        return self * -1

    def __mul__(self, other: Operand) -> Expr:
        if isinstance(other, Expr):
            return arithmetic.Product(self, other)
        return arithmetic.Sum([(whole(other), self)])

    def __rmul__(self, other: Operand) -> Expr:
        return self * other

    def __floordiv__(self, divisor: int) -> Expr:
        return arithmetic.Quotient(self, divisor)

    def __mod__(self, divisor: int) -> Expr:
        return self - (self // divisor) * divisor

    def __truediv__(self, divisor: object) -> NoReturn:
        raise ModelError("`/` would give a fraction. Multiply the other side instead, or use `//`.")

    def __pow__(self, exponent: object) -> NoReturn:
        raise ModelError("`**` is not available. For a square write `x * x`.")

    def _not_logical(self, *other: object) -> Any:
        raise ModelError(
            "&, | and ~ join conditions, not numbers. Put brackets round each comparison, "
            "as in `(x == 1) | (y == 2)`."
        )

    if not TYPE_CHECKING:
        __and__ = __rand__ = __or__ = __ror__ = __invert__ = _not_logical

    def __abs__(self) -> Expr:
        return arithmetic.maximum(0, self, -self)


class Derived(Expr):
    """An expression that simpler ones can state, for the solvers that have no better way."""

    @abstractmethod
    def expanded(self) -> Expr: ...


Operand = Expr | int
"""An expression or a whole number."""


@dataclass(frozen=True)
class Breach:
    """One place where a constraint is broken. `about` narrows the place to those variables."""

    amount: int
    text: str
    about: tuple[Node, ...] = ()


class Constraint(Node, ABC):
    """Something that should hold. Subclass it to add a new kind of constraint.

    A new kind needs `violation` and `decompose`. The checker calls the first and the solvers use
    the second, so the violations of the parts must add up to the violation of the whole.
    `wardplan.testing.assert_constraint` tests that.

    It may also have a method `propagate(domains)`, which removes values that cannot be part of any
    solution; see `Domains`. The propagation engine then runs it beside the parts' filters.

    Example:
        ```python
        class Rising(wardplan.Constraint):
            def __init__(self, items):
                self.items = list(items)

            def violation(self, values):
                found = [item.value(values) for item in self.items]
                return sum(max(0, a - b) for a, b in pairwise(found))

            def decompose(self):
                return [a <= b for a, b in pairwise(self.items)]
        ```
    """

    @abstractmethod
    def violation(self, values: Values) -> int:
        """How far the assignment `values` is from satisfying the constraint: 0 when it holds."""

    @abstractmethod
    def decompose(self) -> Iterable[Constraint]:
        """Simpler constraints that together mean the same."""

    @cached_property
    def parts(self) -> tuple[Constraint, ...]:
        """The constraints that `decompose` gives, worked out once."""
        return tuple(map(logic.as_constraint, self.decompose()))

    def children(self) -> Sequence[Node]:
        return self.parts

    def penalty(self) -> Expr:
        """An expression whose value is the violation."""
        return arithmetic.total(part.penalty() for part in self.parts)

    def least(self) -> int:
        """A lower bound on the violation. It is 0 except for a `cost` or `reward`."""
        return 0

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        """Describe the violation in words, once for each place where the constraint is broken.

        Args:
            values: A value for each variable, by index.
            unit: The unit in which to show amounts.
        """
        if amount := self.violation(values):
            yield Breach(amount, "not met" if amount == 1 else f"off by {unit.show(amount)}")

    def at(
        self,
        *,
        weight: float = 1,
        owner: object = None,
        unit: Unit = PLAIN,
        says: str = "",
        **where: object,
    ) -> Clause:
        """Say where the constraint applies, so that a violation names the person, day or room.

        Args:
            weight: A factor on a soft rule's weight, for this constraint alone.
            owner: The agent who bears the cost.
            unit: The unit in which amounts are shown and a soft rule's weight is charged.
            says: A message in place of the usual one. `{amount}` in it stands for the size of the
                violation.
            **where: The place, under any keys. An object with an `id` stands for that id.

        Example:
            ```python
            yield (rest >= 11 * 60).at(person=nurse, day=day, unit=wardplan.HOURS)
            ```
        """
        return Clause(self, plain_place(where), weight, getattr(owner, "id", owner), unit, says)


@dataclass(frozen=True, eq=False, slots=True)
class Clause:
    """A constraint with its place and wording, as `Constraint.at` gives it.

    Attributes:
        constraint: The constraint itself.
        where: Where it applies, such as `{"person": "N07"}`.
        weight: A factor on a soft rule's weight.
        owner: The agent who bears the cost, or None.
        unit: The unit in which amounts are shown and charged.
        says: A message in place of the usual one, or "".
    """

    constraint: Constraint
    where: Where
    weight: float
    owner: Any
    unit: Unit
    says: str


class Condition(Expr, Constraint):
    """Something true or false: usable as a constraint, and in arithmetic as 1 or 0.

    Comparing expressions gives one. Join conditions with `&`, `|`, `^` and `~`, since Python's
    `and`, `or` and `not` cannot be used on them.

    Example:
        ```python
        yield (room == 2).implies(start >= 60)
        yield (a == 1) + (b == 1) + (c == 1) <= 2
        ```
    """

    def _bounds(self) -> tuple[int, int]:
        return 0, 1

    def violation(self, values: Values) -> int:
        return 1 - self.value(values)

    def decompose(self) -> Iterable[Constraint]:
        return (self,)

    def children(self) -> Sequence[Node]:
        return ()

    def penalty(self) -> Expr:
        return 1 - self

    def implies(self, then: Constraint | bool) -> Condition:
        """When this is true, `then` must hold. The violation is that of `then`."""
        return logic.Implies(self, logic.as_constraint(then))

    def __invert__(self) -> Condition:
        return logic.Not(self)

    def __and__(self, other: Condition | bool) -> Condition:
        return logic.all_of([self, other])

    def __or__(self, other: Condition | bool) -> Condition:
        return logic.any_of([self, other])

    def __xor__(self, other: Condition | bool) -> Condition:
        return self != logic.as_condition(other)

    __rand__ = __and__
    __ror__ = __or__


# The operators above build the concrete classes, which in turn derive from the ones above.
from wardplan.core import arithmetic, logic  # noqa: E402
