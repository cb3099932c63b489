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

# One value for each variable of a model, by the variable's index.
Values = NDArray[np.int64]
# Enough to evaluate an expression that has no variables.
NO_VALUES: Values = np.empty(0, dtype=np.int64)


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
    """Anything in an expression graph."""

    # Makes `numpy.int64(2) * x` reach our reflected operators.
    __array_ufunc__ = None

    def children(self) -> Sequence[Node]:
        return ()

    def __bool__(self) -> NoReturn:
        raise ModelError(
            "An expression has no value until the model is solved, so Python cannot test it. "
            "For `if c:` write `c.implies(...)`; for `a <= x <= b` write `x.between(a, b)`; "
            "for and, or, not write &, |, ~; for `x in s` write `x.is_in(s)`; "
            "for min, max, any, all use minimum, maximum, any_of, all_of from wardplan."
        )


class Expr(Node, ABC):
    """A whole number that depends on the decision variables."""

    @abstractmethod
    def value(self, values: Values) -> int:
        """The value under a full assignment."""

    @abstractmethod
    def _bounds(self) -> tuple[int, int]: ...

    @cached_property
    def bounds(self) -> tuple[int, int]:
        """Limits that the value never passes; they need not be reachable."""
        return self._bounds()

    def between(self, low: int | None, high: int | None) -> Condition:
        """`low <= self <= high`; None leaves that side open."""
        return logic.Between(self, low, high)

    def is_in(self, allowed: Iterable[int]) -> Condition:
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


@dataclass(frozen=True)
class Breach:
    """One place where a constraint is broken. `about` narrows the place to those variables."""

    amount: int
    text: str
    about: tuple[Node, ...] = ()


class Constraint(Node, ABC):
    """Something that should hold.

    A new kind needs `violation` and `decompose`. The checker calls the first and the solvers
    use the second, so the violations of the parts must add up to the violation of the whole.

    It may also have a method `propagate(domains)`, which removes values that cannot be part of
    any solution; see `Domains`. The propagation engine then runs it beside the parts' filters.
    """

    @abstractmethod
    def violation(self, values: Values) -> int:
        """How far a full assignment is from satisfying this: 0 when it holds."""

    @abstractmethod
    def decompose(self) -> Iterable[Constraint]:
        """Simpler constraints that together mean the same."""

    @cached_property
    def parts(self) -> tuple[Constraint, ...]:
        return tuple(map(logic.as_constraint, self.decompose()))

    def children(self) -> Sequence[Node]:
        return self.parts

    def penalty(self) -> Expr:
        """An expression whose value is the violation."""
        return arithmetic.total(part.penalty() for part in self.parts)

    def least(self) -> int:
        """A floor under the violation."""
        return 0

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        """The violation in words, split by place where there are several."""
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
        """Say where this applies, as in `.at(person=nurse, day=day)`.

        `weight` multiplies a soft rule's weight, `owner` is the agent who bears the cost, and
        `says` replaces the message; `{amount}` in it stands for the size of the violation.
        """
        return Clause(self, plain_place(where), weight, getattr(owner, "id", owner), unit, says)


@dataclass(frozen=True, eq=False, slots=True)
class Clause:
    """A constraint with what `Constraint.at` said of it."""

    constraint: Constraint
    where: Where
    weight: float
    owner: Any
    unit: Unit
    says: str


class Condition(Expr, Constraint):
    """True or false: usable as a constraint, and in arithmetic as 1 or 0."""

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
