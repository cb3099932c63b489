"""Turns a model's constraints into the arrays that the annealing kernel evaluates.

Nodes are evaluated in tiers, the cheap and decisive ones first, and a move that is already too
dear at the end of a tier goes no further. Only tallies and picks open later tiers.
"""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import chain
from typing import Any

import numpy as np
from numpy.typing import NDArray

from wardplan.core.arithmetic import (
    Element,
    Maximum,
    NumberAt,
    Product,
    Quotient,
    affine,
    as_expr,
    total,
)
from wardplan.core.base import Constraint, Derived, Expr, Values
from wardplan.core.counting import DistinctCount
from wardplan.core.errors import MethodError
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.logic import AllOf, AnyOf, Between, Implies, as_condition
from wardplan.core.sequences import Automaton, Forbid
from wardplan.core.tables import Cell, Pick, Tally
from wardplan.core.variables import In, VarArray
from wardplan.solvers.anneal import kernel
from wardplan.solvers.anneal.rows import Rows
from wardplan.solvers.compiled.features import Features, joined, pointers
from wardplan.solvers.search import Search, Unsuitable

_WIDEST = 1_000_000
_MOST_FEATURES, _MOST_CELLS = 30_000_000, 1_000_000
_MOST_COUNTERS = 1024
_FAR = 2**60
# A level that is settled already outweighs the one in hand by this much.
_EARLIER = 1000
# The depths at which tiers start: long loads under hard rules, other long loads, and picks.
_TIER = 1 << 20
_HARD_LOADS, _SOFT_LOADS, _PICKS = _TIER, 2 * _TIER, 3 * _TIER

# A node, a factor on it, and a constant.
_Input = tuple[int, int, int]


@dataclass
class _Node:
    kind: int
    low: int
    high: int
    depth: int
    inputs: Sequence[_Input]
    constant: int
    # The most that one variable can move its sum by, which makes hard rules comparable.
    stride: int
    # Likewise for what it puts out, where that is known to be more than 1.
    leap: int = 1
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
        self._feeds: list[tuple[int, int, int, int]] = []
        self._resources: list[list[int]] = []
        self._setups: list[int] = []
        self._sums: dict[tuple[Expr, int], int] = {}
        self._compounds: dict[Expr, int] = {}
        self.first_cell: dict[Tally, int] = {}
        self._numbers: list[int] = []
        self._numbers_at: dict[object, int] = {}
        self._domains, self._tier = search.structure.domains, _HARD_LOADS
        self.has_picks = False
        self.counts: list[int] = []
        self._rows = Rows(len(search.model.variables))
        scorer = search.scorer
        sequences: dict[VarArray, list[tuple[Any, int, int]]] = {}
        for level in range(rank + 1):
            self._tier = _SOFT_LOADS if level else _HARD_LOADS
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
        if isinstance(constraint, In) and constraint.allowed.issuperset(
            self._domains[constraint.var.index]
        ):
            return
        node = self.nodes[self._violation(constraint)]
        node.hard, node.soft = node.hard + hard, node.soft + soft

    def _violation(self, constraint: Constraint) -> int:
        match constraint:
            case Between():
                return self._node(kernel.DISTANCE, constraint.expr, *_limits(constraint))
            case NoOverlap() | Cumulative() if constraint.intervals:
                return self._resource(constraint)
        return self._value(constraint.penalty())

    def _value(self, expr: Expr, tier: int = 0) -> int:
        """Each tier has its own node for a variable, so that a change wakes it no sooner."""
        if (expr, tier) not in self._sums:
            self._sums[expr, tier] = node = self._node(kernel.SUM, expr)
            self.nodes[node].depth = max(tier, self.nodes[node].depth)
        return self._sums[expr, tier]

    def _compound(self, expr: Expr) -> int:
        """The node for something that is not a sum of features."""
        if expr not in self._compounds:
            self._compounds[expr] = self._new_compound(expr)
        return self._compounds[expr]

    def _input(self, expr: Expr, tier: int = 0) -> _Input:
        factor, base, constant = affine(expr)
        if base is None:
            return 0, 0, constant
        if (base, tier) in self._sums or not (base in self._compounds or self._is_compound(base)):
            return self._value(base, tier), factor, constant
        return self._compound(base), factor, constant

    def _is_compound(self, expr: Expr) -> bool:
        return any(part is expr for _, part in self.features.form(expr).rest)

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
                return self._reader(kernel.LARGEST, expr.items)
            case Product():
                return self._node(kernel.PRODUCT, expr.left, inputs=[expr.right])
            case Quotient():
                return self._node(kernel.QUOTIENT, expr.dividend, expr.divisor)
            case NumberAt():
                return self._reader(kernel.NUMBER, [expr.index], self._stored(expr.numbers))
            case Element():
                return self._node(kernel.ELEMENT, expr.index, inputs=expr.items)
            case Cell(tally=tally):
                return self._cells(tally) + expr.row * tally.columns + expr.column
            case Pick():
                return self._pick(expr)
            case DistinctCount() if len(_span(expr)) <= _MOST_COUNTERS:
                return self._distinct(expr)
            case Derived():
                return self._value(expr.expanded())
        raise MethodError(f"{type(expr).__name__} is not an expression that solvers know.")

    def _node(
        self, kind: int, summed: Expr, low: int = 0, high: int = 0, inputs: Sequence[Expr] = ()
    ) -> int:
        form = self.features.form(summed)
        read = [self._input(item) for item in inputs]
        feeding = [(self._compound(part), factor) for factor, part in form.rest]
        feeding += [(source, 0) for source, factor, _ in read if factor]
        ids, weights = form.flat()
        number = len(self.nodes)
        depth = max((self.nodes[source].depth + 1 for source, _ in feeding), default=0)
        strides = (abs(k) * self.nodes[source].leap for source, k in feeding)
        stride = max([int(np.abs(weights).max(initial=1)), *strides])
        self.nodes.append(_Node(kind, low, high, depth, read, form.constant, stride))
        self._effects.append((number, ids, weights))
        self._feeds += [(source, number, factor, 0) for source, factor in feeding]
        return number

    def _reader(
        self, kind: int, inputs: Sequence[Expr], low: int = 0, high: int = 0, tier: int = 0
    ) -> int:
        """A node that has inputs, and no sum."""
        read = [self._input(item, tier) for item in inputs]
        sources = {source for source, factor, _ in read if factor}
        depth = max([tier, *(self.nodes[source].depth + 1 for source in sources)])
        self._feeds += [(source, len(self.nodes), 0, 0) for source in sources]
        self.nodes.append(_Node(kind, low, high, depth, read, 0, 1))
        return len(self.nodes) - 1

    def _stored(self, numbers: Iterable[int], key: object = None) -> int:
        if (key := numbers if key is None else key) not in self._numbers_at:
            self._numbers_at[key] = len(self._numbers)
            self._numbers += numbers
        return self._numbers_at[key]

    def _cells(self, tally: Tally) -> int:
        """The first of a tally's cells, which are nodes that its loads feed."""
        if tally not in self.first_cell:
            if (size := tally.rows * tally.columns) > _MOST_CELLS:
                raise Unsuitable("anneal lists every cell of a tally, and one has too many.")
            first = self.first_cell[tally] = len(self.nodes)
            leap = max((abs(x) for load in tally.loads for x in load.amounts), default=0) or 1
            cells = [_Node(kernel.SUM, 0, 0, 0, (), 0, 1, leap) for _ in range(size)]
            self.nodes += cells
            tier, depth = self._tier * any(len(x.amounts) > 1 for x in tally.loads), 0
            for row, column, amounts in tally.loads:
                table = self._stored((first, tally.rows, tally.columns, len(amounts), *amounts))
                load = self._reader(kernel.SCATTER, [row, column], table, tier=tier)
                depth = max(depth, self.nodes[load].depth + 1)
            for cell in cells:
                cell.depth = depth
        return self.first_cell[tally]

    def _distinct(self, expr: DistinctCount) -> int:
        span, sources = _span(expr), []
        for item in expr.items:
            source, factor, constant = self._input(item)
            sources.append(source if (factor, constant) == (1, 0) else self._value(item))
        # An ignored value's counter starts so high that it never comes to 0 or 1. The spare one in
        # front keeps `zero` above 0.
        self.counts += [0, *(2 * (value in expr.ignore) for value in span)]
        zero = len(self.counts) - span.stop
        self.counts[zero] += len(sources)
        depth = max((self.nodes[source].depth + 1 for source in sources), default=0)
        self._feeds += [(source, len(self.nodes), 0, zero) for source in sources]
        at_first = int(bool(sources) and 0 not in expr.ignore)
        self.nodes.append(_Node(kernel.SUM, 0, 0, depth, (), at_first, 1))
        return len(self.nodes) - 1

    def _pick(self, pick: Pick) -> int:
        self.has_picks = True
        table = self._stored(chain([pick.rows, pick.columns], pick.array.indices), pick.array)
        return self._reader(kernel.GATHER, [pick.row, pick.column], table, pick.default, _PICKS)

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

    def graph(self) -> tuple[kernel.Graph, NDArray[Any]]:
        """What all walks share, and the nodes as each starts with them."""
        nodes, features = self.nodes, self.features
        ids = joined([ids for _, ids, _ in self._effects])
        effect_at, order = pointers(ids, len(features.allowed))
        targets = np.repeat(
            [node for node, _, _ in self._effects], [len(x) for _, x, _ in self._effects]
        )
        effects = np.stack([targets, joined([w for _, _, w in self._effects])], axis=1)[order]
        edges = _table(self._feeds, 4)
        feed_at, order = pointers(edges[:, 0], len(nodes))
        input_at = np.cumsum([0, *(len(node.inputs) for node in nodes)])
        table = np.zeros(len(nodes), kernel.NODE_RECORD)
        for name in "kind", "low", "high", "hard", "soft":
            table[name] = [getattr(node, name) for node in nodes]
        table["sum"] = [node.constant for node in nodes]
        table["price"] = [node.hard / node.stride for node in nodes]
        table["inputs"], table["inputs_end"] = input_at[:-1], input_at[1:]
        table["feeds"], table["feeds_end"] = feed_at[:-1], feed_at[1:]
        depths, table["depth"] = np.unique([node.depth for node in nodes], return_inverse=True)
        last_hard = table["depth"][table["hard"] > 0].max(initial=0)
        gates = np.zeros(len(depths), np.int64)
        for depth in np.flatnonzero(np.diff(depths // _TIER)):
            gates[depth] = kernel.HARD_BEHIND if depth < last_hard else kernel.SOFT_BEHIND
        graph = kernel.Graph(
            effect_at,
            np.ascontiguousarray(effects, dtype=np.int64),
            _table([source for node in nodes for source in node.inputs], 3),
            np.ascontiguousarray(edges[order, 1:]),
            pointers(table["depth"], len(depths))[0],
            gates,
            np.array(self._numbers, dtype=np.int64),
            *self._rows.arrays(),
            _table(self._resources, 9),
            np.array(self._setups, dtype=np.int64),
        )
        return graph, table


def _span(expr: DistinctCount) -> range:
    """The items' values, and 0, which every node puts out at first."""
    ends = [0, *(end for item in expr.items for end in item.bounds)]
    return range(min(ends), max(ends) + 1)


def _limits(between: Between) -> tuple[int, int]:
    return (
        -_FAR if between.low is None else between.low,
        _FAR if between.high is None else between.high,
    )


def _table(rows: Sequence[Sequence[int]], width: int) -> Values:
    return np.array(rows, dtype=np.int64).reshape(-1, width)
