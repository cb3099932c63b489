"""The distributed stochastic algorithm (Zhang and others, 2005) and maximum gain messages
(Maheswaran and others, 2004). Both need each agent to know every cost that it bears on."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from wardplan.core.base import Values
from wardplan.distributed.general.mover import Gain, Insist, Mover, is_gain
from wardplan.distributed.local import other_than
from wardplan.distributed.network import running
from wardplan.distributed.observer import Observer
from wardplan.distributed.part import Part
from wardplan.distributed.partition import split
from wardplan.solvers.search import Search

PROBABILITY = 0.7
"""The usual chance that a DSA agent makes an improving move."""
_HEAVY = 100


class DsaAgent(Mover):
    """Variant B: while a hard rule is broken, a move that breaks no more is taken too."""

    def __init__(
        self, name: str, part: Part, start: Values, seed: int, chance: float | None
    ) -> None:
        super().__init__(name, part, start, seed)
        # Among many neighbours, a high probability has them all undo each other's moves.
        self.probability = chance or min(PROBABILITY, 2 / (1 + len(part.audience)))

    def search(self, step: int) -> None:
        if self.random.random() < self.probability:
            self.stale = False
            if (plan := self._plan()) is None:
                self.break_out()
            else:
                self.move(plan)
        self.awake = self.stale

    def _plan(self) -> Values | None:
        part = self.known
        broken = bool(self.broken())
        present = {i: self.values.item(i) for i in part.own}
        move = self.best_move([other_than(part, present)] if broken else [])
        if move is None or not (is_gain(move[1]) or (broken and move[1][0] == 0)):
            return None
        return move[0]


class MaxGain(NamedTuple):
    gain: Gain


class MgmAgent(Mover):
    """Moves only if no neighbour stands to gain more, so a valid state never gets worse."""

    plan: tuple[Values, Gain] | None = None
    rival: tuple[Gain, str] = (), ""

    def on_max_gain(self, sender: str, message: MaxGain) -> None:
        self.rival = max(self.rival, (message.gain, sender))
        self.awake = True

    def search(self, step: int) -> None:
        if step % 2:
            if self.plan and (self.plan[1], self.name) > self.rival:
                self.move(self.plan[0])
            elif not (self.plan or self.rival[0]):
                self.break_out()
            self.rival = (), ""
        else:
            if self.stale:
                move, self.stale = self.best_move(), False
                self.plan = move if move and is_gain(move[1]) else None
            for neighbour in self.known.audience if self.plan else ():
                assert self.plan
                self.send(neighbour, MaxGain(self.plan[1]))
        self.awake = self.stale or self.plan is not None or bool(self.broken())


def _heavy_weight(search: Search) -> int | None:
    """The least weight at the first level that far outweighs all the lighter ones together."""
    scorer, lighter = search.scorer, 0
    for weight in sorted(scorer.factor[i] for i in scorer.of_rank(1)):
        if weight >= _HEAVY * max(lighter, search.model.scale):
            return weight
        lighter += weight
    return None


def _run(search: Search, make: Callable[..., Mover], rounds: int | None, delay: int) -> None:
    parts, observer = (
        split(search.structure, symmetric=True, tick=search.tick).parts,
        Observer(search),
    )
    agents = [make(name, part, observer.values, search.seed) for name, part in parts.items()]
    with running(agents, observer, rounds, delay) as network:
        network.run()
        if (weight := _heavy_weight(search)) is not None:
            network.announce(list(parts), Insist(weight))
            network.run()


def stochastic_search(search: Search, rounds: int | None, delay: int, chance: float | None) -> None:
    _run(search, partial(DsaAgent, chance=chance), rounds, delay)


def maximum_gain(search: Search, rounds: int | None, delay: int) -> None:
    _run(search, MgmAgent, rounds, delay)
