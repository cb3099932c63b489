"""Evaluates a constraint on many assignments at once: one for each row of a matrix."""

from __future__ import annotations

import numpy as np

from wardplan.core.arithmetic import Maximum, Sum
from wardplan.core.base import Constraint, Expr, Values
from wardplan.core.counting import Count
from wardplan.core.logic import Between, Not
from wardplan.core.rules import Cost
from wardplan.core.variables import In, Var

_FEW_VALUES = 16


def violations(constraint: Constraint, rows: Values) -> Values:
    match constraint:
        case Cost():
            return _values(constraint.expr, rows)
        case Between(low=low, high=high):
            found = _values(constraint.expr, rows)
            below, above = 0 if low is None else low - found, 0 if high is None else found - high
            return np.maximum(0 * found, np.maximum(below, above))
        case In() | Not():
            return 1 - _values(constraint, rows)
    return np.array([constraint.violation(row) for row in rows], dtype=np.int64)


def _values(expr: Expr, rows: Values) -> Values:
    zeros = np.zeros(len(rows), dtype=np.int64)
    match expr:
        case Var():
            return rows[:, expr.index]
        case Sum():
            return sum((k * _values(term, rows) for k, term in expr.terms), zeros + expr.constant)
        case Count() if len(expr.weights) <= _FEW_VALUES:
            cells = rows[:, expr.array.indices]
            return sum((k * (cells == v).sum(axis=1) for v, k in expr.weights.items()), zeros)
        case Maximum():
            largest: Values = np.max([_values(item, rows) for item in expr.items], axis=0)
            return largest
        case Between():
            return np.where(violations(expr, rows), 0, 1)
        case Not():
            return 1 - _values(expr.inner, rows)
    return np.array([expr.value(row) for row in rows], dtype=np.int64)
