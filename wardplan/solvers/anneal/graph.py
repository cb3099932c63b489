"""Turns a model's constraints into the arrays that the annealing kernel evaluates."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from wardplan.core.arithmetic import Element, Maximum, Product, Quotient, as_expr, total
from wardplan.core.base import Constraint, Expr, Values
from wardplan.core.counting import DistinctCount
from wardplan.core.errors import MethodError
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, as_condition
from wardplan.core.sequences import Automaton, Forbid
from wardplan.core.variables import VarArray
from wardplan.solvers.anneal import kernel
from wardplan.solvers.anneal.rows import Rows
from wardplan.solvers.compiled.features import Features, joined, pointers
from wardplan.solvers.search import Search, Unsuitable

_WIDEST = 1_000_000
_MOST_FEATURES = 30_000_000
_FAR = 2**60
# A level that is settled already outweighs the one in hand by this much.
_EARLIER = 1000


@dataclass
class _Node:
    kind: int
    low: int
    high: int
    depth: int
    inputs: Sequence[int]
    constant: int
    # The most that one variable can move its sum by, which makes hard rules comparable.
    stride: int
    hard: int = 0
    soft: int = 0


def features_for(search: Search) -> Features:
    spans = [high - low + 1 for low, high in (var.bounds for var in search.model.variables)]
    if max(spans, default=0) > _WIDEST or sum(spans) > _MOST_FEATURES:
        raise Unsuitable("anneal lists every value, and this model has too many. Use lns or cpsat.")
    return Features(search.structure, _WIDEST)


class GraphBuilder:
    """The hard rules, and the costs up to `rank`."""

    def __init__(self, search: Search, rank: int) -> None:
        self.features = features_for(search)
        self.nodes: list[_Node] = []
        self.tasks = self.loads = 0
        self._effects: list[tuple[int, Values, Values]] = []
        self._feeds: list[tuple[int, int, int]] = []
        self._resources: list[list[int]] = []
        self._setups: list[int] = []
        self._made: dict[Expr, int] = {}
        self._rows = Rows(len(search.model.variables))
        scorer = search.scorer
        sequences: dict[VarArray, list[tuple[Any, int, int]]] = {}
        for level in range(rank + 1):
            for i in scorer.of_rank(level):
                search.tick()
                constraint = scorer.entries[i].constraint
                soft = scorer.factor[i] * (_EARLIER if level < rank else 1) if level else 0
                if isinstance(constraint, Forbid | Automaton) and len(constraint.row):
                    sequences.setdefault(constraint.row, []).append(
                        (constraint, int(not level), soft)
                    )
                else:
                    self._charge(constraint, int(not level), soft)
        for row, group in sequences.items():
            search.tick()
            for part in [] if self._rows.add(row, group) else group:
                if not self._rows.add(row, [part]):
                    self._charge(*part)

    def _charge(self, constraint: Constraint, hard: int, soft: int) -> None:
        node = self.nodes[self._violation(constraint)]
        node.hard, node.soft = node.hard + hard, node.soft + soft

    def _violation(self, constraint: Constraint) -> int:
        match constraint:
            case Between():
                return self._node(kernel.DISTANCE, constraint.expr, *_limits(constraint))
            case NoOverlap() | Cumulative() if constraint.intervals:
                return self._resource(constraint)
        return self._value(constraint.penalty())

    def _value(self, expr: Expr) -> int:
        if expr not in self._made:
            self._made[expr] = self._node(kernel.SUM, expr)
        return self._made[expr]

    def _compound(self, expr: Expr) -> int:
        """The node for something that is not a sum of features."""
        if expr not in self._made or self.nodes[self._made[expr]].kind == kernel.SUM:
            self._made[expr] = self._new_compound(expr)
        return self._made[expr]

    def _new_compound(self, expr: Expr) -> int:
        match expr:
            case Between():
                return self._node(kernel.WITHIN, expr.expr, *_limits(expr))
            case AllOf() | AnyOf():
                needed = len(expr.items) if isinstance(expr, AllOf) else 1
                return self._node(kernel.WITHIN, total(expr.items), needed, _FAR)
            case Implies():
                return self._node(kernel.WITHIN, as_condition(expr.then) - expr.when, 0, _FAR)
            case Maximum():
                return self._node(kernel.LARGEST, as_expr(0), inputs=expr.items)
            case Product():
                return self._node(kernel.PRODUCT, expr.left, inputs=[expr.right])
            case Quotient():
                return self._node(kernel.QUOTIENT, expr.dividend, expr.divisor)
            case Element():
                return self._node(kernel.ELEMENT, expr.index, inputs=expr.items)
            case DistinctCount():
                return self._value(expr.expanded())
        raise MethodError(f"{type(expr).__name__} is not an expression that solvers know.")

    def _node(
        self, kind: int, summed: Expr, low: int = 0, high: int = 0, inputs: Sequence[Expr] = ()
    ) -> int:
        form = self.features.form(summed)
        read = [self._value(item) for item in inputs]
        feeding = [(self._compound(part), factor) for factor, part in form.rest] + [
            (n, 0) for n in read
        ]
        ids, weights = form.flat()
        number = len(self.nodes)
        depth = max((self.nodes[source].depth + 1 for source, _ in feeding), default=0)
        stride = max([int(np.abs(weights).max(initial=1)), *(abs(k) for _, k in feeding)])
        self.nodes.append(_Node(kind, low, high, depth, read, form.constant, stride))
        self._effects.append((number, ids, weights))
        self._feeds += [(source, number, factor) for source, factor in feeding]
        return number

    def _resource(self, constraint: NoOverlap | Cumulative) -> int:
        intervals, number = constraint.intervals, len(self._resources)
        demands = (
            constraint.demands
            if isinstance(constraint, Cumulative)
            else [as_expr(1)] * len(intervals)
        )
        row = [self.tasks, len(intervals), -1, 0, -1, self.loads, 0, 1, 0]
        tasks = [
            self._node(kernel.TASK, x.start, number, self.tasks + i, [x.occupies, x.duration, need])
            for i, (x, need) in enumerate(zip(intervals, demands, strict=True))
        ]
        self.tasks += len(tasks)
        if isinstance(constraint, Cumulative):
            origin = min(x.start.bounds[0] for x in intervals)
            row[kernel.CAPACITY] = constraint.capacity
            row[kernel.ORIGIN] = origin
            row[kernel.GRAIN] = constraint.grain
            self.loads += (
                max(x.start.bounds[1] + x.duration.bounds[1] for x in intervals) - origin
            ) // constraint.grain + 1
            if self.loads > _MOST_FEATURES:
                raise Unsuitable("anneal lists every moment, and this model has too many. Use lns.")
        else:
            row[kernel.SETUP] = constraint.least_setup
            if constraint.matrix:
                row[kernel.MATRIX] = len(self._setups)
                self._setups += [time for line in constraint.matrix for time in line]
        depth = 1 + max(self.nodes[task].depth for task in tasks)
        stride = max(1, min(x.duration.bounds[1] for x in intervals))
        self.nodes.append(_Node(kernel.SUM, 0, 0, depth, (), 0, stride))
        row[kernel.NODE] = len(self.nodes) - 1
        self._resources.append(row)
        return row[kernel.NODE]

    def graph(self) -> kernel.Graph:
        nodes, features = self.nodes, self.features
        ids = joined([ids for _, ids, _ in self._effects])
        effect_at, order = pointers(ids, len(features.allowed))
        targets = np.repeat(
            [node for node, _, _ in self._effects], [len(x) for _, x, _ in self._effects]
        )
        effects = np.stack([targets, joined([w for _, _, w in self._effects])], axis=1)[order]
        edges = _table(self._feeds, 3)
        feed_at, order = pointers(edges[:, 0], len(nodes))
        input_at = np.cumsum([0, *(len(node.inputs) for node in nodes)])
        # One row more than there are nodes closes the last node's lists.
        table = _table(
            [[n.kind, n.low, n.high, n.depth, 0, 0, n.hard, n.soft, n.constant] for n in nodes]
            + [[0] * 9],
            9,
        )
        table[:, kernel.INPUTS], table[:, kernel.FEEDS] = input_at, feed_at
        return kernel.Graph(
            features.shift,
            features.allowed,
            effect_at,
            np.ascontiguousarray(effects, dtype=np.int64),
            table,
            np.array([source for node in nodes for source in node.inputs], dtype=np.int64),
            np.ascontiguousarray(edges[order, 1:]),
            pointers(table[:-1, kernel.DEPTH], 1)[0],
            *self._rows.arrays(),
            _table(self._resources, 9),
            np.array(self._setups, dtype=np.int64),
        )


def _limits(between: Between) -> tuple[int, int]:
    return (
        -_FAR if between.low is None else between.low,
        _FAR if between.high is None else between.high,
    )


def _table(rows: Sequence[Sequence[int]], width: int) -> Values:
    return np.array(rows, dtype=np.int64).reshape(-1, width)
