"""The method `local-changes`: one deterministic run, then stochastic ones that may do better."""

from __future__ import annotations

import random
from itertools import count

from pydantic import NonNegativeInt, PositiveInt

from wardplan.dcsp.local_changes import LocalChanges
from wardplan.propagators.engine import Engine
from wardplan.propagators.filters.base import Ceiling
from wardplan.propagators.scoring import Scored
from wardplan.solvers.search import Search

_RUNS_IN_A_REPAIR = 5


def local_changes(
    run: Search, *, runs: NonNegativeInt | None = None, tries: PositiveInt = 25
) -> None:
    """Makes room by moving what is in the way.

    `runs` limits the stochastic runs, and `tries` the values tried for one soft constraint.
    """
    if runs is None and run.fresh is not None:
        runs = _RUNS_IN_A_REPAIR
    walker = _Walker(run)
    for turn in count() if runs is None else range(runs + 1):
        run.tick()
        walker.changes.chance = random.Random(f"{run.seed}/{turn}") if turn else None
        # A repair starts from the old schedule each time, since it is judged by what it moves.
        afresh = turn == 0 or run.fresh is not None
        if afresh and not walker.begin(tries=100 * tries if turn else None):
            if turn == 0:
                run.findings.prove_infeasible()
            continue
        walker.improve(tries * (1 + turn))
        run.findings.count("runs")


class _Walker:
    """Soft constraints are added one at a time as if hard, as the thesis admits its patients.

    One that local changes cannot satisfy within its tries is rolled back, and stays a cost.
    """

    def __init__(self, search: Search) -> None:
        self.search, self.engine = search, Engine(search.model)
        self.changes = LocalChanges(search, self.engine)
        self.start = search.start_values()
        self.current: Scored
        self._ceilings: dict[int, tuple[Ceiling, int]] = {}

    def begin(self, tries: int | None) -> bool:
        """Make the starting values keep the hard rules. With unlimited tries this is complete."""
        search, changes = self.search, self.changes
        for ceiling, _ in self._ceilings.values():
            ceiling.limit = None
        known = search.hint is not None
        for variable, value in enumerate(self.start.tolist()):
            changes.set(variable, value if known else None)
        scored = search.scorer.score(self.start, search.findings.best)
        suspects = [i for i in search.scorer.of_rank(0) if scored.amounts[i]]
        unassigned = changes.make_consistent(
            self.engine.numbers[search.scorer.entries[i]] for i in suspects
        )
        if unassigned is None or not changes.extend(
            unassigned if known else range(len(self.start)), tries
        ):
            return False
        self.current = search.findings.offer(changes.values)
        return True

    def improve(self, tries: int) -> None:
        search, scorer = self.search, self.search.scorer
        for rank in range(1, len(search.model.levels) + 1):
            entries = scorer.of_rank(rank)
            if self.changes.chance:
                self.changes.chance.shuffle(entries)
            floors = {i: scorer.entries[i].constraint.least() for i in entries}
            floor = sum(scorer.factor[i] * least for i, least in floors.items())
            search.findings.prove_bound(floor, rank - 1)
            for i in sorted(entries, key=lambda i: -scorer.factor[i]):
                while self.current.amounts[i] > floors[i] and self._lower(i, tries):
                    pass
            # A later level is left to chance while this one may still fall.
            if self.current.score[rank] > floor or search.fresh is not None:
                return

    def _ceiling(self, position: int) -> tuple[Ceiling, int]:
        if position not in self._ceilings:
            entry = self.search.scorer.entries[position]
            ceiling = Ceiling(self.engine.compiler.violation(entry.constraint))
            self._ceilings[position] = ceiling, self.engine.post([(ceiling, entry.scope.tolist())])
        return self._ceilings[position]

    def _lower(self, position: int, tries: int) -> bool:
        """Lower one violation, while none that matters as much may rise."""
        search = self.search
        scorer = self.search.scorer
        changes = self.changes
        current = self.current
        own = scorer.rank[position], -scorer.factor[position]
        for rank in range(1, own[0] + 1):
            for i in scorer.of_rank(rank):
                guarded = (rank, -scorer.factor[i]) <= own
                self._ceiling(i)[0].limit = current.amounts.item(i) if guarded else None
        ceiling, number = self._ceiling(position)
        ceiling.limit = current.amounts.item(position) - 1
        changes.forget_history()
        changes.preferred = current.values
        unassigned = changes.make_consistent([number])
        if unassigned is not None and changes.extend(unassigned, tries):
            scored = scorer.score(changes.values, current)
            if scored.score < current.score:
                self.current = scored
                search.findings.keep(scored)
                return True
        changes.restore(0)
        return False
