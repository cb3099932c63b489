"""The `auto` method: exact search where it can finish, neighbourhood search where it cannot."""

from __future__ import annotations

from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.lns.method import Walk
from wardplan.solvers.search import Search

# Sizes count values of variables, with a wide range taken as a handful.
_WIDE = 32
_TINY = 300
# The size that CP-SAT can load and presolve in a fair share of each second of the limit.
_SIZE_PER_SECOND = 400
_EXACT_SHARE = 0.35
_NEARLY_PROVED = 0.01


def auto(search: Search) -> None:
    size = int(search.structure.sizes.clip(max=_WIDE).sum())
    if size <= _TINY:
        cpsat(search)
        return
    walks: list[Walk] = []
    search.within(0.8 * search.remaining).attempt(lambda view: walks.append(Walk(view)))
    if not walks:
        cpsat(search)
        return
    [walk] = walks

    def exact_then_walk() -> None:
        if size <= _SIZE_PER_SECOND * search.remaining or search.best is None:
            search.within(_EXACT_SHARE * search.remaining, workers=1).attempt(cpsat)
        if search.workers > 1 and _nearly_proved(search):
            cpsat(search.within(workers=1))
        walk.run(search)

    search.run_all([exact_then_walk, *[lambda: walk.run(search)] * (search.workers - 1)])


def _nearly_proved(search: Search) -> bool:
    best, bound = search.best, search.findings.bounds[0]
    if best is None or bound is None:
        return best is None
    return best.costs[0] - bound <= _NEARLY_PROVED * abs(bound)
