"""The `auto` method: exact search where it can finish, neighbourhood search where it cannot."""

from __future__ import annotations

from wardplan.solvers.cpsat.method import cpsat
from wardplan.solvers.lns.method import Walk
from wardplan.solvers.registry import prepare
from wardplan.solvers.search import Search

# Sizes count values of variables, with a wide range taken as a handful.
_WIDE = 32
_TINY = 300
# The size that CP-SAT can load and presolve in a fair share of each second of the limit.
_SIZE_PER_SECOND = 400
_STARTER_SHARE = 0.8
_EXACT_SHARE = 0.35
_NEARLY_PROVED = 0.01
_FEW_UNITS = 5


def auto(search: Search) -> None:
    for name in search.problem.starters if search.problem else ():
        search.within(_STARTER_SHARE * search.remaining).attempt(prepare(name, {}))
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
            exact, trial_ends = (
                search.within(workers=1),
                search.elapsed + _EXACT_SHARE * search.remaining,
            )
            # CP-SAT cannot resume, so it runs on until it is seen not to pay.
            exact.halt_when(lambda: search.elapsed > trial_ends and not _worth_a_worker(search))
            exact.attempt(cpsat)
        walk.run(search)

    search.run_all([exact_then_walk, *[lambda: walk.run(search)] * (search.workers - 1)])


def _worth_a_worker(search: Search) -> bool:
    """A proof is near, or nothing else has found a schedule."""
    best, bound = search.best, search.findings.bounds[0]
    if search.workers == 1 or best is None or bound is None:
        return search.workers > 1 and best is None
    unit = min((search.scorer.factor[i] for i in search.scorer.of_rank(1)), default=1)
    return best.costs[0] - bound <= max(_NEARLY_PROVED * abs(bound), _FEW_UNITS * unit)
