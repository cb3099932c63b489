"""Reads one owner's rules as costs by day, patterns and counts, if they are all of those kinds."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, field, replace

import numpy as np

from wardplan.core.base import Constraint, Expr, Values
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, Not
from wardplan.core.rules import Cost
from wardplan.core.sequences import Automaton, Forbid
from wardplan.core.variables import In, Indices, Var
from wardplan.solvers.compiled import machines
from wardplan.solvers.compiled.features import Features
from wardplan.solvers.compiled.machines import HARD, SOFT, Reader, Watch

_LONGEST_WINDOW = 10

# The values that each of some days must take.
Window = dict[int, frozenset[int]]


class NotARow(Exception):  # noqa: N818
    """A rule that the dynamic programme cannot hold."""


@dataclass
class Counted:
    """A sum of `amounts[day, value]` and of windows that occur. A `weight` of None is hard."""

    amounts: Values
    low: int | None
    high: int | None
    weight: int | None
    windows: list[tuple[Window, int]] = field(default_factory=list)


class RowRules:
    def __init__(self, features: Features, variables: Indices) -> None:
        self.features, self.variables = features, variables
        low, width = features.low[variables], features.width[variables]
        self.values = range(low.min(), (low + width).max())
        if not width.all() or len(self.values) > machines.MOST_VALUES:
            raise NotARow
        self.day_of = {index: day for day, index in enumerate(variables.tolist())}
        offsets = np.array(self.values) - low[:, None]
        inside = (offsets >= 0) & (offsets < width[:, None])
        # The feature of each day and value. Where a day lacks the value, its first stands in.
        self.ids = features.base[variables, None] + np.where(inside, offsets, 0)
        self.allowed = inside & features.allowed[self.ids]
        self.cost = np.zeros(self.ids.shape)
        self.watches: list[Watch] = []
        self.automata: list[Reader] = []
        self.counts: list[Counted] = []

    def add(self, constraint: Constraint, weight: int | None) -> None:
        channel, factor = (HARD, 1) if weight is None else (SOFT, weight)
        match constraint:
            case Forbid() | Automaton() if np.array_equal(constraint.row.indices, self.variables):
                if isinstance(constraint, Forbid):
                    self.watches += machines.watches(constraint, channel, factor)
                else:
                    self.automata.append((constraint, channel, factor))
            case Between(low=low, high=high):
                constant, amounts, windows = self._sum(constraint.expr)
                limits = (None if end is None else end - constant for end in (low, high))
                self.counts.append(Counted(amounts, *limits, weight, windows))  # type: ignore[call-arg,arg-type]
            case AllOf():
                for item in constraint.items:
                    self.add(item, weight)
            case Expr() | Cost():
                constant, amounts, windows = self._sum(self._amount(constraint))
                if weight is None and amounts.any():
                    self.counts.append(Counted(amounts, None, -constant, None, windows))
                    return
                if weight is None and constant:
                    raise NotARow
                self.cost += factor * amounts
                self.cost[0] += factor * constant
                self.watches += [self.watch(window, channel, factor * k) for window, k in windows]
            case _:
                for part in constraint.parts:
                    self.add(part, weight)

    def _amount(self, constraint: Constraint) -> Expr:
        match constraint:
            case AnyOf(items=items) if len(items) != 1:
                return AllOf(~item for item in items)
            case Implies(then=In() | Not() as then):
                return constraint.when & ~then
        return constraint.penalty()

    def _sum(self, expr: Expr) -> tuple[int, Values, list[tuple[Window, int]]]:
        form = self.features.form(expr)
        ids, weights = form.flat()
        variables = self.features.variable[ids]
        days = np.searchsorted(self.variables, variables)
        values = ids - self.features.shift[variables]
        amounts = np.zeros(self.ids.shape, dtype=np.int64)
        np.add.at(amounts, (days, values - self.values.start), weights)
        windows = [(window, factor) for factor, part in form.rest for window in self._windows(part)]
        return form.constant, amounts, windows

    def _windows(self, expr: Expr) -> list[Window]:
        """Windows of which exactly one occurs if the condition holds, and else none."""
        if isinstance(expr, AllOf):
            return [self._window(expr.items)]
        if isinstance(expr, AnyOf):
            items = expr.items
            return [self._window([*(~x for x in items[:i]), item]) for i, item in enumerate(items)]
        raise NotARow

    def _window(self, tests: Iterable[Expr]) -> Window:
        window: Window = {}
        everything = frozenset(self.values)
        for test in tests:
            match inner := test.inner if isinstance(test, Not) else test:
                case In(var=var, allowed=allowed):
                    pass
                case Var() as var:
                    allowed = frozenset([1])
                case _:
                    raise NotARow
            day = self.day_of[var.index]
            window[day] = window.get(day, everything) & (
                allowed if inner is test else everything - allowed
            )
        if not window or max(window) - min(window) >= _LONGEST_WINDOW:
            raise NotARow
        return window

    def watch(self, window: Window, channel: int, amount: int) -> Watch:
        days = range(min(window), max(window) + 1)
        steps = tuple(window.get(day, frozenset(self.values)) for day in days)
        return Watch(steps, frozenset([days.start]), channel, amount)


def merged(watches: Iterable[Watch]) -> tuple[Watch, ...]:
    """Watches that differ only in where they start become one, which keeps the machine small."""
    kept: list[Watch] = []
    last: dict[object, int] = {}
    for watch in watches:
        key = watch.steps, watch.channel, watch.amount
        earlier = kept[last[key]] if key in last else None
        if (
            earlier
            and earlier.starts
            and watch.starts
            and not watch.matched
            and earlier.starts.isdisjoint(watch.starts)
        ):
            kept[last[key]] = replace(earlier, starts=earlier.starts | watch.starts)
        else:
            last[key] = len(kept)
            kept.append(watch)
    return tuple(kept)
