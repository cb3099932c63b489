"""Annealing by a problem's own stages and moves.

It is one long cooling. Each stage's rules and variables come in when the temperature has fallen to
the size of their costs, and the earlier stages go on moving. All scoring is the model's.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from functools import partial
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from wardplan.core.base import Values
from wardplan.models.moves import Move
from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.anneal.kernel import T_BEST
from wardplan.solvers.search import Search
from wardplan.solvers.staged import stages_of, up_to

# A rough pass comes first, so that there is a schedule if the search is stopped.
_ROUGH_SHARE, _MOST_ROUGH_SECONDS = 0.03, 5.0
# The share of the time for the last stage, and of that for its own variables alone.
_LAST_SHARE, _ALONE_SHARE = 0.65, 0.04
_FIRST_LEVEL_SHARE = 0.75
# After each leg of a cooling, all workers go on from the best one's state.
_LEGS = 20
# Temperatures, as shares of a rise in cost: at the start, of the largest; as a later stage joins,
# of a large one of its own; and at the end, of the least.
_HOT, _HOT_LATER, _COLD = 0.2, 0.1, 0.25
# A broken rule costs so many of the largest rises, and once all hold they go on holding. At a low
# price large plans stay invalid to the end, and tight ones end no better.
_PRICE = 100
# A stage is cooled this far below the start of the next, to mend what is still broken.
_OVERSHOOT = 0.7
_CHECK_SECONDS = 1e-4

# Given the search of an early stage that has ended invalid, and its values, gives better ones.
Rescue = Callable[[Search, Values], Values]


class _Rises(NamedTuple):
    """The rises in cost that some moves cause near a local optimum, but for a rare few."""

    least: float
    large: float
    largest: float


class _Team:
    """One walk for each worker, on the same model."""

    def __init__(self, search: Search, rank: int = 1) -> None:
        self.search = search
        self.walks = [Annealer(search, rank, seed) for seed in range(search.workers)]

    def start(self, values: Values, moves: Sequence[Move], price: float) -> None:
        old = None if self.search.fresh is None else self.search.structure.nearest(self.search.hint)
        for walk in self.walks:
            walk.use(moves, old)
            walk.restart(values)
            walk.price_rules(price)

    def rises(self, values: Values, moves: Sequence[Move]) -> _Rises:
        self.start(values, moves, 1e9)
        self.walks[0].sample_rises()
        return _Rises(*np.quantile(self.walks[0].sample_rises(), [0, 0.95, 0.995]).tolist())

    def cool(self, seconds: float, hot: float, cold: float, *, quiet: bool) -> Values:
        """Gives where it ends, or if that breaks a rule the best valid state that it met."""
        search, ends = self.search, self.search.elapsed + seconds
        for leg, heat in enumerate(pairwise(np.geomspace(hot, cold, _LEGS + 1))):
            share = (ends - search.elapsed) / (_LEGS - leg)
            legs = (partial(x.walk, search, share, *heat, quiet=quiet) for x in self.walks)
            search.run_all(list(legs))
            ahead = min(self.walks, key=lambda walk: walk.energy)
            for walk in (walk for walk in self.walks if walk is not ahead):
                if not quiet and (leg == _LEGS - 1 or search.stopped):
                    walk.offer(search)
                walk.follow(ahead)
            if search.stopped:
                break
        if not quiet:
            ahead.offer(search)
        found = ahead.violation and np.isfinite(ahead.state.totals[T_BEST])
        values: Values = (ahead.state.best if found else ahead.state.values).copy()
        return values


class _Cooling:
    def __init__(self, search: Search) -> None:
        self.search, self.stages = search, stages_of(search)
        self.teams = [_Team(up_to(search, turn)) for turn in range(len(self.stages) - 1)]
        self.teams.append(_Team(search))

    def run(self, values: Values, seconds: float, rescue: Rescue | None = None) -> Values:
        ends, last = self.search.elapsed + seconds, len(self.stages) - 1
        rises = [x.rises(values, s.moves) for x, s in zip(self.teams, self.stages, strict=True)]
        hot = [_HOT * rises[0].largest, *(_HOT_LATER * x.large for x in rises[1:])]
        cold = [*(_OVERSHOOT * x for x in hot[1:]), _COLD * min(x.least for x in rises)]
        price, moves = _PRICE * max(x.largest for x in rises), list[Move]()
        for turn, (stage, team) in enumerate(zip(self.stages, self.teams, strict=True)):
            share = ends - self.search.elapsed
            share *= 1 if turn == last else (1 - _LAST_SHARE) / (last - turn)
            top, bottom = max(hot[turn], cold[turn]), cold[turn]
            if moves:
                # Or the earlier stages would give way to the costs of a start that is poor.
                team.start(values, stage.moves, price)
                values = team.cool(_ALONE_SHARE * share, top, top, quiet=True)
                share *= 1 - _ALONE_SHARE
            moves += stage.moves
            team.start(values, moves, price)
            values = team.cool(share, top, bottom, quiet=turn < last)
            if rescue and turn < last and not team.search.scorer.score(values).valid:
                values = values if self.search.findings.best else rescue(team.search, values)
            self.search.tick()
        return values


def _stir(search: Search, rank: int, seconds: float) -> None:
    """Improve the best schedule, or the one under repair, without melting it."""
    moves = [move for stage in stages_of(search) for move in stage.moves]
    team, values = _Team(search, rank), search.start_values()
    least, _, largest = team.rises(values, moves)
    team.start(values, moves, _PRICE * largest)
    team.cool(min(seconds, _usable(search)), 1.5 * _COLD * least, 0.5 * _COLD * least, quiet=False)


def _usable(search: Search) -> float:
    """The time that is left, less that for checking the last schedule."""
    return search.time_left - min(search.time_left / 4, _CHECK_SECONDS * len(search.model.entries))


def anneal_by_stages(search: Search, rescue: Rescue | None = None) -> None:
    levels = len(search.model.levels)
    for rank in range(1, levels + 1):
        search.tick()
        share = 1 if rank == levels else _FIRST_LEVEL_SHARE
        if (
            search.findings.best
            and search.findings.best.costs[rank - 1] == search.findings.bounds[rank - 1]
        ):
            continue
        if rank > 1 or search.fresh is not None:
            _stir(search, rank, share * search.time_left)
            continue
        cooling = _Cooling(search)
        rough = min(_MOST_ROUGH_SECONDS, _ROUGH_SHARE * search.time_left)
        values = cooling.run(search.start_values(), rough)
        cooling.run(values, share * _usable(search), rescue)
