"""A bounded store of nogoods, each with the constraints that justify it (Schiex and Verfaillie)."""

from __future__ import annotations

from collections.abc import Iterator, Mapping

from wardplan.propagators.engine import Engine
from wardplan.propagators.store import Blame

# Values of variables that cannot all be taken together.
Nogood = frozenset[tuple[int, int]]

# A longer nogood seldom applies again, and costs more to look through than it saves.
LONGEST = 16


class Nogoods:
    """When full, it forgets the nogood that has gone unused for longest."""

    def __init__(self, capacity: int) -> None:
        self.capacity = capacity
        # Each nogood's justification, as a set of constraint numbers; least recently used first.
        self.justified: dict[Nogood, int] = {}
        self.uses = 0
        self._containing: dict[tuple[int, int], dict[Nogood, None]] = {}

    def record(self, nogood: Nogood, constraints: int) -> None:
        if len(nogood) > LONGEST or nogood in self.justified:
            return
        self.justified[nogood] = constraints
        for pair in nogood:
            self._containing.setdefault(pair, {})[nogood] = None
        while len(self.justified) > self.capacity:
            self._forget(next(iter(self.justified)))

    def drop_resting_on(self, constraints: int) -> None:
        for nogood in [n for n, reasons in self.justified.items() if reasons & constraints]:
            self._forget(nogood)

    def _forget(self, nogood: Nogood) -> None:
        del self.justified[nogood]
        for pair in nogood:
            del self._containing[pair][nogood]
            if not self._containing[pair]:
                del self._containing[pair]

    def prune(
        self, engine: Engine, decided: Mapping[int, int], variable: int | None
    ) -> Blame | None:
        """Forward checking after a decision on `variable`, or with None before any decision."""
        store = engine.store
        for nogood in list(self._relevant(decided, variable)):
            pending = [(v, value) for v, value in nogood if decided.get(v) != value]
            if len(pending) > 1 or (pending and pending[0][0] in decided):
                continue
            decisions = sum(1 << v for v, _ in nogood if v in decided)
            blame = Blame(decisions, self.justified[nogood])
            if pending:
                [(last, value)] = pending
                left = store.masks[last] & ~store.span_mask(last, value, value)
                if left == store.masks[last]:
                    continue
                blame |= store.blames[last]
            self.uses += 1
            self.justified[nogood] = self.justified.pop(nogood)
            if not pending or not left:
                return blame
            store.narrow(last, left, blame, None)
        return None

    def _relevant(self, decided: Mapping[int, int], variable: int | None) -> Iterator[Nogood]:
        if variable is None:
            return (nogood for nogood in self.justified if len(nogood) <= 1)
        return iter(self._containing.get((variable, decided[variable]), ()))
