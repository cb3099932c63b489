"""The method `least-change`: an exact repair on CP-SAT that widens from the disturbed part.

It keeps a set of active constraints, at first the broken ones. Solving for their variables with
all else fixed gives a schedule. Solving them alone, with no other constraint, gives a bound. What
that second answer breaks becomes active too, until the two meet.
"""

from __future__ import annotations

from collections.abc import Iterable
from itertools import count

import numpy as np

from wardplan.core.base import Values
from wardplan.core.errors import MethodError
from wardplan.core.variables import Domain, Indices
from wardplan.solvers.anneal.staged import anneal_by_stages
from wardplan.solvers.auto import auto
from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.cpsat.program import QUICK, Outcome, Program
from wardplan.solvers.search import Search
from wardplan.solvers.staged import offers_moves

# Rounds that add only what was found broken, before each takes in all its neighbours.
_CAREFUL_ROUNDS = 4
# CP-SAT's deterministic seconds for a part.
_PART_EFFORT = 1.0
_FIRST_SECONDS, _POLISH_SECONDS = 3.0, 0.3
# A model this small is polished whole, and its proof nearly always comes before the time is up.
_MOST_POLISHED_WHOLE, _WHOLE_SECONDS = 60, 2.0


def least_change(run: Search) -> None:
    """The exact repair; `auto` in `repair`."""
    if run.fresh is None:
        raise MethodError(
            "least-change mends a schedule. Use it with `repair`, or solve with auto."
        )
    if not offers_moves(run):
        _Widening(run).run()
        return
    # Such a model is too large for CP-SAT to be relied on, so annealing goes before and after.
    run.within(min(_FIRST_SECONDS, run.time_left / 3)).attempt(anneal_by_stages)
    run.within(run.time_left / 2).attempt(lambda view: _Widening(view).run())
    proved = run.findings.best and run.findings.best.costs[0] == run.findings.bounds[0]
    run.within(_FIRST_SECONDS if proved else None).attempt(anneal_by_stages)


class _Widening:
    def __init__(self, search: Search) -> None:
        self.search, self.scorer = search, search.scorer
        self.start = self.scorer.score(search.structure.nearest(search.hint))
        entries, levels = self.scorer.entries, search.model.levels
        own = [levels.index(entry.level) + 1 for entry in entries if entry.role == "change"]
        # The ranks up to this one are proved; later ones are only improved where things move.
        self.last_rank = own[0] if own else len(levels)
        self.judged = [i for i, rank in enumerate(self.scorer.rank) if rank <= self.last_rank]
        self.active = {
            i for i in self.judged if self.start.amounts[i] or entries[i].constraint.least() < 0
        }

    def run(self) -> None:
        search, scorer = self.search, self.scorer
        search.findings.keep(self.start)
        for turn in count():
            region = self._region()
            search.findings.stats["variables_freed"] = len(region)
            relaxed = self._solve(region, self._inside(region), None)
            if relaxed.values is None or not relaxed.proved:
                break
            answer = scorer.score(relaxed.values, self.start)
            search.findings.keep(answer)
            floor = self._floor(region, answer.amounts)
            if not self._meets(floor):
                part = self._solve(region, scorer.touching(region), _PART_EFFORT)
                if part.values is not None:
                    search.findings.offer(part.values)
            if self._meets(floor):
                self._polish(region)
                return
            broken = {i for i in self.judged if answer.amounts[i] and i not in self._inside(region)}
            moved = np.flatnonzero(relaxed.values != self.start.values)
            near = scorer.touching(moved if turn < _CAREFUL_ROUNDS else region)
            self.active |= broken | {i for i in near if scorer.rank[i] == 0}
        if relaxed.values is None and relaxed.proved:
            search.findings.prove_infeasible()
            return
        if relaxed.values is not None:
            search.findings.keep(scorer.score(relaxed.values, self.start))
        auto(search)

    def _region(self) -> Indices:
        scopes = [np.empty(0, np.intp), *(self.scorer.entries[i].scope for i in self.active)]
        variables = np.unique(np.concatenate(scopes))
        region: Indices = variables[self.search.structure.movable[variables]]
        return region

    def _inside(self, region: Indices) -> set[int]:
        """The judged constraints that no variable outside the region could help to satisfy."""
        held = self.search.structure.movable.copy()
        held[region] = False
        near = (i for i in self.scorer.touching(region) if self.scorer.rank[i] <= self.last_rank)
        return self.active | {i for i in near if not held[self.scorer.entries[i].scope].any()}

    def _free(self, region: Indices) -> dict[int, Domain]:
        return {index: self.search.structure.domains[index] for index in region.tolist()}

    def _solve(self, region: Indices, entries: Iterable[int], effort: float | None) -> Outcome:
        program = Program(self.search, self._free(region), self.start.values).add_entries(
            sorted(entries)
        )
        parameters = {**QUICK, "max_deterministic_time": effort or 5 * _PART_EFFORT}
        return program.minimise_in_turn(parameters, last_rank=self.last_rank)

    def _floor(self, region: Indices, amounts: Values) -> list[int]:
        floor = [0] * (self.last_rank + 1)
        for i in self._inside(region):
            floor[self.scorer.rank[i]] += self.scorer.factor[i] * amounts.item(i)
        return floor[1:]

    def _meets(self, floor: list[int]) -> bool:
        """Report the floor as far as it is a bound, and say whether the best schedule is on it."""
        best = self.search.findings.best
        for stage, cost in enumerate(floor):
            self.search.findings.prove_bound(cost, stage)
            if best is None or best.costs[stage] != cost:
                return False
        return True

    def _polish(self, region: Indices) -> None:
        """Among the repairs with fewest changes, find a cheap one."""
        if self.search.structure.movable.sum() <= _MOST_POLISHED_WHOLE:
            cpsat(self.search.within(_WHOLE_SECONDS, workers=1))
            return
        search = self.search.within(_POLISH_SECONDS, workers=1)
        assert search.findings.best
        program = Program(search, self._free(region), search.findings.best.values)
        program.add_entries(self.scorer.touching(region))
        for rank in range(1, self.last_rank + 1):
            program.settle(rank)
        outcome = program.minimise_in_turn(QUICK)
        if outcome.values is not None:
            search.findings.offer(outcome.values)
