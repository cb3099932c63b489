"""The local changes algorithm of Verfaillie and Schiex, as given in Ventili (2011), 4.2.1.

A variable takes a value by unassigning those in its way, which are then assigned again while it
stays fixed. The three procedures are generators that yield their calls, so there is no recursion.
"""

from __future__ import annotations

import random
from collections import Counter
from collections.abc import Generator, Iterable
from typing import Any

import numpy as np

from wardplan.core.base import Values
from wardplan.propagators.engine import Conflict, Engine
from wardplan.propagators.store import as_flags
from wardplan.solvers.search import Search

Call = Generator[Any, bool, bool]


class OutOfTries(Exception):  # noqa: N818
    pass


def _run(call: Call) -> bool:
    stack, answer = [call], None
    while stack:
        try:
            stack.append(stack[-1].send(answer))  # type: ignore[arg-type]
            answer = None
        except StopIteration as done:
            stack.pop()
            answer = done.value
    return bool(answer)


class LocalChanges:
    """Holds a partial assignment. With `chance` set, its two heuristics become weighted draws."""

    def __init__(self, search: Search, engine: Engine) -> None:
        self.search, self.engine = search, engine
        self.assigned: dict[int, int] = {}
        self.preferred = search.start_values()
        self.chance: random.Random | None = None
        self._fixed: set[int] = set()
        self._journal: list[tuple[int, int | None]] = []
        self._tries_left: int | None = None

    @property
    def values(self) -> Values:
        return np.array([self.assigned[v] for v in range(len(self.assigned))], dtype=np.int64)

    def set(self, variable: int, value: int | None) -> None:
        """Assign, or with None unassign, in a way that `restore` can take back."""
        self._journal.append((variable, self.assigned.get(variable)))
        self._put(variable, value)

    def _put(self, variable: int, value: int | None) -> None:
        if value is None:
            self.assigned.pop(variable, None)
            self.engine.lift(variable)
        else:
            self.assigned[variable] = value
            self.engine.place(variable, value)

    def save(self) -> int:
        return len(self._journal)

    def restore(self, saved: int) -> None:
        while len(self._journal) > saved:
            self._put(*self._journal.pop())

    def forget_history(self) -> None:
        self._journal.clear()

    def make_consistent(self, constraints: Iterable[int]) -> list[int] | None:
        """Unassign variables until these constraints no longer fail; None if one always does."""
        unassigned: list[int] = []
        for constraint in constraints:
            while conflicts := self.engine.failures(constraint):
                if not self._give_way(conflicts, unassigned):
                    return None
        return unassigned

    def extend(self, unassigned: Iterable[int], tries: int | None = None) -> bool:
        """Assign these variables. With no limit on `tries`, False proves it impossible."""
        self._tries_left = tries
        try:
            return _run(self._variables(list(unassigned)))
        except OutOfTries:
            return False
        finally:
            self._fixed.clear()

    def _variables(self, unassigned: list[int]) -> Call:
        """Fail first: the variable with the fewest values goes first."""
        sizes, chance = self.search.structure.sizes, self.chance
        order = sorted(
            unassigned, key=lambda v: sizes[v] * (chance.expovariate(1) if chance else 1)
        )
        for variable in order:
            if not (yield self._variable(variable)):
                return False
        return True

    def _variable(self, variable: int) -> Call:
        for value in self._values(variable):
            self.search.tick()
            if self._tries_left is not None:
                self._tries_left -= 1
                if self._tries_left < 0:
                    raise OutOfTries
            saved = self.save()
            if (yield self._value(variable, value)):
                return True
            self.restore(saved)
        return False

    def _value(self, variable: int, value: int) -> Call:
        unassigned: list[int] = []
        while conflicts := self.engine.conflicts(variable, value):
            if not self._give_way(conflicts, unassigned):
                return False
        self.set(variable, value)
        self._fixed.add(variable)
        done = yield self._variables(unassigned)
        self._fixed.discard(variable)
        return done

    def _give_way(self, conflicts: list[Conflict], unassigned: list[int]) -> bool:
        """Unassign a variable of each conflict. False if one has only fixed variables."""
        groups = [set(conflict.variables) - self._fixed for conflict in conflicts]
        if not all(groups):
            return False
        movable = self.search.structure.movable
        while groups:
            hits = Counter(variable for group in groups for variable in group)
            draw = self.chance.random if self.chance else int
            culprit = max(hits, key=lambda v: (movable[v], hits[v], draw(), v))
            self.set(culprit, None)
            unassigned.append(culprit)
            groups = [group for group in groups if culprit not in group]
        return True

    def _values(self, variable: int) -> list[int]:
        """Min-conflicts: those that displace least first, and the old value first among equals."""
        domain = self.engine.store.domains[variable]
        hopeless, displacing = 0, dict[tuple[int, ...], int]()
        for mask, conflict in self.engine.barred(variable):
            if self._fixed.issuperset(conflict.variables):
                hopeless |= mask
            else:
                displacing[conflict.variables] = displacing.get(conflict.variables, 0) | mask
        positions = np.flatnonzero(~as_flags(hopeless, len(domain)))
        score = np.zeros(len(positions))
        for mask in displacing.values():
            score += as_flags(mask, len(domain))[positions]
        values = [domain[i] for i in positions.tolist()]
        score += 0.5 * (np.array(values) != self.preferred[variable])
        if self.chance:
            noise = np.random.default_rng(self.chance.getrandbits(32)).gumbel(size=len(values))
            score -= 0.2 * noise
        return [values[i] for i in np.argsort(score, kind="stable").tolist()]
