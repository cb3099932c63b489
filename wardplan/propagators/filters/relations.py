"""All-different by matching, and tables by supports."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Collection, Sequence

from wardplan.core.relations import AllDifferent, Table
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.filters.base import Filter
from wardplan.propagators.store import no_reason
from wardplan.propagators.terms import Term, given


class Matching(Filter):
    """Régin (1994): a value stays only if some matching of all items to values uses it."""

    def __init__(self, compiler: Compiler, constraint: AllDifferent) -> None:
        self.store, self.ignore = compiler.store, constraint.ignore
        self.items = compiler.terms(constraint.items)

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        for i, item in enumerate(self.items):
            low, high = item.bounds()
            if low == high and low not in self.ignore:
                for other in (*self.items[:i], *self.items[i + 1 :]):
                    other.exclude(low, low, given(no_reason, [item]))
        if thorough:
            # An item that can step aside, to an ignored value or one of very many, binds no other.
            listed = [(item, item.values()) for item in self.items]
            self._match([(x, list(vs)) for x, vs in listed if vs and self.ignore.isdisjoint(vs)])

    def _match(self, items: Sequence[tuple[Term, list[int]]]) -> None:
        import networkx as nx

        # Items are numbers and values are 1-tuples, so the two kinds of node never meet.
        edges = [(i, (value,)) for i, (_, values) in enumerate(items) for value in values]
        mate = nx.bipartite.hopcroft_karp_matching(nx.Graph(edges), range(len(items)))
        moves = nx.DiGraph([(v, i) if mate.get(i) == v else (i, v) for i, v in edges])

        def crowd(node: object) -> list[Term]:
            """The items that could make room at `node`, were there any."""
            reached = {node, *nx.descendants(moves, node)}
            return [items[i][0] for i in reached if isinstance(i, int)]

        if unmatched := [i for i in range(len(items)) if i not in mate]:
            self.store.fail(given(no_reason, crowd(unmatched[0])))
            return
        free = [node for node in moves if node not in mate]
        escapes = set(free).union(*(nx.ancestors(moves, node) for node in free))
        for value in (node for node in moves if isinstance(node, tuple) and node not in escapes):
            # These items use up exactly the values that they can reach, so no other may have one.
            holders = crowd(value)
            for item in self.items:
                if item not in holders:
                    item.exclude(value[0], value[0], given(no_reason, holders))


class Supports(Filter):
    def __init__(self, compiler: Compiler, table: Table) -> None:
        self.store, self.table = compiler.store, table
        self.items = compiler.terms(table.items)

    def run(self, changed: Collection[int] | None, thorough: bool) -> None:
        possible: list[Collection[int]] = []
        for item in self.items:
            (low, high), values = item.bounds(), item.values()
            possible.append(range(low, high + 1) if values is None else set(values))
        live = [
            row
            for row in self.table.rows
            if all(value in values for value, values in zip(row, possible, strict=True))
        ]
        why = given(no_reason, self.items)
        if self.table.allowed:
            if not live:
                self.store.fail(why)
                return
            for item, column in zip(self.items, zip(*live, strict=True), strict=True):
                item.keep(set(column), why)
            return
        combinations = math.prod(map(len, possible))
        if len(live) == combinations:
            self.store.fail(why)
            return
        for i, item in enumerate(self.items):
            for value, times in Counter(row[i] for row in live).items():
                if times * len(possible[i]) == combinations:
                    item.exclude(value, value, why)
