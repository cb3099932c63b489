"""Synchronous asymmetric branch and bound, in one phase (Grinshpoun and others, 2013).

One partial assignment travels. An agent extends it with its cheapest untried choice. Earlier agents
whose private costs that choice completes then add those, before it goes on to the next agent.
"""

from __future__ import annotations

from operator import add
from typing import NamedTuple

from wardplan.core.base import Values
from wardplan.distributed.agent import Agent
from wardplan.distributed.local import best_values, charges, other_than
from wardplan.distributed.network import running
from wardplan.distributed.observer import Observer
from wardplan.distributed.part import Part
from wardplan.distributed.partition import split
from wardplan.solvers.search import Search

Costs = tuple[int, ...]
EXHAUSTED = "exhausted"


class Cpa(NamedTuple):
    """The current partial assignment, its costs, and those of the best whole one so far."""

    values: dict[int, int]
    costs: Costs
    bound: Costs | None


class BackCheck(NamedTuple):
    """Each agent on the `route` adds its costs that the `chooser`'s values complete."""

    cpa: Cpa
    chooser: str
    route: tuple[str, ...]


class Backtrack(NamedTuple):
    bound: Costs | None


class Solution(NamedTuple):
    costs: Costs


def _below(costs: Costs, bound: Costs | None) -> bool:
    return bound is None or costs < bound


class SyncAbbAgent(Agent[Part]):
    def __init__(self, name: str, part: Part, order: list[str], seed: int) -> None:
        super().__init__(name, part, seed)
        self.order, self.position = order, order.index(name)
        self.values = part.first_values()
        self.given = Cpa({}, (), None)
        self.tried: list[dict[int, int]] = []
        # The entries that it adds, by the agent whose choice completes them.
        self.due: dict[str, list[int]] = {}
        # Only these variables matter to anything later; for each choice of them, the rest are
        # solved outright.
        self.public = {i for read in part.audience.values() for i in read}
        for i, entry in enumerate(part.model.entries):
            scope = entry.scope.tolist()
            last = max({name, *(part.owners[k] for k in scope)}, key=order.index)
            if last == name or len(part.holders[i]) == 1:
                self.due.setdefault(last, []).append(i)
            if last != name:
                self.public.update(k for k in scope if k in part.own)

    def _added(self, costs: Costs, values: Values, chooser: str) -> Costs:
        """Costs count from the least that each could be, so a partial sum can only grow."""
        part, positions = self.known, self.due.get(chooser, [])
        self.work(len(positions))
        score = list(part.score(values, positions))
        for constraint, factor, rank in charges(part, positions):
            score[rank] -= factor * constraint.least()
        return tuple(map(add, costs, score[1:]))

    def on_cpa(self, sender: str, cpa: Cpa) -> None:
        self.given, self.tried = cpa, []
        self._choose(cpa.bound)

    def on_backtrack(self, sender: str, message: Backtrack) -> None:
        self._choose(message.bound)

    def _choose(self, bound: Costs | None) -> None:
        part, given = self.known, self.given
        due = charges(part, self.due.get(self.name, []))
        required = [charge.constraint for charge in due if not charge.rank]
        required += [other_than(part, choice) for choice in self.tried]
        values = part.having(self.values, given.values)
        found = best_values(self, part, values, required, [c for c in due if c.rank], effort=None)
        costs = None if found is None else self._added(given.costs, found, self.name)
        if found is None or costs is None or not _below(costs, bound):
            if self.position:
                self.send(self.order[self.position - 1], Backtrack(bound))
            else:
                self.report(EXHAUSTED)
            return
        self.values = found
        self.tried.append({i: found.item(i) for i in sorted(self.public)})
        read = sorted({i for variables in part.audience.values() for i in variables})
        earlier = [name for name in self.order[: self.position] if part.audience.get(name)]
        cpa = Cpa({**given.values, **part.told(found, read)}, costs, bound)
        self._pass_on(BackCheck(cpa, self.name, tuple(reversed(earlier))))

    def on_back_check(self, sender: str, check: BackCheck) -> None:
        cpa = check.cpa
        costs = self._added(cpa.costs, self.known.having(self.values, cpa.values), check.chooser)
        if _below(costs, cpa.bound):
            self._pass_on(BackCheck(cpa._replace(costs=costs), check.chooser, check.route[1:]))
        else:
            self.send(check.chooser, Backtrack(cpa.bound))

    def _pass_on(self, check: BackCheck) -> None:
        if check.route:
            self.send(check.route[0], check)
        elif check.chooser == self.order[-1]:
            self.send(self.order[0], Solution(check.cpa.costs))
        else:
            self.send(self.order[self.order.index(check.chooser) + 1], check.cpa)

    def on_solution(self, sender: str, solution: Solution) -> None:
        self.report(self.known.told(self.values, self.known.own))
        if self.name == self.order[-1]:
            self._choose(solution.costs)
        else:
            self.send(self.order[self.position + 1], solution)


def branch_and_bound(search: Search, rounds: int | None, delay: int) -> None:
    parts = split(search.structure, tick=search.tick).parts
    order, observer = list(parts), Observer(search)
    agents = [SyncAbbAgent(name, part, order, search.seed) for name, part in parts.items()]
    with running(agents, observer, rounds, delay) as network:
        network.announce(order[:1], Cpa({}, (0,) * len(search.model.levels), None))
        network.run()
    if EXHAUSTED in observer.news:
        search.findings.prove_exhausted()
