"""Expressions as plain Python functions, which is all that python-constraint is ever given."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Mapping
from math import inf

from wardplan.core.arithmetic import Element, Maximum, Product, Quotient, Sum
from wardplan.core.base import Condition, Constraint, Derived, Expr
from wardplan.core.counting import Count, DistinctCount
from wardplan.core.errors import MethodError
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, Not, as_condition
from wardplan.core.relations import AllDifferent
from wardplan.core.variables import In, Var

# From the values of an expression's variables, by index, to its value.
Function = Callable[[Mapping[int, int]], int]


def conditions(constraint: Constraint) -> Iterator[Condition]:
    """The constraint in the smallest pieces, each of which can be tested as early as possible."""
    if isinstance(constraint, AllDifferent):
        for i, item in enumerate(constraint.items):
            yield from ((item != x) | item.is_in(constraint.ignore) for x in constraint.items[:i])
    elif isinstance(constraint, Condition) and not isinstance(constraint, AllOf):
        yield constraint
    else:
        for part in constraint.items if isinstance(constraint, AllOf) else constraint.parts:
            yield from conditions(part)


def function(expr: Expr) -> Function:
    match expr:
        case Var(index=index):
            return lambda x: x[index]
        case Condition():
            return _test(expr)
        case Sum(constant=constant):
            terms = [(factor, function(term)) for factor, term in expr.terms]
            return lambda x: constant + sum(factor * term(x) for factor, term in terms)
        case Count(weights=weights):
            indices = expr.array.indices.tolist()
            return lambda x: sum(weights.get(x[i], 0) for i in indices)
        case Product():
            left, right = function(expr.left), function(expr.right)
            return lambda x: left(x) * right(x)
        case Quotient(divisor=divisor):
            dividend = function(expr.dividend)
            return lambda x: dividend(x) // divisor
        case Maximum():
            items = [function(item) for item in expr.items]
            return lambda x: max(item(x) for item in items)
        case Element():
            position, items = function(expr.index), [function(item) for item in expr.items]
            return lambda x: items[position(x)](x)
        case DistinctCount(ignore=ignore):
            items = [function(item) for item in expr.items]
            return lambda x: len({item(x) for item in items} - ignore)
        case Derived():
            return function(expr.expanded())
    raise MethodError(f"{type(expr).__name__} is not an expression that solvers know.")


def _test(condition: Condition) -> Function:
    match condition:
        case In(var=var, allowed=allowed):
            return lambda x: x[var.index] in allowed
        case Between(low=low, high=high):
            inner = function(condition.expr)
            least = -inf if low is None else low
            most = inf if high is None else high
            return lambda x: least <= inner(x) <= most
        case Not():
            inner = function(condition.inner)
            return lambda x: not inner(x)
        case AllOf() | AnyOf():
            join = all if isinstance(condition, AllOf) else any
            items = [function(item) for item in condition.items]
            return lambda x: join(item(x) for item in items)
        case Implies():
            when, then = function(condition.when), function(as_condition(condition.then))
            return lambda x: not when(x) or then(x)
    raise MethodError(f"{type(condition).__name__} is not a condition that solvers know.")
