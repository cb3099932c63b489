"""Asymmetric gain coordination and its socially motivated form: algorithms 1 and 2 of Gaon and
others (2023).

The baseline comes first, from the same steps with no bounds: each agent makes one selfish move,
and any more that mend a hard rule.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from wardplan.core.base import Values
from wardplan.core.counting import weighted_count
from wardplan.core.rules import cost
from wardplan.distributed.general.mover import Gain, Mover, Value, is_gain
from wardplan.distributed.local import Charge, charges, other_than, scores
from wardplan.distributed.network import running
from wardplan.distributed.observer import Observer
from wardplan.distributed.part import Part
from wardplan.distributed.partition import split
from wardplan.solvers.search import Search

PATIENCE = 2
"""How many `Neg` answers to one proposal are taken as a veto, since a `Neg` gives no reason."""
_MOST_VETOES = 8
_MOST_RATED = 64


class Cooperation(NamedTuple):
    """How much an agent gives way to others in asymmetric gain coordination (AGC).

    Attributes:
        level: Lambda: the share of its baseline by which an agent accepts being worse off.
        regard: Omega: the weight of its neighbours' preferences, or None in plain AGC.
    """

    level: float
    regard: float | None

    def ceiling(self, baseline: Sequence[int]) -> list[float]:
        """The most that an agent will bear at each level, given its `baseline` cost there.

        It suits utilities, which are negative costs, as well.
        """
        if math.isinf(self.level):
            return [math.inf] * len(baseline)
        return [x + self.level * abs(x) for x in baseline]

    @property
    def phases(self) -> tuple[str, ...]:
        """The names of the synchronous steps in one cycle of the protocol, in order."""
        return ("prefer",) * (self.regard is not None) + ("propose", "judge", "perform")


class Begin(NamedTuple):
    """The present state is the baseline."""


class Preferences(NamedTuple):
    """For a variable and a level's rank: what each value would add to the sender's cost."""

    changes: dict[tuple[int, int], dict[int, int]]


class Proposal(NamedTuple):
    values: dict[int, int]
    gain: Gain


class Neg(NamedTuple):
    """AGC's "Neg!" message, with which an agent refuses a neighbour's proposal."""


class AgcAgent(Mover):
    def __init__(self, name: str, part: Part, start: Values, seed: int, terms: Cooperation) -> None:
        super().__init__(name, part, start, seed)
        self.terms, self.selfish_moves = terms, 1
        self.private = [i for i, holders in enumerate(part.holders) if len(holders) == 1]
        self.ceiling: list[float] | None = None
        self.preferences: dict[str, Preferences] = {}
        self.plan: tuple[Values, Gain] | None = None
        self.proposals: dict[str, Proposal] = {}
        self.refused, self.refusals, self.must_prefer = False, 0, False
        self.vetoed: list[dict[int, int]] = []

    def _costs(self, values: Values) -> tuple[int, ...]:
        self.work(len(self.private))
        return self.known.score(values, self.private)[1:]

    def on_begin(self, sender: str, message: Begin) -> None:
        self.ceiling = self.terms.ceiling(self._costs(self.values))
        self.awake = self.stale = self.must_prefer = True

    def on_value(self, sender: str, message: Value) -> None:
        super().on_value(sender, message)
        self.must_prefer = True

    def on_preferences(self, sender: str, message: Preferences) -> None:
        self.preferences[sender] = message
        self.awake = self.stale = True

    def on_proposal(self, sender: str, message: Proposal) -> None:
        self.proposals[sender] = message
        self.awake = True

    def on_neg(self, sender: str, message: Neg) -> None:
        self.refused = True

    def search(self, step: int) -> None:
        phases = self.terms.phases
        getattr(self, f"_{phases[step % len(phases)]}")()
        pending = self.must_prefer and self.terms.regard is not None
        pending |= self.ceiling is None and bool(self.broken())
        self.awake = self.stale or pending or self.plan is not None

    def _prefer(self) -> None:
        part, wanted = self.known, self.must_prefer and self.ceiling is not None
        self.must_prefer = False
        tables: dict[str, dict[tuple[int, int], dict[int, int]]] = {}
        for var in part.model.variables if wanted else ():
            bearing = set(part.scorer.touching(np.array([var.index]))).intersection(self.private)
            if var.index in part.own or not bearing:
                continue
            rated = self.random.sample(var.domain, min(_MOST_RATED, len(var.domain)))
            rows = np.tile(self.values, (1 + len(rated), 1))
            rows[1:, var.index] = rated
            found = scores(part, rows, charges(part, bearing))
            self.work(len(rows) * len(bearing))
            for rank in range(1, found.shape[1]):
                changes = dict(zip(rated, (found[1:, rank] - found[0, rank]).tolist(), strict=True))
                tables.setdefault(part.owners[var.index], {})[part.ids[var.index], rank] = changes
        for neighbour, table in tables.items():
            self.send(neighbour, Preferences(table))

    def _regard(self) -> list[Charge]:
        part, regard = self.known, self.terms.regard or 0
        return [
            Charge(
                cost(weighted_count([part.model.variables[part.local[index]]], weights)), 1, rank
            )
            for _, preferences in sorted(self.preferences.items())
            for (index, rank), changes in preferences.changes.items()
            if (weights := {value: round(regard * x) for value, x in changes.items() if x})
        ]

    def _propose(self) -> None:
        part = self.known
        if self.stale:
            self.stale, self.vetoed = False, []
            self._plan()
        elif self.plan and self.refusals >= PATIENCE and self.ceiling is not None:
            self.vetoed.append({i: self.plan[0].item(i) for i in part.own})
            self._plan()
        self.refused = False
        for neighbour, read in part.audience.items() if self.plan else ():
            assert self.plan
            self.send(neighbour, Proposal(part.told(self.plan[0], read), self.plan[1]))

    def _plan(self) -> None:
        self.plan, self.refusals = None, 0
        if len(self.vetoed) < _MOST_VETOES:
            untried = [other_than(self.known, choice) for choice in self.vetoed]
            move = self.best_move(untried, self._regard())
            may_move = self.ceiling is not None or self.selfish_moves
            if move and is_gain(move[1]) and (may_move or move[1][0]):
                self.plan = move

    def _bearable(self, values: Values) -> bool:
        pairs = zip(self._costs(values), self.ceiling or (), strict=False)
        return all(cost <= most for cost, most in pairs)

    def _judge(self) -> None:
        """Let one move go ahead, its own included: the greatest gain that it can bear."""
        moves = {n: (self.known.having(self.values, x[0]), x[1]) for n, x in self.proposals.items()}
        if self.plan:
            moves[self.name] = self.plan
        if not moves and self.ceiling is None:
            self.break_out()
        ranked = sorted(moves, key=lambda name: (moves[name][1], name), reverse=True)
        chosen = next((name for name in ranked if self._bearable(moves[name][0])), None)
        for name in ranked:
            if name == self.name:
                self.refused |= name != chosen
            elif name != chosen:
                self.send(name, Neg())
        self.proposals = {}

    def _perform(self) -> None:
        if self.plan and self.refused:
            self.refusals += 1
        elif self.plan:
            self.move(self.plan[0])
            self.plan, self.selfish_moves, self.must_prefer = None, 0, True


def coordinate_gains(search: Search, rounds: int | None, delay: int, terms: Cooperation) -> None:
    parts = split(search.structure, tick=search.tick).parts
    observer = Observer(search)
    agents = [AgcAgent(n, part, observer.values, search.seed, terms) for n, part in parts.items()]
    for agent in agents:
        # A valid schedule to start from is the baseline, unless something new has come up.
        agent.selfish_moves = int(search.findings.best is None or bool(search.fresh))
    with running(agents, observer, rounds, delay) as network:
        network.run(watch=False)
        network.look()
        search.findings.stats["baseline"] = private_costs(parts, observer.values)
        network.announce(parts, Begin())
        network.run()


def private_costs(parts: dict[str, Part], values: Values) -> dict[str, Any]:
    """Each agent's own cost at each level, in the user's units and sense.

    Args:
        parts: Each agent's part, by name.
        values: An assignment of the whole model.
    """
    found = {}
    for name, part in parts.items():
        own = (i for i, holders in enumerate(part.holders) if holders == (name,))
        found[name] = list(map(part.model.reported, part.score(values[part.ids], own)[1:]))
    return found
