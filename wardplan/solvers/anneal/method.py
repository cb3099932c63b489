"""The `anneal` method, and annealing as a part of the portfolio."""

from __future__ import annotations

from functools import partial
from itertools import count

from wardplan.solvers.anneal.annealer import Annealer
from wardplan.solvers.anneal.staged import anneal_by_stages
from wardplan.solvers.portfolio import Arm
from wardplan.solvers.search import Search
from wardplan.solvers.staged import offers_moves

# Short coolings come first, so that an easy model is done early. Each is this much longer.
_FIRST_SECONDS, _GROWTH = 0.05, 5


def anneal(search: Search) -> None:
    search.prove_floors()
    if offers_moves(search):
        anneal_by_stages(search)
    else:
        search.run_all([partial(_walk, search)] * search.workers)


def _walk(search: Search) -> None:
    seconds = _FIRST_SECONDS
    while search.remaining > 1.5 * seconds and not search.over:
        # When there is no room for the next as well, this cooling takes most of what is left.
        last = search.remaining < 1.5 * (1 + _GROWTH) * seconds
        _cool(search, 0.85 * search.remaining if last else seconds, heat=1)
        seconds *= _GROWTH
    while not search.over:
        _cool(search, min(seconds, search.remaining / 2 + _FIRST_SECONDS), heat=0)


def _cool(search: Search, seconds: float, heat: float) -> None:
    annealer = Annealer.of_worker(search, search.focus)
    annealer.cool(
        search, search.start_values(), seconds, heat, strict=heat == 0 and search.best is not None
    )


def annealing_arms() -> list[Arm]:
    """One that melts the best schedule, for longer each time, and one that only stirs it."""
    turns = count()

    def melt(search: Search) -> None:
        _cool(
            search,
            min(0.2 * 2 ** min(next(turns), 20), search.remaining / 4 + _FIRST_SECONDS),
            heat=1,
        )

    def stir(search: Search) -> None:
        _cool(search, 0.2 + len(search.model.variables) / 10_000, heat=0)

    return [Arm("anneal", melt, 3), Arm("stir", stir, 0.5)]
