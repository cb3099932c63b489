"""Rules: named sources of constraints, hard or soft."""

from __future__ import annotations

import math
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import lru_cache
from numbers import Real
from typing import Any, NoReturn, Protocol

from wardplan.core.arithmetic import as_expr
from wardplan.core.base import Breach, Clause, Constraint, Expr, Node, Operand, Values
from wardplan.core.errors import InputWarning, ModelError
from wardplan.core.places import Unit
from wardplan.core.shipping import PackedFunction

Yielded = Constraint | Clause | bool
"""What a rule may yield: a constraint, one placed with `at`, or a plain bool."""

# Weights are kept as fractions, so that costs stay whole inside: one with a denominator up to the
# first of these, or else a decimal with one up to the second.
_FINEST, _FINEST_DECIMAL = 10_000, 10**8


class Cost(Constraint):
    """An amount that a soft rule charges directly. Unlike a violation it may be negative.

    `cost` and `reward` make one, with the amount in `expr`.
    """

    def __init__(self, expr: Expr) -> None:
        self.expr = expr

    def children(self) -> Sequence[Node]:
        return (self.expr,)

    def violation(self, values: Values) -> int:
        return self.expr.value(values)

    def penalty(self) -> Expr:
        return self.expr

    def least(self) -> int:
        return self.expr.bounds[0]

    def breaches(self, values: Values, unit: Unit) -> Iterator[Breach]:
        if amount := self.violation(values):
            yield Breach(amount, unit.show(abs(amount)))

    def decompose(self) -> NoReturn:
        raise ModelError("A cost is not true or false. For a conditional one: cost(condition * x).")


def cost(amount: Operand) -> Constraint:
    """For a soft rule to yield: charge the rule's weight for each unit of `amount`.

    Example:
        ```python
        @rule("Nights are dear", weight=3)
        def nights(roster):
            for day in roster.days:
                yield cost(roster.works("A", day, "N"))
        ```
    """
    return Cost(as_expr(amount))


def reward(amount: Operand) -> Constraint:
    """For a soft rule to yield: earn the rule's weight for each unit of `amount`."""
    return Cost(-as_expr(amount))


@lru_cache(maxsize=1024)
def exact_weight(weight: float) -> Fraction:
    if not isinstance(weight, Real) or not math.isfinite(weight) or weight < 0:
        raise ModelError(
            f"A weight must be a number, 0 or more, not {weight!r}. "
            "Leave it out for a hard rule; to favour something, yield reward(...)."
        )
    exact = Fraction(float(weight)).limit_denominator(_FINEST)
    if (decimal := Fraction(str(float(weight)))).denominator <= _FINEST_DECIMAL:
        return decimal
    if weight and not exact:
        raise ModelError(f"The weight {weight!r} is too small to count. Scale the weights up.")
    if not math.isclose(exact, weight, rel_tol=1e-12):
        text = "Weights with more than 8 decimals are rounded, by up to 0.00005. Round them first."
        warnings.warn(text, InputWarning, stacklevel=2)
    return exact


def check_strength(name: str, weight: float | None, level: int) -> None:
    if not isinstance(name, str) or not name.strip():
        raise ModelError('A rule needs a name in ward language, as in @rule("Minimum rest").')
    if not isinstance(level, int) or level < 1:
        raise ModelError(f"{name}: level must be 1 (most important), 2, 3, ..., not {level!r}.")
    if weight is not None:
        exact_weight(weight)
    elif level != 1:
        raise ModelError(f"{name}: only a soft rule has a level. Give it a weight too.")


class RuleLike(Protocol):
    """What a problem accepts as a rule: an `@rule` function, or an item of its catalogue."""

    @property
    def name(self) -> str:
        """The rule's name in ward language."""

    @property
    def weight(self) -> float | None:
        """The cost for each unit of violation, or None for a hard rule."""

    @property
    def level(self) -> int:
        """The priority level of a soft rule; 1 is the most important."""

    def constraints(self, subject: Any, /) -> Iterable[Yielded] | Yielded:
        """The rule's constraints on `subject`, the problem."""


@dataclass(frozen=True)
class Rule:
    """A named function that yields constraints. The decorator `rule` makes one.

    Attributes:
        name: The rule's name in ward language.
        function: Takes the problem, and yields or returns constraints.
        weight: The cost for each unit of violation, or None for a hard rule.
        level: The priority level of a soft rule; 1 is the most important.
    """

    name: str
    function: Callable[[Any], Iterable[Yielded] | Yielded]
    weight: float | None = None
    level: int = 1

    def __post_init__(self) -> None:
        check_strength(self.name, self.weight, self.level)

    def constraints(self, subject: Any, /) -> Iterable[Yielded] | Yielded:
        """The constraints that the function gives for `subject`, the problem."""
        return self.function(subject)

    def soft(self, weight: float = 1, *, level: int = 1) -> Rule:
        """A soft copy of the rule, which costs `weight` for each unit of violation, at `level`."""
        return replace(self, weight=weight, level=level)

    def __deepcopy__(self, memo: object) -> Rule:
        return self

    def __reduce__(self) -> tuple[Any, ...]:
        # Pickle finds a function by its name, which `@rule` has given to the Rule.
        function = self.function
        packed = function if isinstance(function, PackedFunction) else PackedFunction(function)
        return type(self), (self.name, packed, self.weight, self.level)


def rule(
    name: str, *, weight: float | None = None, level: int = 1
) -> Callable[[Callable[[Any], Any]], Rule]:
    """A decorator that turns a function into a `Rule`.

    The function takes the problem and yields constraints. Every method obeys them, and the checker
    tests them.

    Args:
        name: The rule's name in ward language, which messages and costs will use.
        weight: The cost for each unit of violation. Without one the rule is hard.
        level: A soft rule's priority level; 1 is the most important. No gain at a later level makes
            up for a loss at an earlier one.

    Example:
        ```python
        @rule("A and B never share a shift")
        def apart(roster):
            for day in roster.days:
                for shift in roster.shifts:
                    yield roster.works("A", day, shift) + roster.works("B", day, shift) <= 1


        roster = wardplan.load("ward.yaml", rules=[apart])
        ```
    """
    check_strength(name, weight, level)
    return lambda function: Rule(name, function, weight, level)
