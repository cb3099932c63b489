"""FC-CBJ: forward checking with conflict-directed backjumping (Prosser, 1993)."""

from __future__ import annotations

import random
from collections.abc import Sequence
from contextlib import suppress
from dataclasses import dataclass

import numpy as np

from wardplan.core.base import Values
from wardplan.dcsp.nogoods import Nogoods
from wardplan.propagators.engine import Engine
from wardplan.propagators.store import Blame, Contradiction, bits, no_reason
from wardplan.propagators.terms import Term
from wardplan.solvers.search import Search


class CutOff(Exception):  # noqa: N818
    """The run has used up its backtracks."""


@dataclass(slots=True)
class _Choice:
    variable: int
    untried: list[int]
    # Why the values that are gone, or were tried, fail: Prosser's conflict set.
    conflicts: Blame
    mark: int


class Backjumper:
    """`wishes` has, for each variable, cost terms that its first values should not raise."""

    def __init__(self, search: Search, engine: Engine, nogoods: Nogoods, thorough: bool) -> None:
        self.search, self.engine, self.nogoods, self.thorough = search, engine, nogoods, thorough
        self.wishes: Sequence[Sequence[Term]] = [()] * len(engine.readers)
        self.backtracks = 0
        self._chance: random.Random | None = None

    def run(self, cutoff: int | None = None, chance: random.Random | None = None) -> Values | None:
        """A solution, or None if there is none. With `chance`, ties are broken at random."""
        self._chance = chance
        try:
            return self._search(None if cutoff is None else self.backtracks + cutoff)
        finally:
            self.engine.undo(0)

    def _search(self, last_backtrack: int | None) -> Values | None:
        engine = self.engine
        decided: dict[int, int] = {}
        stack: list[_Choice] = []
        failure = engine.propagate() or self.nogoods.prune(engine, decided, None)
        while True:
            self.search.tick()
            if failure is None:
                if len(decided) == len(engine.readers):
                    return np.array([decided[v] for v in range(len(decided))], dtype=np.int64)
                stack.append(self._choose(decided))
            else:
                # Jump back to the latest decision that shares in the failure.
                while stack and not failure.decisions >> stack[-1].variable & 1:
                    del decided[stack.pop().variable]
                if not stack:
                    self.nogoods.record(frozenset(), failure.constraints)
                    return None
                choice = stack[-1]
                del decided[choice.variable]
                engine.undo(choice.mark)
                choice.conflicts |= failure._replace(
                    decisions=failure.decisions ^ 1 << choice.variable
                )
                self.backtracks += 1
                if not choice.untried:
                    failure = stack.pop().conflicts
                    culprits = frozenset((v, decided[v]) for v in bits(failure.decisions))
                    self.nogoods.record(culprits, failure.constraints)
                    continue
                if last_backtrack is not None and self.backtracks >= last_backtrack:
                    raise CutOff
            variable = stack[-1].variable
            decided[variable] = stack[-1].untried.pop()
            engine.decide(variable, decided[variable])
            failure = self.nogoods.prune(engine, decided, variable)
            failure = failure or engine.propagate(variable, thorough=self.thorough)

    def _choose(self, decided: dict[int, int]) -> _Choice:
        """The variable with the fewest values left."""
        store = self.engine.store
        sizes = {v: mask.bit_count() for v, mask in enumerate(store.masks) if v not in decided}
        fewest = min(sizes.values())
        tied = [variable for variable, size in sizes.items() if size == fewest]
        variable = self._chance.choice(tied) if self._chance else tied[0]
        return _Choice(
            variable, self._values(variable)[::-1], store.blames[variable], self.engine.mark
        )

    def _values(self, variable: int) -> list[int]:
        """Those that cost least come first, and among them the one known from before."""
        store, search = self.engine.store, self.search
        values, mark = store.values(variable), self.engine.mark
        if len(values) == 1:
            return values
        for term in self.wishes[variable]:
            with suppress(Contradiction):
                term.cap(1, term.low(), no_reason)
        cheap = set(store.values(variable))
        self.engine.undo(mark)
        if self._chance:
            self._chance.shuffle(values)
        earlier = search.findings.best.values if search.findings.best else search.hint
        known = None if earlier is None else earlier.item(variable)
        return sorted(values, key=lambda value: (value not in cheap, value != known))
