"""Terms for a constraint's violation that are quick to ask again after one decision."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from wardplan.core.base import Constraint, Node
from wardplan.core.errors import MethodError
from wardplan.core.intervals import Cumulative, NoOverlap
from wardplan.core.variables import leaves, scope_of
from wardplan.propagators.compiler import Compiler
from wardplan.propagators.store import Store, Why
from wardplan.propagators.terms import Term


def violation_term(compiler: Compiler, constraint: Constraint) -> Term:
    """A term whose lower bound is a floor under the violation, and exact once all is decided."""
    if isinstance(constraint, NoOverlap | Cumulative):
        return _Crowding(compiler.store, constraint)
    try:
        return compiler.violation(constraint)
    except MethodError:
        return _Settled(compiler.store, constraint)


def _scope(*nodes: Node) -> set[int]:
    return {index for node in nodes for index in scope_of(leaves(node)).tolist()}


class _Settled(Term):
    """For what the engine has no term for: the checker's measure, once all is decided."""

    def __init__(self, store: Store, constraint: Constraint) -> None:
        super().__init__(store, own=sorted(_scope(constraint)))
        self.constraint, self.known = constraint, np.zeros(len(store.masks), dtype=np.int64)

    def _read(self, variables: Sequence[int]) -> bool:
        """Note the values of these variables, if all are decided."""
        if any(self.store.masks[index].bit_count() > 1 for index in variables):
            return False
        for index in variables:
            self.known[index] = self.store.bounds(index)[0]
        return True

    def measure(self) -> tuple[int, int]:
        decided = self._read(self.own)
        amount = self.constraint.violation(self.known) if decided else self.constraint.least()
        return amount, amount

    def push(self, sign: int, limit: int, why: Why) -> None:
        """It only measures."""


class _Crowding(_Settled):
    """A resource's violation among its decided intervals, kept up to date as they come and go.

    Its expression would have a term for each pair or moment, which is too slow to ask often.
    """

    def __init__(self, store: Store, resource: NoOverlap | Cumulative) -> None:
        super().__init__(store, resource)
        self.resource = resource
        if isinstance(resource, Cumulative):
            scopes, self.reach = map(_scope, resource.intervals, resource.demands), 0
        else:
            scopes, self.reach = map(_scope, resource.intervals), resource.most_setup
        self.scopes = list(map(sorted, scopes))
        self.readers: dict[int, list[int]] = {index: [] for index in self.own}
        for task, scope in enumerate(self.scopes):
            for index in scope:
                self.readers[index].append(task)
        self.seen = dict.fromkeys(self.own, 0)
        self.spans: dict[int, tuple[int, int]] = {}
        self.amount = 0
        # The last to come, with what it added. Most often it is also the next to go.
        self.last = -1, 0
        for task in (task for task, scope in enumerate(self.scopes) if not scope):
            self._come(task)

    def measure(self) -> tuple[int, int]:
        masks = self.store.masks
        changed = {index: masks[index] for index, old in self.seen.items() if masks[index] != old}
        self.seen |= changed
        tasks = {task for index in changed for task in self.readers[index]}
        for task in tasks & self.spans.keys():
            span = self.spans.pop(task)
            self.amount -= self.last[1] if self.last[0] == task else self._added(task, *span)
            self.last = -1, 0
        for task in tasks:
            self._come(task)
        return self.amount, self.amount

    def _come(self, task: int) -> None:
        if self._read(self.scopes[task]) and (
            span := self.resource.intervals[task].span(self.known)
        ):
            self.last = task, self._added(task, *span)
            self.amount += self.last[1]
            self.spans[task] = span

    def _added(self, task: int, start: int, end: int) -> int:
        """What the task adds to the violation of those that are near it."""
        first, last = start - self.reach, end + self.reach
        near = [other for other, (a, b) in self.spans.items() if a < last and first < b]
        if not (amount := self.resource.among([*near, task]).violation(self.known)):
            return 0
        return amount - self.resource.among(near).violation(self.known)
